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
	dead    int // workers whose body called runtime.Goexit

	mode       mode
	graceLeft  int                              // steps that the goroutine being torn down may still take
	checksLeft int                              // steps that are still checked for coming from outside the run
	outsider   atomic.Pointer[engine.Abandoned] // the first step that came from there
	runs       uint64
}

type mode uint8

const (
	fast        mode = iota // steps go straight to the engine
	checking                // each step is checked to come from the running goroutine
	tearingDown             // goroutines unwind, and take no real steps
	idle                    // between runs
	closing                 // the workers return
)

// graceSteps bounds the deferred calls of a goroutine that is being torn down.
const graceSteps = 1000

// New returns a machine with no coroutines yet.
func New() *Machine {
	m := &Machine{mode: idle, checksLeft: checkedSteps}
	m.running = &m.driver
	return m
}

// Scheduler implements engine.Machine.
func (m *Machine) Scheduler() sched.Scheduler { return m }

// Execute implements engine.Machine.
func (m *Machine) Execute(r *engine.Run, body func()) {
	m.run, m.mode = r, fast
	m.runs++
	if m.checksLeft > 0 {
		m.mode = checking
	}
	m.switchTo(m.assign(r.Current(), body))

	m.mode = tearingDown
	for _, g := range r.Goroutines() {
		if w := m.workerOf(g); w.started {
			m.graceLeft = graceSteps
			m.switchTo(w)
		}
	}
	m.mode = idle
	if why := m.outsider.Load(); why != nil {
		r.Void(*why)
	}
	if m.dead >= maxDead {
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

// admit reports whether a step outside the fast mode is to reach the engine.
func (m *Machine) admit(o sched.Op, addr unsafe.Pointer) bool {
	switch m.mode {
	case checking:
		return m.fromInside()
	case tearingDown:
		// Deferred calls may release what they hold, but not wait or loop.
		m.graceLeft--
		if m.graceLeft < 0 || !o.Ready(addr) {
			runtime.Goexit()
		}
	}
	return false
}

// inside reports whether the caller is a goroutine of a run in progress.
func (m *Machine) inside() bool { return m.inRun() && (m.mode == fast || m.fromInside()) }

// inRun reports whether a run is in progress.
func (m *Machine) inRun() bool { return m.mode < tearingDown }

// Go implements sched.Scheduler.
func (m *Machine) Go(f func()) sched.Task {
	if !m.inside() {
		return ended{}
	}
	site := **(**uintptr)(unsafe.Pointer(&f)) // the address of f's code
	return m.assign(m.run.Spawn(site), f)
}

// ended is the task of a goroutine that was never started.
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
	if m.inRun() {
		m.run.Invoke(call, waitFree)
	}
}

// Return implements engine.Machine.
func (m *Machine) Return(call int) {
	if m.inRun() {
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
	if m.inRun() {
		m.run.Fail(engine.Panic, engine.PanicMessage(value))
	}
}

// exit ends the running goroutine, and returns who takes over.
func (m *Machine) exit(w *worker) *worker {
	w.started, w.body = false, nil
	if !m.inRun() {
		return &m.driver
	}
	w.done = 1
	m.run.Changed(op.Join, unsafe.Pointer(&w.done))
	return m.workerOf(m.run.Exit())
}

// workerOf returns the worker that runs g, or the driver if the run is over.
func (m *Machine) workerOf(g *engine.G) *worker {
	if g == nil {
		return &m.driver
	}
	return (*worker)(g.Local)
}

// Join implements sched.Task.
func (w *worker) Join() { w.machine.Step(op.Join, unsafe.Pointer(&w.done)) }
