package native

import (
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// RWMutex.Unlock hands the lock to the readers that wait, ahead of any writer. A
// reader that has only just come may as well not have called RLock yet, so a
// writer may pass it. One that has waited for settleTime is admitted.

// rwAdmitted is set in the word of an RWMutex, by the patched Unlock, until the
// last admitted reader has entered. It keeps writers out.
const rwAdmitted = 1 << 29

// admitReaders is called in the step that unlocks the RWMutex with this word, which
// was claimed at the time since. It reports whether any reader is admitted.
func (m *Machine) admitReaders(word unsafe.Pointer, since int64) (admitted bool) {
	if !m.settled(since) {
		return false
	}
	for waiter := range m.run.Awaiting(word, op.Condition{Test: op.NoneSet, Value: rwClaimed}) {
		if g := m.of(waiter); m.settled(g.since) && m.run.SecondEdition() {
			m.locks.admitted.add(word, struct{}{})
			g.admitted, admitted = true, true
		}
	}
	return admitted
}

// enter ends the admission of reader to the RWMutex with this word, if it has one.
func (l *locks) enter(reader *goroutine, word unsafe.Pointer) {
	if !reader.admitted {
		return
	}
	reader.admitted = false
	l.admitted.remove(word)
	if !l.admitted.has(word) {
		*(*uint32)(word) &^= rwAdmitted
	}
}
