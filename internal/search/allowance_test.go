package search

import (
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/machine/coro"
	"github.com/heddle-go/heddle/sched"
)

// counting is a program whose two goroutines take steps. Each run asks plan how many.
type counting struct {
	machine *coro.Machine
	plan    func(r *engine.Run) (steps int, fails bool)
	steps   []int // of each run so far
}

func (p *counting) Run(r *engine.Run) {
	steps, fails := p.plan(r)
	p.machine.Execute(r, func() {
		var n sched.Int64
		other := sched.Go(p.machine, func() { n.Add(p.machine, 1) })
		for range steps {
			n.Add(p.machine, 1)
		}
		other.Join()
		if fails {
			p.machine.Fail(engine.Assertion, "planned")
		}
	})
	p.steps = append(p.steps, r.Steps)
}

// lateSearcher returns a searcher whose time is up, and the run that it made before.
func lateSearcher(t *testing.T, p *counting) (*searcher, Case) {
	p.machine = coro.New()
	t.Cleanup(p.machine.Close)
	s := newSearcher(p, Config{Deadline: time.Now().Add(-time.Second)})
	s.execute(engine.Config{Strategy: new(engine.Uniform)})
	s.startBudget(0, 0)
	p.steps = nil
	return s, s.capture(nil).Case
}

func TestALateFailureIsReportedFromFewRuns(t *testing.T) {
	p := &counting{plan: func(*engine.Run) (int, bool) { return 1000, true }}
	s, c := lateSearcher(t, p)
	s.warm.failed = &candidate{Case: c}
	s.Found = &c
	if res := s.conclude(); res.Finding == nil || res.Finding.Untraced || len(p.steps) != 1 {
		t.Errorf("finding %+v after runs of %v steps, want it traced by one run", res.Finding, p.steps)
	}
}

func TestALateRepeatIsCutOnlyIfItStrays(t *testing.T) {
	length := 1000
	p := &counting{plan: func(*engine.Run) (int, bool) { return length, true }}
	s, c := lateSearcher(t, p)
	s.allowance.longest = 0 // as if another process had made the run
	if !s.fails(c, engine.Config{}) {
		t.Error("a true repeat was cut")
	}
	length, p.steps = 1_000_000, nil
	if s.fails(c, engine.Config{}) || len(p.steps) != 1 || p.steps[0] > 2*c.Steps+askOften {
		t.Errorf("runs of %v steps for a case of %d", p.steps, c.Steps)
	}
}

func TestALateVariationIsCutAtOnce(t *testing.T) {
	p := &counting{plan: func(*engine.Run) (int, bool) { return 1000, true }}
	s, c := lateSearcher(t, p)
	k := &shrinker{searcher: s, best: c, steps: shrinkSteps, failure: *s.run.Failure()}
	if same, _ := k.try(engine.Config{}); same || !k.spent() || p.steps[0] > askOften {
		t.Errorf("same: %v, spent: %v, after runs of %v steps", same, k.spent(), p.steps)
	}
}

func TestAFailureBeforeTheCutCounts(t *testing.T) {
	p := &counting{plan: func(*engine.Run) (int, bool) { return 10, false }}
	s, _ := lateSearcher(t, p)
	p.plan = func(r *engine.Run) (int, bool) {
		r.Report(engine.Failure{Kind: engine.Assertion, Message: "early"})
		return 1_000_000, false
	}
	if !s.attempt(&engine.Config{}) || s.judge(nil) || s.Found == nil {
		t.Errorf("the failure was lost, after runs of %v steps", p.steps)
	}
	for _, steps := range p.steps {
		if steps > 3*askInSearch {
			t.Errorf("runs of %v steps", p.steps)
		}
	}
}
