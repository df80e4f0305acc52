// Package timeline turns the trace of a failure into words: rows that say what
// each goroutine did, and remarks that say what is wrong. It lays nothing out
// and escapes nothing; packages report and page do that.
package timeline

import (
	"strconv"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/report/source"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/text"
)

// Call is the description of one call of a scenario.
type Call struct {
	Text    string // such as `Add("a", 1)`
	Result  string // such as `1, true`; empty if it has none or did not return
	Suspect bool   // its result is one that no order explains
}

// Timeline is a failure in words. The same failure gives the same words in every process.
type Timeline struct {
	// Rows is the interleaving in brief, and short enough to read.
	Rows []Row
	// Remarks say what is wrong.
	Remarks []Remark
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
	names      names
	joined     map[int32]int32 // from the object of a join to its goroutine
	unstarted  map[int32]int32 // from a goroutine to the first of its calls that took no step
	active     []bool          // by goroutine: it does more than run subtests
}

// New explains a finding. Calls may be nil.
func New(finding *search.Finding, calls []Call) *Timeline {
	t := &Timeline{finding: finding, calls: calls, sites: newSites(), joined: map[int32]int32{}, unstarted: map[int32]int32{}}
	t.failure, t.goroutines = finding.Failure, finding.Trace.Goroutines
	t.readEvents()
	t.markIdleAccesses()
	t.linkEvents()
	t.numberLibraryCalls()
	t.findCauses()
	t.readScenario()
	t.collectNames()
	// Objects are numbered as they are first mentioned, so the order here matters.
	conflicts := t.findConflicts()
	t.Rows = shorten(t.rows(false), finding.Failure.Kind == engine.Livelock, len(t.ends))
	t.diagnose(conflicts)
	return t
}

// Steps returns the interleaving with a row for every step that was traced.
func (t *Timeline) Steps() []Row { return t.rows(true) }

// Name returns what a goroutine is called.
func (t *Timeline) Name(id int32) string {
	if id >= 0 && int(id) < len(t.goroutines) && t.goroutines[id].Daemon {
		return "the clock"
	}
	return "goroutine " + strconv.Itoa(int(id))
}

// nameAll is Name for several goroutines.
func (t *Timeline) nameAll(ids []int32) string {
	if len(ids) == 1 {
		return t.Name(ids[0])
	}
	var numbers []string
	for _, id := range ids {
		numbers = append(numbers, strconv.Itoa(int(id)))
	}
	return "goroutines " + text.List(numbers)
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
