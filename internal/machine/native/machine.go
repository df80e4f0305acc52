// Package native is the machine for unmodified code. The goroutines of a run are
// real ones, which a runtime patched by package stdpatch switches between.
// abi.go lists the calls in each direction, and docs/controlled.md what they cover.
package native

import (
	"fmt"
	"path/filepath"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/stack"
	"github.com/heddle-go/heddle/internal/machine/watchdog"
	"github.com/heddle-go/heddle/sched"
)

// Options is the settings of a machine.
type Options struct {
	// Horizon is the longest stall of a run under engine.HorizonStalls.
	Horizon time.Duration
	// IgnoreMemory keeps a loop on plain memory from ever yielding.
	IgnoreMemory bool
	// NetworkFaults makes the faults of package network choices of the schedule.
	NetworkFaults bool
	// AllLeaks stops the clock when goleak would give up on the goroutines that outlive a test.
	AllLeaks bool
}

// Machine implements engine.Machine. It can be used only if Hooked returns nil.
type Machine struct {
	options Options

	run        *engine.Run
	id         uint64       // of the run in progress, or 0
	driver     goroutine    // the one that calls Execute
	goroutines []*goroutine // by ID
	live       int
	ended      []*goroutine // those that may be leaving: see exit.go
	killed     int          // goroutines that were torn down, which is progress to the watchdog
	blocking   bool         // the current goroutine has come to wait on a channel
	paused     bool         // the run has set the process up, and waits for its test
	locating   bool         // see locate
	firing     bool         // a timer is sending, or starting its function

	ticked atomic.Bool // the watchdog has, since the last step
	gaveUp atomic.Bool // it has given the search up

	callers     callerCache
	guards      guardCache
	locks       locks
	groups      groups
	pools       pools
	output      output
	bubbles     []*bubble // all that the run has had, so that no two share an address
	clock       clock
	outside     outside
	races       races
	plain       plainMemory
	poll        poll
	sockets     sockets
	assignments assignments
	salt        uint64

	uncontrolled uncontrolled

	memoryWatched bool // by a finalizer, a cleanup, a weak pointer or ReadMemStats
}

var (
	installOnce sync.Once
	lastRun     atomic.Uint64
)

// New returns a machine with these options.
func New(options Options) *Machine {
	m := &Machine{options: options}
	m.driver.m = m
	if Hooked() == nil {
		installOnce.Do(install)
		m.clock.origin = rt.nanotime()
	}
	return m
}

// Options returns the options of the runs to come.
func (m *Machine) Options() Options { return m.options }

// SetOptions changes them, between two runs.
func (m *Machine) SetOptions(options Options) { m.options = options }

// Scheduler implements engine.Machine: package sched is to use real goroutines.
func (m *Machine) Scheduler() sched.Scheduler { return nil }

// begin prepares for a run, and returns its goroutine 0.
func (m *Machine) begin(r *engine.Run) *goroutine {
	m.run = r
	r.Locatable, m.locating = hasFrames, r.Locating()
	r.Collects = true
	m.ended = m.ended[:0]
	m.salt = r.Salt()
	m.outside = outside{waited: m.outside.waited}
	m.memoryWatched = false
	m.output, m.bubbles = output{}, nil
	m.driver.needsCheck = detector.count != nil
	m.races.begin()
	m.beginUncontrolled()
	m.plain.begin(r)
	m.poll.begin(!m.options.IgnoreMemory)
	if m.paused {
		return m.resume()
	}
	m.id = lastRun.Add(1)
	m.live = 0
	m.clock.reset()
	rt.attach(&m.driver)
	return m.adopt(r.Current(), 0)
}

// Execute implements engine.Machine.
func (m *Machine) Execute(r *engine.Run, body func()) {
	heap := heapSize()
	first := m.begin(r)
	rt.create(first, body)
	for next := first; next != &m.driver; {
		rt.switchTo(next)
		next = &m.driver
		if m.blocking { // see onBlock
			next = m.of(m.driver.engine().Block())
			m.blocking = false
		}
	}

	m.judgeRemaining()
	if m.live > 1 {
		m.markSendCycles()
	}
	m.voidIfNetworkDecided()
	m.excuseResidents()
	m.voidIfOutsideDecided()
	m.blameThreadOfC()
	m.tearDown()
	m.races.end()
	m.plain.end()
	if won := m.clock.timedOut; won != nil {
		won.judge(r)
	}
	m.id = 0
	if m.gaveUp.Load() {
		runtime.Goexit()
	}
	collect(heap)
}

// tearDown ends the goroutines that remain, and undoes what they would otherwise
// leave held for the runs to come.
func (m *Machine) tearDown() {
	for _, g := range m.all() {
		if g.real != nil {
			rt.kill(g)
			m.killed++
			g.real = nil
			g.leaveCond()
		}
	}
	rt.finish()
	m.sockets.end()
	m.locks.releaseAll()
	m.groups.restore(m.run.Abandoned() == nil)
	clear(m.pools)
	m.assignments.forget()
}

// check ends a run that has raced, has overflowed a stack or was given up by the
// watchdog, and sees to it that one whose steps are slow still keeps to its time.
// These are rare, so a step calls it only if driver.needsCheck is set.
func (m *Machine) check() {
	if m.ticked.Swap(false) {
		m.driver.needsCheck = detector.count != nil
		m.run.AskSoon()
	}
	if m.gaveUp.Load() {
		m.run.Abandon(engine.Abandoned{Reason: "a goroutine stalled"})
	}
	if pc := m.of(m.run.Current()).overflow; pc != 0 {
		m.run.Fail(engine.Panic, overflowMessage(pc))
	}
	if report, raced := m.races.poll(); raced {
		m.run.Fail(engine.Race, report)
	}
}

// overflowMessage names the function that recurses: one of the caller's if its
// frames are still there, and otherwise the one at pc.
func overflowMessage(pc uintptr) string {
	message := "stack overflow: a goroutine's stack grew past 32 MiB"
	if file, line := stack.UserLine(append(stack.Current(), stack.Frames([]uintptr{pc})...)); file != "" {
		message += fmt.Sprintf(" at %s:%d", filepath.Base(file), line)
	}
	return message
}

// Supervise implements engine.Machine.
func (m *Machine) Supervise(search func()) *engine.Abandoned {
	why := watchdog.Watch(search, m.onTick)
	if why != nil {
		m.gaveUp.Store(true)
		m.driver.needsCheck = true
		return why
	}
	m.races.close()
	return nil
}

// onTick uses the machine from another goroutine, so that a step need not
// pay for an atomic. A stale value delays the watchdog by a tick, no more.
//
//go:norace
func (m *Machine) onTick() (at watchdog.Position, active bool) {
	r, all := m.run, m.goroutines
	if m.id == 0 || m.paused {
		return at, false
	}
	m.ticked.Store(true)
	m.driver.needsCheck = true
	at = watchdog.Position{Run: m.id, Step: r.Steps - m.poll.steps + m.killed}
	if id := int(r.Current().ID); id < len(all) {
		if g := (goroutine{real: all[id].real}); g.real != nil {
			at.Goroutine = rt.goid(&g)
		}
	}
	return at, true
}

// Invoke implements engine.Machine.
func (m *Machine) Invoke(call int, waitFree bool) {
	if g, on := rt.enter(); g != nil {
		g.m.run.Invoke(call, waitFree)
		rt.leave(on)
	}
}

// Return implements engine.Machine.
func (m *Machine) Return(call int) {
	if g, on := rt.enter(); g != nil {
		g.m.run.Return(call)
		rt.leave(on)
	}
}

// Fail implements engine.Machine.
func (m *Machine) Fail(kind engine.Kind, message string) { Fail(kind, message) }

// enter is rt.enter for a caller whose runtime may not be patched.
func enter() (g *goroutine, on bool) {
	if runtimeProtocol != protocol {
		return nil, false
	}
	return rt.enter()
}

// InRun reports whether the caller is a goroutine of a run, and not within Outside.
func InRun() bool { return runtimeProtocol == protocol && rt.current() != nil }

// InPanic reports whether the caller's goroutine has a panic in progress. The runtime must be patched.
func InPanic() bool { return rt.panicked() }

// Outside calls f with the hooks off: it takes no steps and sees the real time,
// and the goroutines that it starts are in no run. It must not wait for a
// goroutine of the run.
func Outside(f func()) {
	if runtimeProtocol == protocol && rt.mute() {
		defer rt.unmute()
	}
	f()
}

// Fail records the failure of the caller's run, which ends at the next step.
// Outside a run it does nothing.
func Fail(kind engine.Kind, message string) {
	if g, on := enter(); g != nil {
		g.m.check()
		g.m.run.Fail(kind, message)
		rt.leave(on)
	}
}

// Abandon ends the caller's run with no verdict, and does not return. Outside a
// run it does nothing.
func Abandon(reason string) {
	if g, _ := enter(); g != nil {
		g.abandon(reason)
	}
}
