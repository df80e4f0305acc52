package runtime

import (
	"internal/stringslite"
	"unsafe"
)

// Package process declares this variable too, and explains it.
//
//go:linkname heddleProcess heddle.process
var heddleProcess = struct {
	finishStart func()
	counters    func() []uint32

	lastRun        bool
	startedProcess bool
	onLook         func()
	onExit         func(status int) int
}{finishStart: heddleFinishStart, counters: heddleCounters}

// heddleNotUnderTest is set by the linker: import paths, each followed by a comma.
var heddleNotUnderTest string

// heddleUnderTest reports whether the function at pc is the user's or a dependency's.
func heddleUnderTest(pc uintptr) bool {
	f := findfunc(pc)
	if !f.valid() {
		return true
	}
	own := funcpkgpath(f)
	for rest := heddleNotUnderTest; rest != ""; {
		var importPath string
		importPath, rest, _ = stringslite.Cut(rest, ",")
		if importPath == own {
			return false
		}
	}
	return true
}

// heddlePutOff holds the packages that heddleFinishStart is to initialize.
var heddlePutOff []*initTask

// heddlePutOffInit initializes only the packages that are not under test, if this
// process is to do the rest under control. It reports whether it is.
func heddlePutOffInit(tasks []*initTask) bool {
	if heddleNotUnderTest == "" || gogetenv("HEDDLE_TEST_SERVE") == "" {
		return false
	}
	for _, task := range tasks {
		first := *(*uintptr)(add(unsafe.Pointer(task), unsafe.Sizeof(*task)))
		if heddleUnderTest(first) {
			heddlePutOff = append(heddlePutOff, task)
		} else {
			doInit1(task)
		}
	}
	return true
}

func heddleFinishStart() {
	for _, task := range heddlePutOff {
		doInit1(task)
	}
	main := main_main // the linker needs the call to be indirect
	main()
}

func heddleCounters() []uint32 {
	d := &firstmoduledata
	return unsafe.Slice((*uint32)(unsafe.Pointer(d.covctrs)), (d.ecovctrs-d.covctrs)/4)
}

func heddleLookAtGoroutines() {
	if look := heddleProcess.onLook; look != nil {
		look()
	}
}

//go:linkname heddleExitStatus
func heddleExitStatus(status int) int {
	if exit := heddleProcess.onExit; exit != nil {
		return exit(status)
	}
	return status
}

//go:linkname heddleStartsProcess
func heddleStartsProcess() { heddleProcess.startedProcess = true }

// heddleFork is zero except in a process that fork has made.
var heddleFork struct {
	newest uint64 // no goroutine of the parent's has a higher ID
	caller *g
}

// heddleRunsAfterFork keeps the parent's goroutines from doing their work twice.
func heddleRunsAfterFork(gp *g) bool {
	return gp.goid > heddleFork.newest || gp == heddleFork.caller || gp.heddle.thread != nil || isSystemGoroutine(gp, true)
}

// Package native declares this variable too.
//
//go:linkname heddleChangeDriver heddle.changeDriver
var heddleChangeDriver = heddleTakeOver

// heddleTakeOver makes the caller drive the run that driver has driven so far.
func heddleTakeOver(driver *heddleThread) {
	gp, old := getg(), driver.g
	gp.heddle.iterators = old.heddle.iterators
	if raceenabled {
		racereleasemergeg(old, unsafe.Pointer(&heddleEnded))
		raceacquire(unsafe.Pointer(&heddleEnded))
		forEachGRace(func(other *g) {
			if other.heddle.thread != nil {
				other.heddle.race = gp.racectx
			}
		})
	}
	heddleAttach(driver)
}
