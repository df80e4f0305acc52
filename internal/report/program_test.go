package report_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/machine/coro"
	"github.com/heddle-go/heddle/internal/report"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/sched"
)

// body is a program on package sched.
type body func(s sched.Scheduler, fail func(message string))

// failure is a program and a schedule that it fails in. The schedule is written
// out, so that a change to the strategies or the shrinker changes no report.
type failure struct {
	body body
	// calls is in place of body: one call on a counter for each goroutine, and a Load after.
	calls    []string
	schedule string // such as "1:2 2:3": so many steps of each goroutine, and then no preemption
	leaked   []int32
}

// report runs f, and returns what there is to say of it.
func (f failure) report(t testing.TB) *report.Report {
	m, r := coro.New(), new(engine.Run)
	defer m.Close()
	rep := &report.Report{Test: "TestExample", Replay: []string{"go", "test", "-run", "^TestExample$", "-heddle.seed=7f3a9c01"}}
	finding := &search.Finding{Case: search.Case{Leaked: f.leaked}}
	const limit = 30_000 // past engine.TraceHead, so that a livelock's trace has a gap
	r.Begin(engine.Config{Script: script(t, f.schedule), Trace: true, TraceTail: limit - 100, Limit: limit})
	if f.calls != nil {
		finding.Case.Scenario, rep.Explanation = runScenario(m, r, f.calls)
	} else {
		m.Execute(r, func() { f.body(m, func(message string) { m.Fail(engine.Assertion, message) }) })
	}
	if f.leaked != nil && r.Settled && r.Goroutines()[f.leaked[0]].Stuck() {
		r.Fail(engine.Leak, "a goroutine that ends in other schedules is stuck for good in this one")
	}
	if r.Failure() == nil {
		return nil
	}
	finding.Failure = *r.Failure()
	finding.Preemptions = r.Preemptions
	finding.Trace = r.Trace()
	rep.Result = search.Result{Effort: search.Effort{Schedules: 37}, Finding: finding}
	return rep
}

func script(t testing.TB, text string) (s engine.Schedule) {
	for word := range strings.FieldsSeq(text) {
		var segment engine.Segment
		if _, err := fmt.Sscanf(word, "%d:%d", &segment.Goroutine, &segment.Steps); err != nil {
			t.Fatal(err)
		}
		s.Segments = append(s.Segments, segment)
	}
	return s
}

func runScenario(m *coro.Machine, r *engine.Run, names []string) (*scenario.Scenario, report.Explanation) {
	var c counter
	s := &scenario.Scenario{After: []scenario.Call{{Op: "Load"}}}
	explanation := report.Explanation{Go: "checks.Scenario{\n\tParallel: ...,\n}\n"}
	for _, name := range names {
		s.Parallel = append(s.Parallel, []scenario.Call{{Op: name}})
		explanation.Calls = append(explanation.Calls, report.Call{Text: name})
	}
	explanation.Calls = append(explanation.Calls, report.Call{Text: "Load()"})
	adds, sum := 0, 0
	call := func(i int) {
		text, do := explanation.Calls[i].Text, c.lockedLoad
		if strings.HasPrefix(text, "Add") {
			adds, do = adds+1, c.add
		}
		m.Invoke(i, text == "Peek()")
		sum = do(m, 1)
		m.Return(i)
		explanation.Calls[i].Result = strconv.Itoa(sum)
	}
	m.Execute(r, func() {
		parallel(m, len(names), call)
		call(len(names))
	})
	if r.Failure() == nil && sum != adds {
		r.Fail(engine.Linearizability, "")
		explanation.Calls[0].Suspect = true
		explanation.Reason = "No order of these calls explains the results: " + explanation.Calls[0].Text + " must return 2."
	}
	return s, explanation
}
