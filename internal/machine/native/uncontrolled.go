package native

import (
	"os"
	"runtime"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/stack"
)

// Some things that a program may use are in no schedule, and yet seldom decide
// anything: most tests that read a file's time only print it. So the run goes on, and
// names the first in engine.Outcome.Uncontrolled, for whoever judges a failure.

// uncontrolled is what the machine keeps of such things for one run.
type uncontrolled struct {
	counted   bool   // a test file has read the counts of allocations
	callbacks uint32 // from threads of C, before the run
	// oneProcessor names the call by which the test has set GOMAXPROCS to 1, if it has.
	oneProcessor *engine.Abandoned
}

func (m *Machine) beginUncontrolled() {
	m.uncontrolled = uncontrolled{callbacks: fromC.callbacks.Load()}
	fromC.calledAt = 0
}

// noticeUncontrolled is onNotice for the events that may be uses of such things.
func (g *goroutine) noticeUncontrolled(f *frame, e event) {
	switch e {
	case setsFinalizer:
		g.usesDirectly(f, "the test sets a finalizer or a cleanup")
	case watchesMemory:
		g.usesDirectly(f, "the test makes a weak pointer")
	case readsFileTime:
		g.uses("the test reads real file times")
	case readsMemStats:
		g.countAllocations("the test counts allocations with runtime.ReadMemStats")
	case readsHeapMetrics:
		g.countAllocations("the test counts allocations with runtime/metrics")
	case readsMetrics:
		g.uses("the test reads the metrics of the runtime")
	case readsHeapProfile:
		g.uses("the test reads the heap profile")
	case readsGoroutineProfile:
		g.uses("the test reads the goroutine profile")
	case keepsOneProcessor:
		if g.m.uncontrolled.oneProcessor == nil && g.m.callers.of(f) == fromUser {
			const reason = "the test may rely on a yield to run the other goroutines, since it sets GOMAXPROCS to 1"
			g.m.uncontrolled.oneProcessor = new(atUserLine(reason, stack.Current()))
		}
	}
}

// blameYield follows a call of Gosched. On one processor Go then runs the others, and a
// schedule need not. Nothing else depends on the processors: Go preempts on one, too.
func (m *Machine) blameYield() {
	if m.run.Uncontrolled == nil {
		m.run.Uncontrolled = m.uncontrolled.oneProcessor
	}
}

// uses notes a use by the program, which may be through the standard library.
// Package net looks at the times of its own files, and tells the program nothing of them.
func (g *goroutine) uses(reason string) {
	if g.m.run.Uncontrolled != nil {
		return
	}
	frames := stack.Current()
	for _, f := range frames {
		if f.User() {
			g.m.blame(reason, frames)
			return
		}
		if stack.StandardPackage(f.File) == "net" {
			return
		}
	}
}

// usesDirectly notes a use only if the program's own code called the function whose
// frame is f. The standard library sets finalizers on its files, and no test sees them.
func (g *goroutine) usesDirectly(f *frame, reason string) {
	if g.m.run.Uncontrolled != nil || !g.takesSteps(f) {
		return
	}
	if f = g.m.callers.pastTransparent(f); f == nil {
		g.uses(reason)
		return
	}
	frames := stack.Frames([]uintptr{f.pc, 0}) // inlined calls come only if another address follows
	if file, _ := stack.UserLine(frames); file != "" {
		g.m.blame(reason, frames)
	}
}

// countAllocations abandons a run at the second reading by a test file: the
// difference of the two counts Heddle's own allocations. One reading, or those of
// a library that exports them, may well decide nothing.
func (g *goroutine) countAllocations(reason string) {
	m, frames := g.m, stack.Current()
	m.blame(reason, frames)
	if file, _ := stack.UserLine(frames); !strings.HasSuffix(file, "_test.go") {
		return
	}
	if m.uncontrolled.counted {
		g.abandon(reason)
	}
	m.uncontrolled.counted = true
}

// blame makes reason the run's Uncontrolled, unless it has one.
func (m *Machine) blame(reason string, frames []stack.Frame) {
	if m.run.Uncontrolled == nil {
		m.run.Uncontrolled = new(atUserLine(reason, frames))
	}
}

// atUserLine returns reason with the user's line among frames, if there is one.
func atUserLine(reason string, frames []stack.Frame) engine.Abandoned {
	file, line := stack.UserLine(frames)
	return engine.Abandoned{Reason: reason, File: file, Line: line}
}

// blameThreadOfC follows a run. To call C is harmless, unless C has a thread of its own.
func (m *Machine) blameThreadOfC() {
	calledBack := fromC.callbacks.Load() != m.uncontrolled.callbacks
	switch {
	case calledBack:
		m.blame("the test is called back by a thread of C", stack.Frames([]uintptr{fromC.calledAt, 0}))
	case fromC.calledAt != 0 && m.run.Failure() != nil && hasThreadOfC():
		m.blame("the test calls C, which has a thread of its own", stack.Frames([]uintptr{fromC.calledAt, 0}))
	}
}

// hasThreadOfC reports whether the process has a thread that the runtime did not
// start. Only Linux tells. The runtime's are counted last, since more may be starting.
func hasThreadOfC() bool {
	if runtime.GOOS != "linux" {
		return false
	}
	all, err := os.ReadDir("/proc/self/task")
	return err == nil && len(all) > rt.threads()
}
