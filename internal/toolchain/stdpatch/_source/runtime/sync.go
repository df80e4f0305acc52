package runtime

import (
	"internal/goarch"
	"internal/runtime/sys"
	"unsafe"
)

// heddleCaller returns the frame pointer that the frame at fp has saved.
func heddleCaller(fp uintptr) unsafe.Pointer {
	if fp == 0 {
		return nil
	}
	return *(*unsafe.Pointer)(unsafe.Pointer(fp))
}

// heddleSavedFrame is heddleCaller(getfp()) on amd64, with no call. There the
// frame pointer is saved below the return address, which is below the caller's sp.
func heddleSavedFrame(callerSP uintptr) unsafe.Pointer {
	return *(*unsafe.Pointer)(unsafe.Pointer(callerSP - 2*goarch.PtrSize))
}

// An operation on a nil pointer takes no step, and goes on to its panic.

//go:linkname heddleAtomic
//go:noinline
func heddleAtomic(op uint16, addr unsafe.Pointer) {
	gp := getg()
	if !gp.heddleActive() || uintptr(addr) < minLegalPointer {
		return
	}
	t := gp.heddleIn()
	var frame unsafe.Pointer
	if goarch.IsAmd64 == 1 {
		frame = heddleSavedFrame(sys.GetCallerSP())
	} else {
		frame = heddleCaller(getfp())
	}
	next := heddleOn.atomic(t, frame, op, addr)
	gp.heddleSwapContext()
	if next != t { // this is heddleOutTo, which the compiler would not inline
		gp.heddleSwitch(next.g)
	}
	gp.heddle.on = true
}

// heddleEnter takes the step for an operation of package sync. Unless it answers
// heddleOutside it leaves the hooks off, until the caller calls heddleLeave.
//
//go:linkname heddleEnter
//go:noinline
//go:yeswritebarrierrec
func heddleEnter(op uint16, object, word unsafe.Pointer, argument int) uint8 {
	gp := getg()
	if !gp.heddleActive() || uintptr(object) < minLegalPointer {
		return heddleOutside
	}
	t := gp.heddleIn()
	var frame unsafe.Pointer
	if goarch.IsAmd64 == 1 {
		frame = heddleSavedFrame(sys.GetCallerSP())
	} else {
		frame = heddleCaller(getfp())
	}
	answer := heddleOn.sync(t, frame, op, object, word, argument)
	gp.heddleSwapContext()
	return answer
}

// heddleDrain is called from within RWMutex.Lock, so with the hooks off.
func heddleDrain(semaphore *uint32) {
	if gp := getg(); gp.heddle.thread != nil && !gp.heddle.engine {
		heddleOn.drain(gp.heddleIn(), semaphore)
		gp.heddleSwapContext()
	}
}

//go:linkname heddlePool
//go:noinline
func heddlePool(pool unsafe.Pointer, put any) (got any, handled bool) {
	if gp := getg(); gp.heddleActive() && pool != nil {
		got, handled = heddleOn.pool(gp.heddleIn(), heddleCaller(getfp()), pool, put)
		gp.heddleOut()
	}
	return got, handled
}
