// Package coro is the machine for code written on package sched. The goroutines
// of a run are coroutines, which are reused from run to run.
package coro

import (
	"runtime"
	"sync/atomic"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/sched"
)

// Machine implements engine.Machine and sched.Scheduler. It must be used from
// one goroutine, and closed afterwards; Supervise sees to both.
type Machine struct {
	run     *engine.Run
	running *worker
	driver  worker    // the goroutine that calls Execute
	workers []*worker // by goroutine ID
	slots   []*slot
	corpses int

	mode     mode
	grace    int // steps that the goroutine being torn down may still take
	careful  int // steps that are still checked for coming from outside the run
	executed uint64
	outsider atomic.Pointer[engine.Abandoned] // the first step that did
}

type mode uint8

const (
	fast        mode = iota
	careful          // each step is checked to come from the running goroutine
	tearingDown      // goroutines unwind, and take no real steps
	idle
	closing
)

// graceSteps bounds the deferred calls of a goroutine that is being torn down.
const graceSteps = 1000

// New returns a machine with no coroutines yet.
func New() *Machine {
	m := &Machine{mode: idle, careful: carefulSteps}
	m.running = &m.driver
	return m
}

// Scheduler implements engine.Machine.
func (m *Machine) Scheduler() sched.Scheduler { return m }

// Execute implements engine.Machine.
func (m *Machine) Execute(r *engine.Run, body func()) {
	m.run, m.mode = r, fast
	if m.executed++; m.careful > 0 {
		m.mode = careful
	}
	m.switchTo(m.assign(r.Current(), body))

	m.mode = tearingDown
	for _, g := range r.Goroutines() {
		if w := m.workerOf(g); w.started {
			m.grace = graceSteps
			m.switchTo(w)
		}
	}
	m.mode = idle
	if why := m.outsider.Load(); why != nil {
		r.Void(*why)
	}
	if m.corpses >= maxCorpses {
		m.Close()
	}
}

// Step implements sched.Scheduler.
func (m *Machine) Step(o sched.Op, addr unsafe.Pointer) {
	var next *worker
	switch {
	case m.mode != fast && !m.admit(o, addr):
		return
	case op.Waits(o):
		word, condition := op.Guard(o, addr)
		next = m.workerOf(m.run.Await(o, word, condition))
	default:
		next = m.workerOf(m.run.Step(o, addr))
	}
	if next == m.running {
		return
	}
	if s := m.handOver(next); s.flipped {
		s.next()
	} else {
		s.yield(struct{}{})
	}
	if m.mode >= tearingDown {
		runtime.Goexit()
	}
}

// admit reports whether a step is one for the engine.
func (m *Machine) admit(o sched.Op, addr unsafe.Pointer) bool {
	switch m.mode {
	case careful:
		return m.fromInside()
	case tearingDown:
		// Deferred calls may release what they hold, but not wait or loop.
		if m.grace--; m.grace < 0 || !o.Ready(addr) {
			runtime.Goexit()
		}
	}
	return false
}

// inside reports whether the caller is a goroutine of a run in progress.
func (m *Machine) inside() bool { return m.live() && (m.mode == fast || m.fromInside()) }

// live reports whether a run is in progress.
func (m *Machine) live() bool { return m.mode < tearingDown }

// Go implements sched.Scheduler.
func (m *Machine) Go(f func()) sched.Task {
	if !m.inside() {
		return ended{}
	}
	site := **(**uintptr)(unsafe.Pointer(&f)) // the address of f's code
	return m.assign(m.run.Spawn(site), f)
}

type ended struct{}

func (ended) Join() {}

// Rand implements sched.Scheduler.
func (m *Machine) Rand() uint64 {
	if !m.inside() {
		return 0
	}
	return m.run.Rand()
}

// Invoke implements engine.Machine.
func (m *Machine) Invoke(call int, waitFree bool) {
	if m.live() {
		m.run.Invoke(call, waitFree)
	}
}

// Return implements engine.Machine.
func (m *Machine) Return(call int) {
	if m.live() {
		m.run.Return(call)
	}
}

// Fail implements engine.Machine.
func (m *Machine) Fail(kind engine.Kind, message string) {
	if m.inside() {
		m.run.Fail(kind, message)
	}
}

// recovered turns a panic into the run's failure. It is called on the stack
// that panicked.
func (m *Machine) recovered(value any) {
	if m.live() {
		m.run.Fail(engine.Panic, engine.PanicMessage(value))
	}
}

// exit ends the running goroutine, and returns who takes over.
func (m *Machine) exit(w *worker) *worker {
	w.started, w.body = false, nil
	if !m.live() {
		return &m.driver
	}
	w.done = 1
	m.run.Changed(op.Join, unsafe.Pointer(&w.done))
	return m.workerOf(m.run.Exit())
}

func (m *Machine) workerOf(g *engine.G) *worker {
	if g == nil {
		return &m.driver
	}
	return (*worker)(g.Local)
}

// Join implements sched.Task.
func (w *worker) Join() { w.machine.Step(op.Join, unsafe.Pointer(&w.done)) }
