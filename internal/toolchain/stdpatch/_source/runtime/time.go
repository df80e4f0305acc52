package runtime

import (
	"internal/abi"
	"internal/runtime/sys"
	"unsafe"
)

// heddleRealTimer stands for the timers that were made outside any run.
var heddleRealTimer heddleTimer

// heddleNow returns the run's time, or zeros outside a run. A bubble of
// testing/synctest has no monotonic time.
//
//go:noinline
func heddleNow() (wall, mono int64) {
	if gp := getg(); gp.heddleActive() {
		wall, mono = heddleOn.now(gp.heddleIn(), heddleCaller(getfp()))
		gp.heddleOut()
	}
	return wall, mono
}

// heddleNano returns the reading that timers are set by.
func heddleNano(wall, mono int64) int64 {
	if mono == 0 {
		return wall
	}
	return mono
}

//go:linkname heddleLinkedNanotime runtime.nanotime
//go:nosplit
func heddleLinkedNanotime() int64 {
	if getg().heddle.on {
		if now := heddleNano(heddleNow()); now != 0 {
			return now
		}
	}
	return nanotime()
}

func heddleSleep(duration int64) bool {
	gp := getg()
	if !gp.heddleActive() {
		return false
	}
	gp.heddleOutTo(heddleOn.sleep(gp.heddleIn(), duration))
	return true
}

// heddleNewTimer returns a timer that the runtime takes to be stopped, and that
// the run's clock fires. It returns nil if a real one is to be made.
func heddleNewTimer(when *int64, period int64, f func(any, uintptr, int64), arg any, c *hchan) *timeTimer {
	gp := getg()
	if !gp.heddleActive() {
		return nil
	}
	if gp.heddle.thread.inSetUp > 0 {
		now := heddleNano(heddleOn.now(gp.heddleIn(), nil))
		gp.heddleOut()
		*when = nanotime() + min(*when-now, maxWhen/2)
		return nil
	}
	t := &timeTimer{init: true}
	t.timer.init(f, arg)
	if c != nil {
		t.isChan, c.timer = true, &t.timer
	}
	t.heddle = unsafe.Pointer(heddleOn.newTimer(gp.heddleIn(), &t.timer, c))
	gp.heddleOut()
	heddleSetTimer(t, *when, period)
	return t
}

// heddleSetTimer sets t, or stops it if when is 0. It reports whether t was
// pending, and whether it was the run's to set.
func heddleSetTimer(t *timeTimer, when, period int64) (pending, ok bool) {
	gp, virtual := getg(), (*heddleTimer)(t.heddle)
	if !gp.heddleActive() {
		return false, false
	}
	if virtual == nil || virtual.run != gp.heddle.thread.run {
		if when != 0 {
			heddleAbandon("resets a timer that was made outside the test")
		}
		return false, false
	}
	if raceenabled && when != 0 {
		racerelease(unsafe.Pointer(&t.timer))
	}
	pending = heddleOn.setTimer(gp.heddleIn(), virtual, when, period)
	gp.heddleOut()
	// A value that nobody has received counts as not yet sent.
	return t.isChan && timerchandrain(t.hchan()) || pending, true
}

// heddleFire is called from the engine. To the race detector each firing is a
// goroutine of its own, or whoever fires two timers would order their users.
func heddleFire(t *timer, late int64) {
	gp := getg()
	own := gp.heddle.race
	if raceenabled {
		gp.heddle.race = racegostart(abi.FuncPCABIInternal(heddleFire) + sys.PCQuantum)
	}
	gp.heddleOut()
	if raceenabled {
		raceacquire(unsafe.Pointer(t))
	}
	t.f(t.arg, 0, late)
	gp.heddleIn()
	if raceenabled {
		racectxend(gp.heddle.race)
		gp.heddle.race = own
	}
}

// heddleBubble is synctestRun for a goroutine of a run, and reports whether the caller is one.
func heddleBubble(f func()) bool {
	if !heddleNotice(heddleEntersBubble) {
		return false
	}
	defer heddleNotice(heddleLeavesBubble)
	f()
	return true
}

// heddleFollow orders all that t has done, or if t is nil all that the goroutines
// that have ended did, before what the caller does once it leaves the engine.
func heddleFollow(t *heddleThread) {
	if raceenabled {
		if t != nil {
			racereleasemergeg(t.g, unsafe.Pointer(&heddleEnded))
		}
		raceacquirectx(getg().heddle.race, unsafe.Pointer(&heddleEnded))
	}
}
