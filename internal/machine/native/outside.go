package native

import (
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/stack"
)

const (
	sharedLock    = "the test shares a lock with a goroutine outside it"
	sharedChannel = "the test shares a channel with a goroutine outside it"
)

// outsideWait is how long the goroutines outside are given, at a machine's first
// failure, to show that they were what the run was waiting for.
const outsideWait = 100 * time.Millisecond

// outside is what is known of the goroutines that are in no run: those started
// by init, by TestMain, by the set-up of a global, or by an unchecked test.
type outside struct {
	counted, found bool // in this run
	realTimer      bool // this run has waited on a timer that is not its own
	waited         bool // this machine has spent its outsideWait
}

// exist reports whether there is any such goroutine, infrastructure aside.
func (o *outside) exist() bool {
	if !o.counted {
		o.counted, o.found = true, false
		rt.outside(func(start uintptr) { o.found = o.found || !infrastructure(start) })
	}
	return o.found
}

// infrastructure reports whether a goroutine that starts at pc is the runtime's, package testing's or Heddle's.
func infrastructure(pc uintptr) bool {
	f := runtime.FuncForPC(pc)
	if f == nil {
		return true
	}
	file, _ := f.FileLine(pc)
	switch stack.StandardPackage(file) {
	case "runtime", "testing", "os/signal", "runtime/pprof", "runtime/trace":
		return true
	}
	name := f.Name()
	return strings.HasPrefix(name, "runtime.") ||
		strings.HasPrefix(name, "github.com/heddle-go/heddle/") && !strings.HasSuffix(file, "_test.go")
}

// voidIfOutsideDecided leaves a finished run with no verdict, if a goroutine
// or a timer outside it may have decided how it ended.
func (m *Machine) voidIfOutsideDecided() {
	r, o := m.run, &m.outside
	var waiter *goroutine
	if r.Ending() != nil && (o.realTimer || o.exist()) {
		if !o.waited {
			o.waited = true
			time.Sleep(outsideWait)
		}
		waiter = m.awaitingOutside()
	}
	m.noteForeignWait()
	why := engine.Abandoned{Reason: sharedChannel}
	switch {
	case r.Abandoned() != nil:
		return
	case waiter != nil:
		why.Reason = "the test waits for a goroutine or a timer outside it"
	case touchedFromOutside.Load() == m.id:
		waiter = m.goroutines[0]
	default:
		return
	}
	why.File, why.Line = waiter.userLine()
	r.Void(why)
}

// noteForeignWait says so if a run that hangs waits on a channel that was made
// outside it, which a real timer may yet close.
func (m *Machine) noteForeignWait() {
	r := m.run
	if f := r.Ending(); f == nil || f.Kind != engine.Deadlock && f.Kind != engine.Livelock || r.Uncontrolled != nil || r.Schedule.Fresh {
		return
	}
	if slices.ContainsFunc(m.all(), func(g *goroutine) bool { return g.blocked && g.foreignChannel }) {
		r.Uncontrolled = &engine.Abandoned{Reason: "the test waits on a channel that was made before it, out of Heddle's control"}
	}
}

// awaitingOutside returns a goroutine of a failed run whose wait has been ended
// from outside or, in a deadlock, might yet be.
func (m *Machine) awaitingOutside() *goroutine {
	deadlock := m.run.Ending().Kind == engine.Deadlock
	for _, g := range m.all() {
		if g.g.Stuck() && (deadlock && g.blocked && g.foreignChannel || g.waitsOn != nil && g.waitsFor.Accepts(load(g.waitsOn))) {
			return g
		}
	}
	return nil
}

// userLine returns where a goroutine that is not running stands.
func (g *goroutine) userLine() (file string, line int) {
	if g.real == nil {
		return "", 0
	}
	id := rt.goid(g)
	for _, dumped := range stack.All() {
		if dumped.ID == id {
			return stack.UserLine(dumped.Frames)
		}
	}
	return "", 0
}
