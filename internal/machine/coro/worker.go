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
	flipped bool // the latest switch calls next, so the one after it must call yield
	closed  bool
}

// worker is a coroutine that runs one goroutine of each run.
type worker struct {
	machine *Machine
	slot    *slot // where it sleeps
	body    func()
	started bool   // body has begun, and not ended
	dead    bool   // body called runtime.Goexit
	done    uint32 // what Join waits on
	id      uint64 // the runtime's number for it
}

// maxDead is how many dead workers are kept before all are made anew.
const maxDead = 64

// handOver makes next the running worker, and returns the slot to enter. Step and
// work repeat the code of enter instead of calling it: after a switch, the processor
// mispredicts the return from each function that the goroutine was in.
func (m *Machine) handOver(next *worker) *slot {
	s := next.slot
	s.flipped = !s.flipped
	m.running.slot = s
	m.running = next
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
	w.body, w.done = body, 0
	g.Local = unsafe.Pointer(w)
	return w
}

func (m *Machine) newWorker() *worker {
	s := new(slot)
	w := &worker{machine: m, slot: s}
	s.next, _ = iter.Pull(func(yield func(struct{}) bool) {
		defer func() { s.closed = true }()
		s.yield = yield
		w.id = goroutineID()
		w.serve()
	})
	m.slots = append(m.slots, s)
	return w
}

// serve runs bodies until the machine closes.
func (w *worker) serve() {
	m := w.machine
	defer func() {
		// If the machine is still open, a body called runtime.Goexit. That cannot
		// be called off, and the end of a coroutine would wake whoever sleeps in
		// its first slot, so the worker sleeps here until Close.
		if m.mode != closing {
			w.dead = true
			m.dead++
			m.switchTo(m.exit(w))
		}
	}()
	for m.mode != closing {
		w.work()
		if m.mode != closing { // a body panicked
			m.switchTo(m.exit(w))
		}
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
		// A worker that ends wakes whoever sleeps in its first slot, so entering one
		// slot ends a chain of workers, the last of which wakes the caller. A dead
		// worker passes its Goexit on, so the caller must be a goroutine of its own.
		woken := make(chan struct{})
		go func() {
			defer close(woken)
			s.flipped = !s.flipped
			s.enter()
		}()
		<-woken
	}
	m.workers, m.slots = nil, nil
	m.dead, m.mode = 0, idle
}
