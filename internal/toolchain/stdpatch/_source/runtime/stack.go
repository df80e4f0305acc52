package runtime

import (
	"internal/abi"
	"internal/goarch"
	"internal/runtime/sys"
	"unsafe"
)

// heddleMaxStack is well below the runtime's limit, which takes seconds to reach
// and then ends the process.
const heddleMaxStack = 32 << 20

// heddleCheckStack is called on the system stack, before a goroutine's stack
// grows. One that outgrows heddleMaxStack fails at its next step. If it doubles
// again first, its frames are dropped and it calls heddleOverflow.
func heddleCheckStack() {
	mp := getg().m
	gp := mp.curg
	if gp == nil || gp.heddle.thread == nil || gp.stack.hi-gp.stack.lo < heddleMaxStack || gp.stackguard0 != gp.stack.lo+stackGuard {
		return
	}
	t := gp.heddle.thread
	if t.overflow == 0 || !gp.heddleActive() {
		t.overflow, t.driver.needsCheck = gp.sched.pc, true
		return
	}
	// No write barrier is allowed here, and none is needed for what is dropped.
	*(*uintptr)(unsafe.Pointer(&gp._defer)), *(*uintptr)(unsafe.Pointer(&gp._panic)) = 0, 0
	mp.morebuf.pc, mp.morebuf.lr = 0, 0
	mp.morebuf.sp, mp.morebuf.g = 0, 0
	gp.sched.sp = gp.stack.hi - alignUp(4*goarch.PtrSize+sys.MinFrameSize, sys.StackAlign)
	gp.sched.pc = abi.FuncPCABI0(goexit) + sys.PCQuantum
	gp.sched.lr, gp.sched.bp = 0, 0
	heddleCallOverflow(gp)
}

//go:yeswritebarrierrec
func heddleCallOverflow(gp *g) {
	f := heddleOverflow
	gostartcallfn(&gp.sched, *(**funcval)(unsafe.Pointer(&f)))
	gogo(&gp.sched)
}

// heddleOverflow takes a step, at which the run fails.
func heddleOverflow() {
	gp := getg()
	gp.heddleOutTo(heddleOn.yield(gp.heddleIn()))
}
