package sync

import "unsafe"

//go:linkname heddleBeginSetUp runtime.heddleBeginSetUp
func heddleBeginSetUp(once unsafe.Pointer, pc uintptr) (_ unsafe.Pointer, began bool)

//go:linkname heddleEndSetUp runtime.heddleEndSetUp
func heddleEndSetUp(once unsafe.Pointer, began bool)

// heddleDo is Do for a goroutine of a run, and reports whether the caller is one.
//
//go:noinline
func (o *Once) heddleDo(f func()) bool {
	switch heddleEnter(heddleOpOnce, unsafe.Pointer(&o.m), unsafe.Pointer(&o.done), 0) {
	case heddleOutside:
		return false
	case heddleNoStep:
		defer heddleLeave()
		o.Do(f)
		return true
	}
	first := !o.done.Load()
	if first {
		o.m.Lock()
	}
	heddleLeave()
	if first {
		defer o.heddleFinish()
		defer heddleEndSetUp(heddleBeginSetUp(unsafe.Pointer(o), heddleCode(f)))
		f()
	}
	return true
}

func (o *Once) heddleFinish() {
	if heddleEnter(heddleOpOnce, unsafe.Pointer(&o.m), unsafe.Pointer(&o.done), 1) != heddleOutside {
		defer heddleLeave()
	}
	o.done.Store(true)
	o.m.Unlock()
}

// heddleCode returns where the code of f, a function, starts, or 0 if f is nil.
func heddleCode[F any](f F) uintptr {
	if closure := *(**uintptr)(unsafe.Pointer(&f)); closure != nil {
		return *closure
	}
	return 0
}
