package runtime

import "unsafe"

//go:linkname heddleRace heddle.race
var heddleRace = struct {
	count    func() int
	reportTo func(fd uintptr)
	forget   func(addr uintptr)
	write    func(addr unsafe.Pointer, callerPC, pc uintptr)
}{RaceErrors, heddleReportTo, heddleForget, heddleWrite}

//go:linkname heddleSetReportFD __sanitizer_set_report_fd
var heddleSetReportFD byte

//go:cgo_import_static __sanitizer_set_report_fd

func heddleReportTo(fd uintptr) { racecall(&heddleSetReportFD, fd, 0, 0, 0) }

// heddleForget makes the detector watch a word again. After a report it ignores
// the reads of that word for good.
func heddleForget(addr uintptr) {
	addr &^= 7
	if isvalidaddr(unsafe.Pointer(addr)) {
		racemalloc(unsafe.Pointer(addr), 8)
	}
}

// heddleWrite is called from the engine, and tells of a write by the goroutine that it runs on.
func heddleWrite(addr unsafe.Pointer, callerPC, pc uintptr) {
	gp := getg()
	gp.heddleSwapContext()
	racewritepc(addr, callerPC, pc)
	gp.heddleSwapContext()
}
