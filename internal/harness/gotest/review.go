package gotest

import (
	"reflect"

	"github.com/heddle-go/heddle/internal/engine/stack"
	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/search"
)

const setUpOnce = "The first run set up state that the others found ready, so that set-up had one schedule only."

// review corrects the outcome of a search whose schedules did not each start as in a new process.
func (c *check) review(n *node, p *program, o *harness.Outcome) {
	r := &o.Result
	whole := n == c.root && len(p.excluded) == 0
	if c.fresh == search.FreshNever && r.Verdict() == search.Complete && whole && p.firstRun != c.survey.fingerprint {
		r.DropBounds()
		r.Notes = append(r.Notes, setUpOnce)
	}
	if f := r.Finding; f != nil && (f.AfterOthers || c.remark == needsEarlierTests) {
		o.ReplayAfter(c.earlierTests())
	}
	c.locate(r)
}

// locate points an unchecked verdict that names no line at the test's function.
func (t test) locate(r *search.Result) {
	if r.Verdict() != search.Unchecked {
		return
	}
	r.Sequential = false
	if r.Reason.File == "" {
		r.Reason.File, r.Reason.Line = stack.UserLine(stack.Frames(t.entry))
	}
}

// entryOf returns a stack that stands at the first line of a function.
func entryOf[F any](function F) []uintptr {
	return []uintptr{reflect.ValueOf(function).Pointer() + 1}
}
