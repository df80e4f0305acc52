package report

import (
	"cmp"
	"fmt"
	"path"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/text"
)

// titles has the kinds of failure whose own name is not their title.
var titles = map[engine.Kind]string{
	engine.Linearizability: "not linearizable",
	engine.Assertion:       "assertion failed",
	engine.Blocking:        "blocking call",
	engine.Leak:            "goroutine leak",
	engine.Race:            "data race",
}

// Title says in a few words what kind of bug was found.
func (r *Report) Title() string {
	kind := r.Result.Finding.Failure.Kind
	return cmp.Or(titles[kind], string(kind))
}

// Origin says how a bug was found, and how small it became.
func (r *Report) Origin() string {
	f := r.Result.Finding
	found := "schedule " + text.Number(r.Result.Schedules)
	if f.From != "" {
		found = "saved failure " + path.Base(f.From)
	}
	if f.Untraced {
		return found
	}
	size := text.Count(f.Trace.Steps, "step")
	if s := f.Case.Scenario; s != nil {
		size = text.Count(len(s.Calls()), "call")
	}
	if f.Failure.Kind == engine.Livelock {
		return found + ", stopped after " + text.Count(f.Trace.Steps, "step")
	}
	return found + ", shrunk to " + size + " and " + text.Count(f.Preemptions, "preemption")
}

// summary is the verdict of a search that found no bug.
func summary(res *search.Result) string {
	effort := fmt.Sprintf("%s (%s, %s, %s)", text.Count(res.Schedules, "schedule"), text.Count(res.Steps, "step"), text.Duration(res.Elapsed), res.Strategy)
	switch {
	case res.Verdict() == search.Unchecked:
		return "unchecked: " + res.Reason.String()
	case res.Sequential:
		line := string(res.Verdict()) + ": no goroutine was started, so one run is all there is"
		if clauses := res.Bounds.Clauses(); len(clauses) > 1 {
			line += ", " + strings.Join(clauses[1:], ", ")
		}
		return line
	case res.Verdict() == search.Complete:
		return "complete: no bug in " + effort + "; that is " + res.Bounds.String()
	}
	return "incomplete: no bug found in " + effort + ", seed " + res.Seed + "; other schedules were not tried"
}
