package runtime

// heddleSwap gives the caller's thread to next, and returns when it is given back.
//
//go:nosplit
func heddleSwap(next *g) {
	getg().heddle.link.gp.set(next)
	mcall(heddleResume)
}

func heddleResume(gp *g) {
	next, mp := gp.heddle.link.gp.ptr(), gp.m
	setMNoWB(&gp.m, nil)
	setMNoWB(&next.m, mp)
	setGNoWB(&mp.curg, next)
	gogo(&next.sched)
}
