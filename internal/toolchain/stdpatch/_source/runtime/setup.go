package runtime

import "unsafe"

// heddleSetUp is a global Once whose function has finished in some run.
type heddleSetUp struct {
	once unsafe.Pointer
	next *heddleSetUp
}

var heddleSetUps *heddleSetUp

func heddleGlobal(p unsafe.Pointer) bool {
	addr, d := uintptr(p), &firstmoduledata
	return d.noptrdata <= addr && addr < d.enoptrdata || d.data <= addr && addr < d.edata ||
		d.bss <= addr && addr < d.ebss || d.noptrbss <= addr && addr < d.enoptrbss
}

// heddleBeginSetUp begins set-up that outlives the run, if once is nil or a global:
// it takes no steps, and the goroutines, channels and timers that it makes are
// outside the run. A global that is set up again is one that the test resets,
// and is then part of the run. So is the program's function at pc, if no run follows.
//
//go:linkname heddleBeginSetUp
func heddleBeginSetUp(once unsafe.Pointer, pc uintptr) (_ unsafe.Pointer, began bool) {
	gp := getg()
	if !gp.heddle.on || once != nil && !heddleGlobal(once) || heddleProcess.lastRun && heddleUnderTest(pc) {
		return nil, false
	}
	for s := heddleSetUps; s != nil; s = s.next {
		if s.once == once {
			return nil, false
		}
	}
	gp.heddle.thread.inSetUp++
	return once, true
}

//go:linkname heddleEndSetUp
func heddleEndSetUp(once unsafe.Pointer, began bool) {
	if once != nil {
		heddleSetUps = &heddleSetUp{once, heddleSetUps}
	}
	if gp := getg(); began {
		gp.heddle.thread.inSetUp--
		gp.heddle.on = true
	}
}
