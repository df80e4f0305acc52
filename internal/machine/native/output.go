package native

import (
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// output is the state of a run's prints, and of its test's log.
type output struct {
	printed   byte // the object of the prints whose order matters
	testEnded bool // the object of the test's end, which logging reads
	logged    bool // by a goroutine that may outlive the test
}

// stepsAnew reports whether g is to take a step that the first edition lacks. Until
// there is a second goroutine, nothing could come before it.
func (g *goroutine) stepsAnew() bool {
	return g.inSetUp == 0 && len(g.m.run.Goroutines()) > 1 && g.m.run.SecondEdition()
}

// useProcess comes before g uses state of the process that has no object, such as its files.
func (g *goroutine) useProcess() {
	if g.stepsAnew() {
		g.step(op.IO, nil)
		g.m.run.Global()
	}
}

// UseProcess comes before the caller changes files or the environment from Outside.
func UseProcess() {
	if g, on := enter(); g != nil {
		g.useProcess()
		rt.leave(on)
	}
}

// Print comes before the caller writes to the standard output or error. Compared
// says that the test looks at what is written, so that the order of prints matters.
func Print(compared bool) {
	g, on := enter()
	if g == nil {
		return
	}
	var object unsafe.Pointer
	if compared {
		object = unsafe.Pointer(&g.m.output.printed)
	}
	switch {
	case g.inLogLine && compared: // the line's step serves for the print too
		g.m.run.Touch(op.IO, object)
	case !g.inLogLine && g.stepsAnew():
		g.step(op.IO, object)
	}
	rt.leave(on)
}

// log comes before g adds to a test's log, and reports whether it is too late for that.
func (g *goroutine) log(f *frame) (late bool) {
	m := g.m
	runsTest := g.site == 0 || infrastructure(g.site)
	if runsTest || m.callers.of(f) == fromTesting || !g.stepsAnew() {
		return false
	}
	// If the second of two lines in a row can be late, so can the first.
	if g.loggedAt != m.run.Steps {
		g.step(op.IO, unsafe.Pointer(&m.output.testEnded))
		m.run.Fruitless()
		g.loggedAt, m.output.logged = m.run.Steps, true
	}
	return m.output.testEnded
}

// endTest is called when a top-level test has ended, with its subtests and cleanups.
func (m *Machine) endTest() {
	m.output.testEnded = true
	if m.output.logged || m.live > 1 {
		m.run.Changed(op.IO, unsafe.Pointer(&m.output.testEnded))
	}
}
