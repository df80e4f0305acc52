package coro

import (
	"iter"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
)

// A coroutine of iter.Pull is a slot in which one goroutine sleeps. Calling next
// or yield swaps the caller with that goroutine, whoever either of them is, as
// long as the two are called in turn. So n slots let n+1 goroutines switch
// straight to each other, at half the cost of going through a dispatcher.
type slot struct {
	next    func() (struct{}, bool)
	yield   func(struct{}) bool
	flipped bool // it is next's turn, or next was called last
	closed  bool
}

// worker is a coroutine that runs one goroutine of each run.
type worker struct {
	machine *Machine
	slot    *slot // where it sleeps
	body    func()
	started bool
	dead    bool
	done    uint32 // what Join waits on
	id      uint64 // the runtime's number for it
}

// maxCorpses is how many dead workers are kept before all are made anew.
const maxCorpses = 64

// handOver makes next the running worker, and returns the slot to enter. The
// hot paths enter it in line: every frame that a switch returns through costs a
// mispredicted branch.
func (m *Machine) handOver(next *worker) *slot {
	s := next.slot
	m.running.slot, m.running, s.flipped = s, next, !s.flipped
	return s
}

func (m *Machine) switchTo(next *worker) { m.handOver(next).enter() }

func (s *slot) enter() {
	if s.flipped {
		s.next()
	} else {
		s.yield(struct{}{})
	}
}

// assign returns the worker that will run body as g.
func (m *Machine) assign(g *engine.G, body func()) *worker {
	id := g.ID
	if int(id) == len(m.workers) {
		m.workers = append(m.workers, m.newWorker())
	} else if m.workers[id].dead {
		m.workers[id] = m.newWorker()
	}
	w := m.workers[id]
	w.body, w.done, g.Local = body, 0, unsafe.Pointer(w)
	return w
}

func (m *Machine) newWorker() *worker {
	s := new(slot)
	w := &worker{machine: m, slot: s}
	s.next, _ = iter.Pull(func(yield func(struct{}) bool) {
		defer func() { s.closed = true }()
		s.yield = yield
		w.id = goroutineID()
		w.live()
	})
	m.slots = append(m.slots, s)
	return w
}

// live runs bodies until the machine closes.
func (w *worker) live() {
	m := w.machine
	defer func() {
		// If the machine is still open, a body called runtime.Goexit. That cannot
		// be called off, and the end of a coroutine would wake whoever sleeps in
		// its first slot, so the worker sleeps here until Close.
		if m.mode != closing {
			w.dead = true
			m.corpses++
			m.switchTo(m.exit(w))
		}
	}()
	for w.work(); m.mode != closing; w.work() {
		m.switchTo(m.exit(w))
	}
}

// work runs bodies until one panics or the machine closes.
func (w *worker) work() {
	m := w.machine
	defer func() {
		if value := recover(); value != nil {
			m.recovered(value)
		}
	}()
	for m.mode != closing {
		w.started = true
		w.body()
		if s := m.handOver(m.exit(w)); s.flipped {
			s.next()
		} else {
			s.yield(struct{}{})
		}
	}
}

// Close ends the coroutines. The machine makes new ones if it is used again.
func (m *Machine) Close() {
	m.mode = closing
	for _, s := range m.slots {
		if s.closed {
			continue
		}
		// Each worker that ends wakes the sleeper of its first slot, until the
		// chain comes round to this one. A corpse passes its Goexit on to
		// that sleeper, who must therefore be a goroutine that can be spared.
		woken := make(chan struct{})
		go func() {
			defer close(woken)
			s.flipped = !s.flipped
			s.enter()
		}()
		<-woken
	}
	m.workers, m.slots, m.corpses, m.mode = nil, nil, 0, idle
}
