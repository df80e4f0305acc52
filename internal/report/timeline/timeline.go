// Package timeline turns the trace of a failure into words: rows that say what
// each goroutine did, and remarks that say what is wrong. It lays nothing out
// and escapes nothing; packages report and page do that.
package timeline

import (
	"strconv"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/report/source"
	"github.com/heddle-go/heddle/internal/search"
)

// Call is the description of one call of a scenario.
type Call struct {
	Text    string // such as `Add("a", 1)`
	Result  string // such as `1, true`; empty if it has none or did not return
	Suspect bool   // its result is one that no order explains
}

// Timeline is a failure in words. The same failure gives the same words in every process.
type Timeline struct {
	// Message says in a few words what is wrong. It may be empty.
	Message Remark
	// Stack is that of a panic.
	Stack []Remark
	// Remarks explain the failure.
	Remarks []Remark
	// EndStates says what each party to a deadlock or the like held and waited for.
	EndStates []Remark
	// Fault is the line that is most to blame.
	Fault source.Place
	// Scenario is nil unless the program runs one.
	Scenario []Part
	Files    source.Files

	finding    *search.Finding
	failure    engine.Failure
	goroutines []engine.Goroutine
	calls      []Call
	events     []event
	ends       []event // by goroutine: the step that it was about to take when the run ended
	sites      sites
	sitesOf    [][]*site       // by goroutine: where it took steps
	spawns     []*event        // by goroutine: its start
	shared     map[int32]bool  // see sharedObjects
	joined     map[int32]int32 // from the object of a join to its goroutine
	unstarted  map[int32]int32 // from a goroutine to the first of its calls that took no step
	active     []bool          // by goroutine: it does more than run subtests
	earlier    []bool          // by goroutine: see endedEarlier
	callTexts  map[callSite]string

	names        names
	afterRemarks numbering
	explained    bool // the remarks give a cause
	partnerKnown bool // they name the goroutine that a stuck one waits for
}

// New explains a finding. Calls may be nil.
func New(finding *search.Finding, calls []Call) *Timeline {
	t := &Timeline{finding: finding, calls: calls, sites: newSites(), joined: map[int32]int32{}, unstarted: map[int32]int32{}, callTexts: map[callSite]string{}}
	t.failure, t.goroutines = finding.Failure, finding.Trace.Goroutines
	t.readEvents()
	t.markIdleAccesses()
	t.linkEvents()
	t.numberLibraryCalls()
	t.findCauses()
	t.linkObjects()
	t.collectSites()
	t.earlier = t.endedEarlier()
	t.readScenario()
	t.collectNames()
	t.diagnose()
	t.afterRemarks = t.names.clone()
	t.slice()
	return t
}

// call returns the call with this number, whether or not the program described it.
func (t *Timeline) call(number int32) Call {
	if number >= 0 && int(number) < len(t.calls) {
		return t.calls[number]
	}
	return Call{Text: "call " + strconv.Itoa(int(number))}
}

// String returns the call and its result.
func (c Call) String() string {
	if c.Result == "" {
		return c.Text
	}
	return c.Text + " = " + c.Result
}
