package jdk8

import (
	"github.com/heddle-go/heddle/internal/mapconfig"
	"github.com/heddle-go/heddle/sched"
)

// A treeLock keeps readers out of a tree while it is rotated. Readers never wait
// for it, since they have the list. Writers hold the bin's lock, so at most one
// wants it at a time.
type treeLock struct {
	state  sched.Int32
	parker sched.Parker
}

// The parts of a treeLock's state.
const (
	writer = 1 << iota // the writer has the lock
	waiter             // the writer waits for the readers to leave
	reader             // added for each reader
)

// tryRLock enters as a reader, unless the writer has the lock or waits for it.
func (l *treeLock) tryRLock(s sched.Scheduler) bool {
	for {
		state := l.state.Load(s)
		if state&(writer|waiter) != 0 {
			return false
		}
		if l.state.CompareAndSwap(s, state, state+reader) {
			return true
		}
	}
}

// rUnlock leaves as a reader. The last one wakes a writer that waits.
func (l *treeLock) rUnlock(s sched.Scheduler) {
	state := l.state.Add(s, -reader)
	if state == waiter {
		l.parker.Unpark(s)
	}
}

// lock waits for the readers to leave, and lets no new ones in meanwhile.
func (l *treeLock) lock(s sched.Scheduler, events *mapconfig.Counts) {
	if l.state.CompareAndSwap(s, 0, writer) {
		return
	}
	l.state.Add(s, waiter)
	// A wake-up may be left over from an earlier wait, so the state decides.
	for !l.state.CompareAndSwap(s, waiter, writer) {
		events.Add(mapconfig.ParkedWriter)
		l.parker.Park(s)
	}
}

func (l *treeLock) unlock(s sched.Scheduler) { l.state.Store(s, 0) }
