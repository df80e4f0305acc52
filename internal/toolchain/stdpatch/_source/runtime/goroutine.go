package runtime

import (
	"internal/runtime/atomic"
	"internal/runtime/sys"
	"internal/stringslite"
	"unsafe"
)

// heddleState is what a goroutine has for being part of a run.
type heddleState struct {
	on     bool  // its operations go to the engine
	engine bool  // it is in the engine, and has swapped race contexts
	parked bool  // it waits on channels, and only the engine may wake it
	pins   int32 // how many calls of LockOSThread it has yet to undo
	thread *heddleThread
	race   uintptr // the race context that it is not using
	start  func()

	waitsFor waitReason // while it is parked

	caller *g            // the goroutine that resumed this one with iter.Pull
	killer *g            // set when it is to end as soon as it is resumed
	woken  atomic.Uint32 // by a goroutine outside the run
	link   coro

	iterators *heddleIterator // of the run that it drives
}

// heddleStack is the size that goroutines start with. The engine runs on their
// stacks, and to grow one costs as much as a small schedule.
const heddleStack = 8 << 10

// heddleEnded is an address for the race detector: a goroutine of a run releases
// it as it ends, and what follows the run acquires it.
var heddleEnded byte

// heddleActive reports whether the goroutine's next operation is one for the engine.
func (gp *g) heddleActive() bool { return gp.heddle.on && gp.m.locks == 0 }

// heddleIn and heddleOut surround each call of native. The engine borrows the
// race context of the goroutine that drives the run, which sleeps meanwhile, so
// that it orders nothing among the goroutines of the run.
func (gp *g) heddleIn() *heddleThread {
	gp.heddle.on = false
	gp.heddleSwapContext()
	return gp.heddle.thread
}

func (gp *g) heddleOut() {
	gp.heddleSwapContext()
	gp.heddle.on = true
}

func (gp *g) heddleSwapContext() {
	if raceenabled {
		gp.racectx, gp.heddle.race = gp.heddle.race, gp.racectx
		gp.heddle.engine = !gp.heddle.engine
		heddleForgetFrames(gp)
	}
}

// heddleForgetFrames has the race detector forget the calls that have returned.
// The test and the engine use one stack in turn, and nothing orders the two, so
// their local variables would seem to race. The engine needs less than heddleStack.
//
//go:nosplit
//go:noinline
func heddleForgetFrames(gp *g) {
	top := sys.GetCallerSP() &^ 7
	size := min(top-gp.stack.lo, heddleStack)
	racemalloc(unsafe.Pointer(top-size), size)
}

// heddleOutTo is heddleOut for a hook that was told who runs next.
func (gp *g) heddleOutTo(next *heddleThread) {
	gp.heddleSwapContext()
	if next != gp.heddle.thread {
		gp.heddleSwitch(next.g)
	}
	gp.heddle.on = true
}

// heddleSwitch runs next in gp's place. A goroutine sleeps in its own race
// context, because channel operations order the sleeper as well as the caller.
//
// A switch is most of a step's cost, and most of a coroutine's switch is its atomics.
// But only the collector, the tracer and the goroutine profile change the status of
// another thread's goroutine, and none of them can start without stopping this thread first.
func (gp *g) heddleSwitch(next *g) {
	// Only the first of these can be preempted, in a build that inlines nothing.
	if traceShuttingDown() || traceEnabled() || gcphase != _GCoff || goroutineProfile.active {
		gp.heddle.link.gp.set(next)
		gp.coroarg = &gp.heddle.link
		mcall(coroswitch_m)
	} else {
		gp.waitreason = waitReasonCoroutine
		*(*uint32)(unsafe.Pointer(&gp.atomicstatus)) = _Gwaiting
		*(*uint32)(unsafe.Pointer(&next.atomicstatus)) = _Grunning
		heddleSwap(next)
	}
	if gp.heddle.killer != nil {
		heddleDie()
	}
}

func heddleSwitchFromEngine(next *heddleThread) {
	gp := getg()
	if raceenabled && gp.heddle.engine {
		gp.heddleSwapContext()
		defer gp.heddleSwapContext()
	}
	gp.heddleSwitch(next.g)
}

func heddleEnterEngine() (t *heddleThread, on bool) {
	gp := getg()
	on = gp.heddle.on
	if gp.heddle.thread != nil && !gp.heddle.engine {
		gp.heddleIn()
	}
	return gp.heddle.thread, on
}

func heddleLeaveEngine(on bool) {
	gp := getg()
	gp.heddleSwapContext()
	gp.heddle.on = on
}

func heddleCurrent() *heddleThread {
	if gp := getg(); gp.heddle.on {
		return gp.heddle.thread
	}
	return nil
}

//go:linkname heddleInRun
func heddleInRun() bool { return getg().heddle.on }

// heddleMute turns the hooks off, and reports whether they were on.
//
//go:linkname heddleMute
func heddleMute() bool {
	gp := getg()
	on := gp.heddle.on
	gp.heddle.on = false
	return on
}

//go:linkname heddleLeave
func heddleLeave() { getg().heddle.on = true }

// heddleAttach makes t stand for the caller, which is to drive a run.
func heddleAttach(t *heddleThread) {
	t.g = getg()
	if debug.adaptivestackstart != 0 || startingStackSize != heddleStack {
		debug.adaptivestackstart, startingStackSize = 0, heddleStack
	}
}

func heddleGoid(t *heddleThread) uint64 { return t.g.goid }

// heddleNew makes a goroutine that will call f once it is switched to.
func heddleNew(f func(), pc uintptr) (gp *g) {
	parent := getg()
	systemstack(func() {
		gp = newproc1(*(**funcval)(unsafe.Pointer(&heddleOn.begin)), parent, pc, true, waitReasonCoroutine)
	})
	gp.heddle.start = f
	return gp
}

// heddleOfRun reports whether gp was started for a run. It spares the runtime a search
// for the name of gp's function, as each goroutine starts and as it ends.
func heddleOfRun(gp *g) bool {
	return heddleOn.begin != nil && gp.startpc == (*(**funcval)(unsafe.Pointer(&heddleOn.begin))).fn
}

// heddleCreate makes the goroutine for t. The caller is in the engine's race context.
func heddleCreate(t *heddleThread, f func()) {
	gp := heddleNew(f, **(**uintptr)(unsafe.Pointer(&f)))
	t.g, gp.heddle.thread = gp, t
	gp.heddle.race = getg().racectx
}

//go:yeswritebarrierrec
func heddleGo(fn *funcval, pc uintptr) bool {
	gp := getg()
	if !gp.heddleActive() || heddleInRuntime(pc) {
		return false
	}
	if gp.heddle.thread.inSetUp > 0 {
		gp.heddle.on = false // the rest of the set-up may well wait for this goroutine
		return false
	}
	if fn == nil {
		heddleOn.fail(gp.heddleIn(), "fatal error: go of nil func value", 0)
	}
	child := heddleNew(*(*func())(unsafe.Pointer(&fn)), pc)
	child.heddle.race = gp.heddle.race
	child.heddle.thread = heddleOn.spawn(gp.heddleIn(), heddleCaller(getfp()), child, fn.fn)
	gp.heddleOut()
	return true
}

//go:yeswritebarrierrec
func heddleGosched(pc uintptr) bool {
	gp := getg()
	if !gp.heddleActive() || heddleInRuntime(pc) {
		return false
	}
	gp.heddleOutTo(heddleOn.yield(gp.heddleIn()))
	return true
}

// heddleElsewhere holds program counters that are known not to be the runtime's.
// A race on it loses an entry, no more.
var heddleElsewhere [64]uintptr

// heddleInRuntime reports whether it is the runtime that acts at pc, for its own ends.
func heddleInRuntime(pc uintptr) bool {
	known := &heddleElsewhere[pc%uintptr(len(heddleElsewhere))]
	if *known == pc {
		return false
	}
	if stringslite.HasPrefix(funcname(findfunc(pc)), "runtime.") {
		return true
	}
	*known = pc
	return false
}

// heddleBegin is the first call of a goroutine of a run.
func heddleBegin() (*heddleThread, func()) {
	gp := getg()
	if gp.heddle.killer != nil {
		heddleDie()
	}
	gp.heddle.on = true
	return gp.heddle.thread, gp.heddle.start
}

// heddlePanicked tells a panic from Goexit and from a return, which recover
// cannot do for panic(nil) under GODEBUG=panicnil=1.
func heddlePanicked() bool {
	p := getg()._panic
	return p != nil && !p.goexit
}

// heddleExit ends the caller, which is in the engine, and runs next.
func heddleExit(next *heddleThread) {
	getg().heddleSwapContext()
	heddleEnd(next.g)
}

func heddleEnd(next *g) {
	gp := getg()
	if raceenabled {
		racereleasemergeg(gp, unsafe.Pointer(&heddleEnded))
		racegoend()
	}
	gp.heddle = heddleState{}
	gp.heddle.link.gp.set(next)
	coroexit(&gp.heddle.link)
}

// heddleKill ends t without running its deferred calls.
func heddleKill(t *heddleThread) {
	driver := getg()
	for gp := t.g; gp != nil; {
		victim := gp
		gp = victim.heddle.caller
		victim.heddle.killer = driver
		driver.heddleSwitch(victim)
	}
}

func heddleDie() {
	gp := getg()
	if gp.waiting != nil {
		heddleLeaveChannels(gp)
	}
	heddleEnd(gp.heddle.killer)
}

func heddleFinish() {
	heddleKillIterators()
	heddleJoin()
}

// heddleJoin orders the goroutines that have ended before the caller.
func heddleJoin() {
	if raceenabled {
		raceacquire(unsafe.Pointer(&heddleEnded))
	}
}

func heddleNumGoroutine() (n int) {
	heddleNotice(heddleCountsGoroutines)
	if gp := getg(); gp.heddleActive() {
		n = heddleOn.goroutines(gp.heddleIn())
		gp.heddleOut()
	}
	return n
}

// heddleOutsiders visits the goroutines that are in no run.
func heddleOutsiders(visit func(start uintptr)) {
	forEachGRace(func(gp *g) {
		status := readgstatus(gp) &^ _Gscan
		if status != _Gdead && status != _Gdeadextra && gp.heddle.thread == nil && gp.heddle.start == nil {
			visit(gp.startpc)
		}
	})
}

// heddleNotice tells the run of an event, and reports whether the run has dealt with it.
//
//go:linkname heddleNotice
//go:noinline
func heddleNotice(event uint8) (handled bool) {
	if gp := getg(); gp.heddleActive() {
		handled = heddleOn.notice(gp.heddleIn(), heddleCaller(getfp()), event)
		gp.heddleOut()
	}
	return handled
}

// heddleUseThread comes before a system call or a call of C, whose arguments may
// point into the stack. So the stack may grow only if it does not return.
//
//go:linkname heddleUseThread
//go:nosplit
func heddleUseThread() {
	if gp := getg(); gp.heddle.pins > 0 && gp.heddle.on && gp.m.locks == 0 {
		heddleAbandon("calls the system from a goroutine that is locked to its thread")
	}
}

// heddleAbandon does not return to a goroutine of a run.
//
//go:linkname heddleAbandon
func heddleAbandon(what string) {
	if gp := getg(); gp.heddleActive() {
		heddleOn.abandon(gp.heddleIn(), what)
	}
}

// heddleExitProcess does not return to a goroutine of a run.
//
//go:linkname heddleExitProcess
func heddleExitProcess(code int) {
	if gp := getg(); gp.heddleActive() {
		heddleOn.fail(gp.heddleIn(), "", code)
	}
}
