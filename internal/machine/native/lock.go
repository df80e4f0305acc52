package native

import (
	"sync"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// A Mutex is its own word. The word of an RWMutex counts its readers, and is
// negative from when a writer claims it.
const (
	mutexLocked  = 1
	mutexWaiters = ^uint32(7) // only goroutines outside the run are ever counted here
	rwClaimed    = 1 << 31
	rwReaders    = 1<<30 - 1
)

// hold is a lock that a goroutine of the run has taken.
type hold struct {
	lock     unsafe.Pointer
	noStep   bool    // taken with no step
	draining *uint32 // the semaphore on which a writer waits for readers
	since    int64   // the time at which it was taken
}

// locks is what the run holds, and so what tells a lock that will be released
// by a step from one that is held outside the run.
type locks struct {
	writers, readers keyed[hold] // by word, as are the rest
	// contended are the standard library's own locks that were held across a
	// step and then wanted. From then on they take steps like any other.
	contended keyed[struct{}]
	admitted  keyed[struct{}] // once for each reader that has yet to enter
}

// held returns the holds of readers, or of writers.
func (l *locks) held(reader bool) *keyed[hold] {
	if reader {
		return &l.readers
	}
	return &l.writers
}

func (l *locks) holds(word unsafe.Pointer) bool {
	return l.writers.has(word) || l.readers.has(word) || l.admitted.has(word)
}

// releaseAll unlocks what a run that is over still holds, readers first, since
// a lock may be a global.
func (l *locks) releaseAll() {
	for _, e := range l.admitted.entries {
		*(*uint32)(e.key) &^= rwAdmitted
	}
	for _, e := range l.readers.entries {
		if load(e.key)&rwReaders != 0 {
			(*sync.RWMutex)(e.value.lock).RUnlock()
		}
	}
	for _, e := range l.writers.entries {
		switch h, word := e.value, e.key; {
		case load(word)&exclusive(h.lock, word) == 0: // overwritten while held
		case h.lock == word:
			(*sync.Mutex)(h.lock).Unlock()
		default:
			if h.draining != nil {
				*h.draining = 0
			}
			(*sync.RWMutex)(h.lock).Unlock()
		}
	}
	l.admitted.reset()
	l.readers.reset()
	l.writers.reset()
	l.contended.reset()
}

func load(word unsafe.Pointer) uint32 { return *(*uint32)(word) }

// exclusive returns the bit of a lock's word that keeps everyone else out.
func exclusive(lock, word unsafe.Pointer) uint32 {
	if lock == word {
		return mutexLocked
	}
	return rwClaimed
}

func (g *goroutine) lock(f *frame, o op.Op, lock, word unsafe.Pointer) {
	m := g.m
	l, bit := &m.locks, exclusive(lock, word)
	reader := o == op.RLock || o == op.TryRLock
	try := o == op.TryLock || o == op.TryRLock
	busy, awaited := bit, bit
	if !reader && lock != word {
		busy |= rwReaders
		awaited |= rwAdmitted
	}
	steps := g.takesSteps(f) || l.contended.has(word)
	if !steps {
		g.lockQuietly(f, word, reader)
		steps = l.contended.has(word)
	}
	if load(word)&busy != 0 {
		switch ours := l.holds(word); {
		case ours && !steps:
			steps = true
			l.contended.add(word, struct{}{})
		case !ours && steps && m.outside.exist():
			g.abandon(sharedLock)
		}
	}
	switch {
	case !steps: // if someone outside holds it, the real code waits
		g.synchronizeQuietly(f, o, word)
	case try:
		g.step(o, word)
		m.run.Unmodelled |= spuriousFailure(o, load(word)&busy == 0)
	case reader:
		g.since = m.clock.now
		g.await(o, word, op.Condition{Test: op.NoneSet, Value: awaited})
		l.enter(g, word)
	default:
		g.await(o, word, op.Condition{Test: op.NoneSet, Value: awaited})
	}
	if try && load(word)&busy != 0 {
		return
	}
	l.held(reader).add(word, hold{lock: lock, noStep: !steps, since: m.clock.now})
	if steps && load(word)&busy&^bit != 0 {
		g.claim = word
	}
}

// spuriousFailure returns what is left out by letting an attempt o succeed whenever
// its lock is free. Go's TryLock may fail while waiters come and go; TryRLock does not.
func spuriousFailure(o op.Op, free bool) engine.Unmodelled {
	if o == op.TryLock && free {
		return engine.SpuriousTryLock
	}
	return 0
}

// lockQuietly comes before the standard library takes a lock of its own. Those of
// log, math/rand and syscall guard state that the program sees, so a step comes
// first. The rest the engine must not see: whether they are taken depends on earlier runs.
func (g *goroutine) lockQuietly(f *frame, word unsafe.Pointer, reader bool) {
	switch kind := g.m.callers.of(f); {
	case g.inSetUp > 0:
	case kind == fromLog:
		g.step(op.IO, word)
		g.inLogLine = true
	case (kind == fromRand || kind == fromSyscall) && g.stepsAnew():
		g.step(op.IO, word)
		if reader {
			g.m.run.Fruitless()
		}
	}
}

// usesLogSetting reports whether an atomic of the standard library is a step
// after all. Those of log and log/slog are levels, prefixes and the like.
func (g *goroutine) usesLogSetting(f *frame) bool {
	return g.m.callers.of(f) == fromLog && g.stepsAnew()
}

// onDrain is reached by a writer that has claimed an RWMutex and finds readers.
func onDrain(g *goroutine, semaphore *uint32) {
	word, l := g.claim, &g.m.locks
	if word == nil {
		return
	}
	g.claim = nil
	l.writers.find(word).draining = semaphore
	g.await(op.Drain, word, op.Condition{Test: op.NoneSet, Value: rwReaders})
	if h := l.writers.find(word); h != nil {
		h.draining = nil
	}
}

func (g *goroutine) unlock(f *frame, o op.Op, lock, word unsafe.Pointer) answer {
	l, reader := &g.m.locks, o == op.RUnlock
	g.inLogLine = false
	h := l.held(reader).find(word)
	steps := h != nil && !h.noStep || l.contended.has(word) || g.takesSteps(f)
	if steps {
		g.step(o, word)
	} else {
		g.synchronizeQuietly(f, o, word)
	}
	// The runtime would end the process, after corrupting the lock.
	switch state := load(word); {
	case reader && state&rwReaders == 0:
		g.fail(engine.Panic, "fatal error: sync: RUnlock of unlocked RWMutex")
	case lock != word && !reader && state&rwClaimed == 0:
		g.fail(engine.Panic, "fatal error: sync: Unlock of unlocked RWMutex")
	case lock == word && state&mutexLocked == 0:
		g.fail(engine.Panic, "fatal error: sync: unlock of unlocked mutex")
	case lock == word && steps && state&mutexWaiters != 0:
		g.abandon(sharedLock)
	}
	result := stepped
	if lock != word && !reader {
		// The step has let other goroutines move the holds.
		if h := l.writers.find(word); h != nil && steps && g.m.admitReaders(word, h.since) {
			result = admitsReaders
		}
	}
	l.held(reader).remove(word)
	return result
}

// once is called at the start of Once.Do, which is always one step, and again,
// with finished set, after the Once has run its function.
func (g *goroutine) once(f *frame, mutex unsafe.Pointer, done *uint32, finished bool) answer {
	m := g.m
	if finished {
		m.locks.writers.remove(mutex)
		m.run.Changed(op.Unlock, mutex)
		g.synchronize(op.Unlock, mutex)
		return stepped
	}
	// What package testing calls is the user's: t.Cleanup(sync.OnceFunc(f)).
	if c := m.callers.of(f); c != fromUser && c != fromTesting && !g.askedByProgram(f) {
		return noStep
	}
	if load(mutex)&mutexLocked != 0 && !m.locks.holds(mutex) && m.outside.exist() {
		g.abandon(sharedLock)
	}
	steps := g.inSetUp == 0 || load(mutex)&mutexLocked != 0
	if steps {
		g.await(op.Once, mutex, op.Condition{Test: op.NoneSet, Value: mutexLocked})
	}
	if *done != 0 && steps {
		m.run.Fruitless()
	} else if *done == 0 {
		m.locks.writers.add(mutex, hold{lock: mutex})
	}
	return stepped
}
