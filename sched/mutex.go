package sched

import (
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// Mutex is a mutual exclusion lock. Like sync.Mutex it is not re-entrant.
type Mutex struct {
	real sync.Mutex
}

// word is the lock's state under a scheduler. It borrows the memory of the
// real lock, which is then unused, so that a Mutex is no larger than Go's.
func (m *Mutex) word() *lockWord { return (*lockWord)(unsafe.Pointer(m)) }

// Lock waits until m is free, and takes it.
func (m *Mutex) Lock(s Scheduler) { either(s, m, lockScheduled, lockReal) }

// TryLock takes m if it is free, and reports whether it did.
func (m *Mutex) TryLock(s Scheduler) bool {
	if s != nil {
		return m.word().tryLock(s)
	}
	return m.real.TryLock()
}

// Unlock frees m, which must be locked.
func (m *Mutex) Unlock(s Scheduler) { either(s, m, unlockScheduled, unlockReal) }

// either calls scheduled if there is a scheduler, and real if not. The compiler counts
// a call of a parameter as cheap, so it inlines Lock and Unlock, down to Go's fast path.
func either(s Scheduler, m *Mutex, scheduled func(*Mutex, Scheduler), real func(*Mutex)) {
	if s != nil {
		scheduled(m, s)
	} else {
		real(m)
	}
}

func lockScheduled(m *Mutex, s Scheduler)   { m.word().lock(s) }
func unlockScheduled(m *Mutex, s Scheduler) { m.word().unlock(s) }
func lockReal(m *Mutex)                     { m.real.Lock() }
func unlockReal(m *Mutex)                   { m.real.Unlock() }

// RWMutex is a read-write lock. As with sync.RWMutex, a waiting writer keeps
// new readers out, so a goroutine must not take the read lock twice.
type RWMutex struct {
	real sync.RWMutex
	word lockWord
}

// Lock waits until m has no writer and no reader, and takes it for writing.
func (m *RWMutex) Lock(s Scheduler) {
	if s == nil {
		m.real.Lock()
		return
	}
	m.word.lock(s)
	if m.word.Load() != op.Locked {
		await(s, op.Drain, &m.word.Uint32)
	}
}

// TryLock takes m for writing if it is free, and reports whether it did.
func (m *RWMutex) TryLock(s Scheduler) bool {
	if s == nil {
		return m.real.TryLock()
	}
	return m.word.tryLock(s)
}

// Unlock frees m, which must be locked for writing.
func (m *RWMutex) Unlock(s Scheduler) {
	if s == nil {
		m.real.Unlock()
		return
	}
	m.word.unlock(s)
}

// RLock waits until m has no writer, and takes it for reading.
func (m *RWMutex) RLock(s Scheduler) {
	if s == nil {
		m.real.RLock()
		return
	}
	for {
		await(s, op.RLock, &m.word.Uint32)
		if m.word.addReader() {
			return
		}
	}
}

// TryRLock takes m for reading if it has no writer, and reports whether it did.
func (m *RWMutex) TryRLock(s Scheduler) bool {
	if s == nil {
		return m.real.TryRLock()
	}
	s.Step(op.TryRLock, unsafe.Pointer(&m.word))
	return m.word.addReader()
}

// RUnlock undoes one RLock.
func (m *RWMutex) RUnlock(s Scheduler) {
	if s == nil {
		m.real.RUnlock()
		return
	}
	s.Step(op.RUnlock, unsafe.Pointer(&m.word))
	if m.word.Load() < op.Reader {
		panic("sched: RUnlock of a lock that has no reader")
	}
	m.word.Add(^uint32(op.Reader - 1)) // subtracts op.Reader
}

// lockWord is a lock under a scheduler: op.Locked, plus op.Reader for each reader.
type lockWord struct{ atomic.Uint32 }

func (w *lockWord) lock(s Scheduler) {
	for {
		s.Step(op.Lock, unsafe.Pointer(w))
		old := w.Load()
		if old&op.Locked == 0 && w.CompareAndSwap(old, old|op.Locked) {
			return
		}
		runtime.Gosched()
	}
}

func (w *lockWord) tryLock(s Scheduler) bool {
	s.Step(op.TryLock, unsafe.Pointer(w))
	return w.CompareAndSwap(0, op.Locked)
}

func (w *lockWord) unlock(s Scheduler) {
	s.Step(op.Unlock, unsafe.Pointer(w))
	if !w.CompareAndSwap(op.Locked, 0) {
		panic("sched: Unlock of a lock that is not locked")
	}
}

func (w *lockWord) addReader() bool {
	for {
		old := w.Load()
		if old&op.Locked != 0 {
			return false
		}
		if w.CompareAndSwap(old, old+op.Reader) {
			return true
		}
	}
}

// await takes the step o on word, and repeats it if s returns while o would have to wait.
func await(s Scheduler, o Op, word *atomic.Uint32) {
	for {
		s.Step(o, unsafe.Pointer(word))
		if o.Ready(unsafe.Pointer(word)) {
			return
		}
		runtime.Gosched()
	}
}
