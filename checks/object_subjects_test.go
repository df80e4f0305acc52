package checks_test

import (
	"maps"
	"slices"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/sched"
)

// A word is a register and a counter, whose methods are given the scheduler.
type word struct{ sched.Int64 }

// A tornWord loads and then stores.
type tornWord struct{ word }

func (w *tornWord) Swap(s sched.Scheduler, v int64) int64 {
	defer w.Store(s, v)
	return w.Load(s)
}

func (w *tornWord) Add(s sched.Scheduler, delta int64) int64 {
	sum := w.Load(s) + delta
	w.Store(s, sum)
	return sum
}

func fresh[T any](sched.Scheduler) *T { return new(T) }

// A plainSet is for one goroutine.
type plainSet map[string]bool

func newPlainSet() plainSet { return plainSet{} }

func (p plainSet) Contains(x string) bool { return p[x] }
func (p plainSet) Sorted() []string       { return slices.Sorted(maps.Keys(p)) }

func (p plainSet) Add(x string) bool {
	defer func() { p[x] = true }()
	return !p[x]
}

func (p plainSet) Remove(x string) bool {
	defer delete(p, x)
	return p[x]
}

type lockedSet struct {
	s     sched.Scheduler
	mu    sched.Mutex
	plain plainSet
}

func newLockedSet(s sched.Scheduler) *lockedSet { return &lockedSet{s: s, plain: plainSet{}} }

func (l *lockedSet) lock() (unlock func()) {
	l.mu.Lock(l.s)
	return func() { l.mu.Unlock(l.s) }
}

func (l *lockedSet) Contains(x string) bool { defer l.lock()(); return l.plain.Contains(x) }
func (l *lockedSet) Add(x string) bool      { defer l.lock()(); return l.plain.Add(x) }
func (l *lockedSet) Remove(x string) bool   { defer l.lock()(); return l.plain.Remove(x) }
func (l *lockedSet) Sorted() []string       { defer l.lock()(); return l.plain.Sorted() }

// Any removes some element: which, the scheduler decides.
func (l *lockedSet) Any() (string, bool) {
	defer l.lock()()
	all := l.plain.Sorted()
	if all == nil {
		return "", false
	}
	x := all[sched.Rand(l.s)%uint64(len(all))]
	return x, l.plain.Remove(x)
}

// A hastySet looks, unlocks, and then acts.
type hastySet struct{ *lockedSet }

func newHastySet(s sched.Scheduler) hastySet { return hastySet{newLockedSet(s)} }

func (h hastySet) Add(x string) bool {
	defer h.lockedSet.Add(x)
	return !h.Contains(x)
}

// A forgetfulSet is wrong even in one goroutine.
type forgetfulSet struct{ *lockedSet }

func (f forgetfulSet) Remove(x string) bool { return f.Contains(x) }

// A spinGate holds permits, and waits for one in a loop.
type spinGate struct{ permits sched.Int64 }

func (g *spinGate) Release(s sched.Scheduler) { g.permits.Add(s, 1) }

func (g *spinGate) Acquire(s sched.Scheduler) {
	for n := g.permits.Load(s); n == 0 || !g.permits.CompareAndSwap(s, n, n-1); n = g.permits.Load(s) {
		sched.Yield(s)
	}
}

// A leakyGate can lose a permit.
type leakyGate struct{ spinGate }

func (g *leakyGate) Release(s sched.Scheduler) {
	n := g.permits.Load(s)
	g.permits.CompareAndSwap(s, n, n+1)
}

type plainGate int

func newPlainGate() *plainGate { return new(plainGate) }

func (g *plainGate) Release() { *g++ }

func (g *plainGate) Acquire() {
	if *g == 0 {
		checks.WouldWait()
	}
	*g--
}

// A channelGate is a reference that makes the mistake of waiting.
type channelGate chan struct{}

func (g channelGate) Release() { g <- struct{}{} }
func (g channelGate) Acquire() { <-g }
