package gotest

import (
	"reflect"

	"github.com/heddle-go/heddle/internal/engine/stack"
	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/harness/settings"
	"github.com/heddle-go/heddle/internal/search"
)

const (
	setUpOnce        = "The first run set up state that the others found ready, so that set-up had one schedule only."
	needsEarlierRuns = "This schedule passed in a new process: the failure needs state left by earlier runs or tests, so its seed may not replay it."
)

const (
	// maxRerunSteps is the length of the longest failure that is worth running once more.
	maxRerunSteps = 1_000_000
	// cycleRuns is longer than any cycle of failures that a search could take for a bug.
	cycleRuns = 5
)

// review corrects the outcome of a search for what state outside the runs has done to it.
func (c *check) review(n *node, p *program, o *harness.Outcome) {
	switch r := &o.Result; {
	case r.Verdict() == search.Complete && n == c.root && len(p.excluded) == 0 && p.firstRun != c.surveyed:
		r.DropBounds()
		r.Notes = append(r.Notes, setUpOnce)
	case r.Verdict() != search.Bug || r.Finding.Untraced || r.Finding.Trace.Steps > maxRerunSteps || o.Interrupted:
	case p.passed && r.Finding.Trace.Steps <= shortRun && c.program(p.focus, p.excluded).failsInCycles():
		*r = search.FailedOnRepeat(&r.Finding.Failure)
	case r.Finding.From == "" && !c.settings.Seed.IsToken() && c.passesAfresh(p, r.Seed):
		r.Notes = append(r.Notes, needsEarlierRuns)
	}
	c.locate(&o.Result)
}

// failsInCycles reports whether the default schedule goes on passing and failing
// by turns, long after any failure could have left something behind.
func (p *program) failsInCycles() bool {
	failures := 0
	for i := range 2 * cycleRuns {
		if run := p.try(defaultSchedule); run.abandoned != nil {
			return false
		} else if run.failure != nil && i >= cycleRuns {
			failures++
		}
	}
	return failures > 0 && failures < cycleRuns
}

// passesAfresh does what the user will do with the seed of a bug in p, and
// reports whether the test then passes.
func (c *check) passesAfresh(p *program, seed string) bool {
	flags := []string{"-test.run=" + runPattern(p.focus, testFlag("run")), "-test.skip=" + skipPattern(p.excluded)}
	for _, setting := range []string{"seed=" + seed, "runs=1", "workers=1", "save=false", "json=", "html="} {
		flags = append(flags, "-"+settings.Prefix+setting)
	}
	o := c.inChild(replaying, rerunLimit, flags...)
	return o != nil && !o.failed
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
