package sync

import "unsafe"

// heddleAdmitted is a bit of readerCount that no real count reaches. Package
// native has the same, keeps writers out while it is set, and clears it.
const heddleAdmitted = 1 << 29

// heddleAdmit ends an Unlock that has let waiting readers in.
func (rw *RWMutex) heddleAdmit() {
	*(*int32)(unsafe.Pointer(&rw.readerCount)) |= heddleAdmitted
	heddleLeave()
}
