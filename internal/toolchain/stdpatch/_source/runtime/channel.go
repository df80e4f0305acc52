package runtime

import "unsafe"

// heddleFrame is what a frame pointer points at.
type heddleFrame struct {
	caller *heddleFrame
	pc     uintptr
}

//go:noinline
func makechan(t *chantype, size int) *hchan {
	c := heddleMakechan(t, size)
	if gp := getg(); gp.heddle.on && gp.heddle.thread.inSetUp == 0 {
		c.heddleRun, c.heddleBubble = gp.heddle.thread.run, gp.heddle.thread.bubble
		for i, f := 0, (*heddleFrame)(unsafe.Pointer(getfp())); i < len(c.heddleMakers) && f != nil; i++ {
			c.heddleMakers[i], f = f.pc, f.caller
		}
	}
	return c
}

func heddleBubbleOf(c *hchan) uintptr { return c.heddleBubble }

func heddleMakersOf(c *hchan) [2]uintptr { return c.heddleMakers }

// heddleTouched notes that a goroutine that takes no steps uses c.
func heddleTouched(gp *g, c *hchan) {
	if c != nil && c.heddleRun != 0 && gp.heddle.thread == nil {
		heddleTouchedFromOutside.Store(c.heddleRun)
	}
}

//go:yeswritebarrierrec
func heddleChannel(op uint16, c *hchan, block bool) {
	gp := getg()
	if !gp.heddleActive() {
		heddleTouched(gp, c)
		return
	}
	heddleOn.channel(gp.heddleIn(), heddleCaller(getfp()), op, c, block)
	gp.heddleOut()
}

// heddleSelect leaves at most one case ready: native sets the other channels to nil.
func heddleSelect(cases []scase, sends int, block bool) {
	gp := getg()
	if !gp.heddleActive() {
		for i := range cases {
			heddleTouched(gp, cases[i].c)
		}
		return
	}
	heddleOn.choose(gp.heddleIn(), heddleCaller(getfp()), cases, sends, block)
	gp.heddleOut()
}

// The bits of a channel's state. Package native has the same.
const (
	heddleCanProceed = 1 << iota
	heddleClosed
	heddleOutsiderWaits
)

// heddleInspect says what a send or a receive would find.
func heddleInspect(c *hchan, send bool) (state uint8, run uint64, timer *heddleTimer) {
	lock(&c.lock)
	partners, room := &c.sendq, c.qcount > 0
	if send {
		partners, room = &c.recvq, c.qcount < c.dataqsiz
	}
	switch {
	case room:
		state = heddleCanProceed
	case c.closed != 0:
		state = heddleCanProceed | heddleClosed
	}
	for sg := partners.first; sg != nil; sg = sg.next {
		// A select that has been woken stays in its other queues until it runs.
		if sg.isSelect && sg.g.selectDone.Load() != 0 {
			continue
		}
		state |= heddleCanProceed
		if !sg.g.heddle.parked {
			state |= heddleOutsiderWaits
		}
		break
	}
	unlock(&c.lock)
	if c.timer != nil {
		timer = (*heddleTimer)(c.timer.heddle)
		if timer == nil {
			timer = &heddleRealTimer
		}
	}
	return state, c.heddleRun, timer
}

// heddlePark is gopark for a goroutine of a run, and reports whether the wait
// was one for the engine. The rest, such as a wait for the collector, are real.
//
//go:yeswritebarrierrec
func heddlePark(unlockf func(*g, unsafe.Pointer) bool, lock unsafe.Pointer, reason waitReason) bool {
	switch reason {
	case waitReasonChanSend, waitReasonChanReceive, waitReasonSelect,
		waitReasonChanSendNilChan, waitReasonChanReceiveNilChan, waitReasonSelectNoCases:
	default:
		return false
	}
	gp := getg()
	gp.heddle.parked, gp.heddle.waitsFor = true, reason
	if unlockf != nil {
		// The stack must not move while the channels that point into it are locked.
		systemstack(func() { unlockf(gp, lock) })
	}
	gp.heddleOutTo(heddleOn.block(gp.heddleIn()))
	return true
}

//go:yeswritebarrierrec
func heddleReady(sleeper *g) {
	gp, other := getg(), sleeper.heddle.thread
	if !gp.heddleActive() || gp.heddle.thread.run != other.run {
		heddleTouchedFromOutside.Store(other.run)
		sleeper.heddle.woken.Store(1)
		return
	}
	sleeper.heddle.parked = false
	heddleOn.wake(gp.heddleIn(), other)
	gp.heddleOut()
}

// heddleLeaveChannels takes a goroutine that is being killed out of every queue.
func heddleLeaveChannels(gp *g) {
	claimed := false
	systemstack(func() {
		if gp.waiting.isSelect {
			claimed = !gp.selectDone.CompareAndSwap(0, 1)
		}
		for sg := gp.waiting; sg != nil; sg = sg.waitlink {
			if !heddleDequeue(sg) && !sg.isSelect {
				claimed = true
			}
		}
	})
	// An outsider that has taken it from a queue still writes to it.
	for claimed && gp.heddle.parked && gp.heddle.woken.Load() == 0 {
		Gosched()
	}
	gp.activeStackChans, gp.param = false, nil
	gp.selectDone.Store(0)
	for gp.waiting != nil {
		sg := gp.waiting
		gp.waiting = sg.waitlink
		sg.waitlink, sg.isSelect = nil, false
		if c := sg.c.get(); c.timer != nil {
			unblockTimerChan(c)
		}
		sg.elem.set(nil)
		sg.c.set(nil)
		releaseSudog(sg)
	}
}

// heddleDequeue reports whether sg was in a queue.
func heddleDequeue(sg *sudog) (queued bool) {
	c := sg.c.get()
	lock(&c.lock)
	// To take one from the middle of a queue, it does not matter which queue is named.
	inMiddle := sg.prev != nil && sg.next != nil
	for _, q := range [...]*waitq{&c.sendq, &c.recvq} {
		if !queued && (inMiddle || q.first == sg || q.last == sg) {
			q.dequeueSudoG(sg)
			queued = true
		}
	}
	unlock(&c.lock)
	return queued
}
