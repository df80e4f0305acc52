package sync

import "unsafe"

//go:linkname heddleBeginSetUp runtime.heddleBeginSetUp
func heddleBeginSetUp(once unsafe.Pointer) (_ unsafe.Pointer, began bool)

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
		defer heddleEndSetUp(heddleBeginSetUp(unsafe.Pointer(o)))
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
