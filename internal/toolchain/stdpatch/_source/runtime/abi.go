package runtime

import (
	"internal/runtime/atomic"
	"unsafe"
)

// This file and abi.go of package native declare the same variables, which the
// linker makes one. Whoever changes their layout or meaning raises the protocol in both.

//go:linkname heddleProtocol heddle.protocol
var heddleProtocol = 3

// heddleTouchedFromOutside is the last run that a goroutine outside it was seen to touch.
//
//go:linkname heddleTouchedFromOutside heddle.intruded
var heddleTouchedFromOutside atomic.Uint64

// heddleC is what the runtime has seen of C.
//
//go:linkname heddleC heddle.c
var heddleC struct {
	calledAt  uintptr
	callbacks atomic.Uint32
}

// heddleThread is native's record of a goroutine, of which this is the start.
type heddleThread struct {
	g          *g
	run        uint64 // never 0
	driver     *heddleThread
	overflow   uintptr // where its stack grew too large
	inSetUp    int32   // above 0 in set-up that outlives the run: see setup.go
	needsCheck bool    // of a driver: each step has more to check

	untilPoll int64   // how many plain accesses it may make before native looks whether it polls
	key       uintptr // 0 if native wants to hear of no other access
	ignored   *heddleIgnored

	bubble uintptr // of testing/synctest, or 0
}

// heddleTimer is the start of native's record of a timer.
type heddleTimer struct{ run uint64 }

// What native sets. Each is called with the hooks off, in the engine's race
// context. A frame is the frame pointer of the function that is hooked.
//
//go:linkname heddleOn heddle.on
var heddleOn struct {
	begin      func()
	spawn      func(t *heddleThread, frame unsafe.Pointer, gp *g, site uintptr) *heddleThread
	atomic     func(t *heddleThread, frame unsafe.Pointer, op uint16, addr unsafe.Pointer) *heddleThread
	sync       func(t *heddleThread, frame unsafe.Pointer, op uint16, object, word unsafe.Pointer, argument int) uint8
	drain      func(t *heddleThread, semaphore *uint32)
	pool       func(t *heddleThread, frame, pool unsafe.Pointer, put any) (any, bool)
	yield      func(t *heddleThread) *heddleThread
	channel    func(t *heddleThread, frame unsafe.Pointer, op uint16, c *hchan, block bool)
	choose     func(t *heddleThread, frame unsafe.Pointer, cases []scase, sends int, block bool)
	block      func(t *heddleThread) *heddleThread
	wake       func(t, other *heddleThread)
	now        func(t *heddleThread, frame unsafe.Pointer) (wall, mono int64)
	sleep      func(t *heddleThread, duration int64) *heddleThread
	newTimer   func(t *heddleThread, real *timer, c *hchan) *heddleTimer
	setTimer   func(t *heddleThread, timer *heddleTimer, when, period int64) bool
	random     func(t *heddleThread, frame unsafe.Pointer, purpose uint8) uint64
	assign     func(t *heddleThread, hash uintptr)
	order      func(t *heddleThread, keys []heddleKey, draw uint64)
	notice     func(t *heddleThread, frame unsafe.Pointer, event uint8) bool
	goroutines func(t *heddleThread) int
	pending    func(t *heddleThread) (op uint16, waits bool)
	fail       func(t *heddleThread, message string, code int)
	abandon    func(t *heddleThread, what string)

	// access runs on the system stack, and reports whether accessStep is to follow.
	access     func(t *heddleThread, frame unsafe.Pointer, pc, at uintptr, shared unsafe.Pointer, size uintptr, write bool) bool
	accessStep func(t *heddleThread)
}

// What native calls.
//
//go:linkname heddleDo heddle.do
var heddleDo = struct {
	current    func() *heddleThread
	attach     func(t *heddleThread)
	create     func(t *heddleThread, f func())
	begin      func() (*heddleThread, func())
	enter      func() (*heddleThread, bool)
	leave      func(on bool)
	mute       func() bool
	unmute     func()
	switchTo   func(next *heddleThread)
	exit       func(next *heddleThread)
	kill       func(t *heddleThread)
	finish     func()
	follow     func(t *heddleThread)
	inspect    func(c *hchan, send bool) (state uint8, run uint64, timer *heddleTimer)
	bubbleOf   func(c *hchan) uintptr
	makersOf   func(c *hchan) [2]uintptr
	panicked   func() bool
	fire       func(real *timer, late int64)
	nanotime   func() int64
	goroutines func(visit func(start uintptr))
	goid       func(t *heddleThread) uint64
	threads    func() int
	collect    func()
	memory     func() (visible bool, heap *uint64, noRaceFiles []uintptr)
}{
	heddleCurrent, heddleAttach, heddleCreate, heddleBegin, heddleEnterEngine, heddleLeaveEngine,
	heddleMute, heddleLeave, heddleSwitchFromEngine, heddleExit, heddleKill, heddleFinish, heddleFollow,
	heddleInspect, heddleBubbleOf, heddleMakersOf, heddlePanicked, heddleFire, nanotime, heddleOutsiders, heddleGoid, heddleOwnThreads,
	heddleAwaitCollection, heddleMemory,
}
