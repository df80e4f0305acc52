package gotest

import (
	"cmp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/stack"
	"github.com/heddle-go/heddle/internal/machine/native"
)

// A program is a top-level test as a search runs it. Every schedule calls the
// test's function from its start, so that what a parent sets up for its subtests
// is fresh, and its goroutines are controlled.
type program struct {
	test
	focus    string          // the test or subtest to run, as with -run
	excluded map[string]bool // subtests to leave out, as with -skip
	before   []string        // tests that a new process runs first
	metered  bool
	body     func()
	passed   bool   // under the default schedule
	firstRun uint64 // the fingerprint of its first run

	mu      sync.Mutex
	matches map[string]bool // what the user's -run and -skip say of a name

	schedule
}

// A schedule is the state of one run of a program.
type schedule struct {
	run     *engine.Run
	root    *subtest
	current *subtest // the last that began or went on, unless it has stopped
	meter   meter
	log     runLog
	undo    *undo
	escaped bool

	firstFailed *subtest
	reply       *reply // in place of all but run, if another process ran it
}

// running is the program whose schedule is being run.
var running *program

func (t test) program(focus string, excluded map[string]bool) *program {
	p := &program{test: t, focus: focus, excluded: excluded, matches: map[string]bool{}}
	p.body = func() { p.root.call(p.f) }
	return p
}

// key tells p from the other programs of the process.
func (p *program) key() string { return p.focus + " " + skipPattern(p.excluded) }

// Run implements search.Program.
func (p *program) Run(r *engine.Run) {
	p.schedule = schedule{run: r, root: &subtest{p: p, t: p.newT(p.name)}}
	if p.metered {
		p.meter = newMeter(r)
	}
	if n := len(p.ran); n > 0 && p.ran[n-1] == p.name || p.members != nil {
		p.repeated = true
	} else {
		p.ran = append(p.ran, p.name)
	}
	running = p
	p.machine.Execute(r, p.body)
	running = nil
	for u := p.undo; u != nil; u = u.next {
		u.do()
	}
	p.firstRun = cmp.Or(p.firstRun, r.Fingerprint)
	if !p.tornDown {
		for _, g := range r.Goroutines() {
			p.tornDown = p.tornDown || !g.Done() && !g.Daemon()
		}
	}
}

// newT returns a fresh T for the top-level test with this name.
func (t test) newT(name string) *testing.T {
	made := inside(t.t).HeddleFork()
	insideMain().HeddleName(made, name)
	return made
}

// Log implements harness.Logger.
func (p *program) Log() string {
	if p.reply != nil {
		return p.reply.log
	}
	return p.log.text(logged, printed)
}

// firstFailedName returns the name of the subtest that failed first in the last run, if any did.
func (p *program) firstFailedName() string {
	switch {
	case p.reply != nil:
		return p.reply.firstFailed
	case p.firstFailed != nil:
		return p.firstFailed.t.Name()
	}
	return ""
}

// fail notes the first failure, but lets the run go on as go test would: its
// deferred calls and cleanups put back what the next schedule needs. Whatever
// goes wrong after it is taken for a consequence.
func (p *program) fail(s *subtest) {
	if s.failure != nil || running != p {
		return
	}
	s.failure = &engine.Failure{
		Kind:      engine.Assertion,
		Message:   cmp.Or(strings.TrimSpace(s.message), "the test called Fail"),
		Goroutine: p.run.Current().ID,
		Stack:     failureStack(s.t),
	}
	if p.firstFailed == nil {
		p.firstFailed = s
		p.run.Report(*s.failure)
	}
}

// failureStack returns the caller's stack from the line that t's log names: that
// of the user's innermost function that has not called Helper.
func failureStack(t *testing.T) []uintptr {
	pcs := make([]uintptr, 48)
	pcs = pcs[:runtime.Callers(3, pcs)]
	var helpers []string
	native.Outside(func() { helpers = inside(t).HeddleHelpers() }) // it ranges over a map
	for i, f := range stack.Frames(pcs) {
		if i < len(pcs) && f.User() && !slices.Contains(helpers, f.Function) {
			return pcs[i:]
		}
	}
	return pcs
}

// print keeps what the schedule wrote to the standard output or error.
func (p *program) print(text string, stdout bool) {
	e := entry{kind: printed, text: text}
	if stdout && p.example {
		e.kind = result
	}
	native.Print(e.kind == result)
	p.log.add(cmp.Or(p.current, p.root), e)
}

func (p *program) wants(name string) (ok bool) {
	if within(p.focus, name) {
		return true
	}
	if !within(name, p.focus) && p.focus != parallelName {
		return false
	}
	p.locked(func() {
		var known bool
		if ok, known = p.matches[name]; !known {
			ok = !p.excluded[name] && inside(p.t).HeddleMatches(name)
			p.matches[name] = ok
		}
	})
	return ok
}

// locked calls f for a test that may call Run from several goroutines. The lock is
// for the race detector, and takes no step.
func (p *program) locked(f func()) {
	native.Outside(func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		f()
	})
}

// within reports whether name is that of outer, or of a subtest below it.
func within(name, outer string) bool {
	rest, ok := strings.CutPrefix(name, outer)
	return ok && (rest == "" || rest[0] == '/')
}
