package time

import "unsafe"

// heddleDelayTick follows a Stop or a Reset. With GODEBUG=asynctimerchan=1 a timer
// counts as fired a moment before it sends, so its value may arrive after the call
// has returned. The run's clock does both at once. So a value that has only just
// been sent may be taken back here, and sent again by a goroutine.
func heddleDelayTick(ticks <-chan Time) {
	if cap(ticks) == 0 || !heddleNotice(heddleStopsOldTimer) {
		return
	}
	c := *(*chan Time)(unsafe.Pointer(&ticks))
	heddleMute()
	var tick Time
	sent := len(c) > 0
	if sent {
		tick = <-c
	}
	heddleLeave()
	if !sent {
		return
	}
	if Since(tick) < Millisecond && heddleNotice(heddleFindsFreshTick) {
		go heddleSendTick(c, tick)
		return
	}
	heddleMute()
	heddleSendTick(c, tick)
	heddleLeave()
}

func heddleSendTick(c chan<- Time, tick Time) {
	select {
	case c <- tick:
	default:
	}
}
