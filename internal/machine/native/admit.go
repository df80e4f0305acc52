package native

import (
	"slices"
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
	for _, g := range m.all() {
		waits := g.waitsOn == word && g.g.Pending().Op == op.RLock
		if waits && m.settled(g.since) && m.run.SecondEdition() {
			m.locks.admitted = append(m.locks.admitted, admission{g, word})
			admitted = true
		}
	}
	return admitted
}

// admission is a reader that has been admitted to the RWMutex with this word, and has yet to enter.
type admission struct {
	reader *goroutine
	word   unsafe.Pointer
}

// admits reports whether a reader has yet to enter the RWMutex with this word.
func (l *locks) admits(word unsafe.Pointer) bool {
	return slices.ContainsFunc(l.admitted, func(a admission) bool { return a.word == word })
}

// enter ends the admission of reader, if it has one.
func (l *locks) enter(reader *goroutine) {
	i := slices.IndexFunc(l.admitted, func(a admission) bool { return a.reader == reader })
	if i < 0 {
		return
	}
	word := l.admitted[i].word
	l.admitted = slices.Delete(l.admitted, i, i+1)
	if !l.admits(word) {
		*(*uint32)(word) &^= rwAdmitted
	}
}
