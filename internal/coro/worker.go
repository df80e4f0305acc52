package coro

import "iter"

// A coroutine of iter.Pull is a slot in which one goroutine sleeps. Calling next
// or yield swaps the caller with that goroutine, whoever either of them is, as
// long as the two are called in turn. So n slots let n+1 goroutines switch
// straight to each other, at half the cost of going through a dispatcher.
type slot struct {
	next    func() (struct{}, bool)
	yield   func(struct{}) bool
	flipped bool // next was called last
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

func (m *Machine) switchTo(next *worker) {
	s := next.slot
	m.running.slot, m.running = s, next
	s.enter()
}

func (s *slot) enter() {
	if s.flipped = !s.flipped; s.flipped {
		s.next()
	} else {
		s.yield(struct{}{})
	}
}

// assign returns the worker that will run body as the goroutine id.
func (m *Machine) assign(id int32, body func()) *worker {
	if int(id) == len(m.workers) {
		m.workers = append(m.workers, m.newWorker())
	} else if m.workers[id].dead {
		m.workers[id] = m.newWorker()
	}
	w := m.workers[id]
	w.body, w.done = body, 0
	return w
}

func (m *Machine) newWorker() *worker {
	s := new(slot)
	w := &worker{machine: m, slot: s}
	s.next, _ = iter.Pull(func(yield func(struct{}) bool) {
		defer func() { s.closed = true }()
		s.yield = yield
		w.id = goroutineID()
		for m.mode != closing {
			w.work()
			m.switchTo(m.exit(w))
		}
	})
	m.slots = append(m.slots, s)
	return w
}

func (w *worker) work() {
	m := w.machine
	returned := false
	defer func() {
		if returned {
			return
		}
		// Nothing but runtime.Goexit gets here. It cannot be called off, and the
		// end of a coroutine would wake whoever sleeps in its first slot, so the
		// worker sleeps here until Close.
		w.dead = true
		m.corpses++
		m.switchTo(m.exit(w))
	}()
	w.started = true
	w.call()
	returned = true
}

func (w *worker) call() {
	defer func() {
		if value := recover(); value != nil {
			w.machine.recovered(value)
		}
	}()
	w.body()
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
			s.enter()
		}()
		<-woken
	}
	m.workers, m.slots, m.corpses, m.mode = nil, nil, 0, idle
}
