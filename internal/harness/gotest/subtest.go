package gotest

import (
	"context"
	"runtime"
	"sync"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/machine/native"
)

// A subtest is a test, or a subtest at any depth, in one schedule. It does for a
// fresh T what package testing does for an ordinary one.
//
// One goroutine runs at a time, so little here is locked. Nor may it be: a lock
// would order the test's goroutines, and hide their races.
type subtest struct {
	p        *program
	t        *testing.T
	parent   *subtest
	children []*subtest // guarded by program.mu
	usage

	callsParallel bool

	parallel bool // it paused in that call
	begun    bool
	paused   bool // in Parallel
	ended    bool
	tookOver bool            // it called TakeOver
	failed   bool            // it, or one of its subtests
	relayed  bool            // the next Fail comes from a subtest
	message  string          // its last message
	failure  *engine.Failure // its own first

	signal  chan bool     // to the parent: false if the parent's goroutine must exit too
	barrier chan struct{} // closed when parallel children may go on

	contextOnce sync.Once
	ctx         context.Context
	cancel      context.CancelFunc
	cancelled   bool
}

// call runs f as the test, on the calling goroutine.
func (s *subtest) call(f func(*testing.T)) {
	defer s.finish()
	s.begun, s.overlaps = true, s.p.meter.overlaps()
	s.p.enter(s)
	inside(s.t).HeddleCall(s, f)
}

// finish follows the test's function, however that ended.
func (s *subtest) finish() {
	s.p.leave(s)
	carryOn := true
	if !inside(s.t).HeddleFinished() {
		if panicking() {
			s.cleanUp()
			return // the machine reports the panic
		}
		if !s.ancestorFinished() {
			panic("test executed runtime.Goexit")
		}
		carryOn = false
		s.t.Error("test executed runtime.Goexit: subtest may have called FailNow on a parent test")
	}
	if s.barrier != nil {
		close(s.barrier)
		for _, child := range s.children {
			if child.parallel {
				<-child.signal
			}
		}
	}
	defer func() { // a cleanup may call FailNow
		if panicking() {
			return
		}
		inside(s.t).HeddleDone()
		native.EndIfRaced() // or a race in the last lines would be taken for the parent's
		s.p.leave(s)
		s.ended = true
		if s.parent != nil {
			s.signal <- carryOn
		}
	}()
	s.p.enter(s)
	s.cleanUp()
}

func (s *subtest) cleanUp() {
	s.cancelled = true
	if s.cancel != nil {
		s.contextOnce.Do(func() {}) // orders this goroutine after the one that made the context
		s.cancel()
	}
	inside(s.t).HeddleCleanUp()
}

func (s *subtest) ancestorFinished() bool {
	return s.parent != nil && (inside(s.parent.t).HeddleFinished() || s.parent.ancestorFinished())
}

// panicking reports whether a panic is what runs the deferred function that calls it.
func panicking() bool {
	if !native.InPanic() { // this spares most schedules a look at the stack, which is slow
		return false
	}
	var pcs [2]uintptr // the compiler may put a wrapper in between
	for _, pc := range pcs[:runtime.Callers(3, pcs[:])] {
		if runtime.FuncForPC(pc-1).Name() == "runtime.gopanic" {
			return true
		}
	}
	return false
}

func (s *subtest) Wants(name string) bool { return s.p.wants(name) }

func (s *subtest) Run(t *testing.T, f func(*testing.T)) bool {
	sub := &subtest{p: s.p, t: t, parent: s, signal: make(chan bool, 1)}
	s.p.locked(func() { s.children = append(s.children, sub) })
	s.p.log.add(s, entry{kind: started, text: t.Name()})
	s.p.leave(s)
	go sub.call(f)
	s.p.meter.skipSpawn()
	if !<-sub.signal {
		runtime.Goexit()
	}
	s.p.enter(s)
	return !sub.failed
}

// Parallel does not pause a top-level test that is searched on its own.
func (s *subtest) Parallel() {
	s.callsParallel = true
	if s.parent == nil {
		return
	}
	if s.parent.barrier == nil {
		s.parent.barrier = make(chan struct{})
	}
	s.parallel, s.paused = true, true
	s.p.leave(s)
	s.signal <- true
	<-s.parent.barrier
	s.paused = false
	s.p.enter(s)
}

// Context makes the context only when asked, since cancelling one takes steps.
func (s *subtest) Context() context.Context {
	s.contextOnce.Do(func() {
		s.ctx, s.cancel = context.WithCancel(context.Background())
		if s.cancelled {
			native.Outside(s.cancel)
		}
	})
	return s.ctx
}

func (s *subtest) Escape(f func()) bool {
	if s.p.escaped {
		return false
	}
	native.UseProcess()
	s.p.escaped = true
	defer func() { s.p.escaped = false }()
	native.Outside(f)
	return true
}

// Cleanup sees to it that what TempDir, Setenv and Chdir did is undone, even if
// the run is torn down.
func (s *subtest) Cleanup(f func()) func() {
	if !s.p.escaped {
		return f
	}
	u := &undo{f: f, next: s.p.undo}
	s.p.undo = u
	return func() { s.Escape(u.do) }
}

// An undo is a cleanup that must run.
type undo struct {
	f    func()
	next *undo
}

func (u *undo) do() {
	if f := u.f; f != nil {
		u.f = nil
		f()
	}
}

func (s *subtest) Fail() {
	if !s.relayed {
		s.p.fail(s)
	}
	s.failed, s.relayed = true, false
	if s.parent != nil {
		s.parent.relayed = true
	}
}

func (s *subtest) Say(message string) { s.message = message }
func (s *subtest) Log(line string)    { s.p.log.add(s, entry{kind: logged, text: line}) }
func (s *subtest) Attr(key, value string) {
	s.p.log.add(s, entry{kind: attribute, text: key + " " + value})
}
