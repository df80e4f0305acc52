package sync

import "unsafe"

//go:linkname heddleLasting runtime.heddleLasting
func heddleLasting(once unsafe.Pointer) (_ unsafe.Pointer, began bool)

//go:linkname heddleEndLasting runtime.heddleEndLasting
func heddleEndLasting(once unsafe.Pointer, began bool)

// heddleDo is Do for a goroutine of a run, and reports whether the caller is one.
//
//go:noinline
func (o *Once) heddleDo(f func()) bool {
	switch heddleEnter(heddleOpOnce, unsafe.Pointer(&o.m), unsafe.Pointer(&o.done), 0) {
	case heddleOutside:
		return false
	case heddleQuiet:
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
		defer heddleEndLasting(heddleLasting(unsafe.Pointer(o)))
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
