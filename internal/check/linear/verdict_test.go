package linear

import (
	"strings"
	"testing"
	"time"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/catalog/specimen"
	"github.com/heddle-go/heddle/internal/machine/coro"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/internal/search/seed"
	"github.com/heddle-go/heddle/model"
	"github.com/heddle-go/heddle/sched"
)

type adder interface{ Add(delta int) int }

// counterSubject has one operation, Add.
func counterSubject(broken bool, judge Judge) *Subject {
	add := func(c any, args []int) history.Result { return history.Result{Value: c.(adder).Add(args[0])} }
	return &Subject{
		New: func(s sched.Scheduler, _ int) any {
			if broken {
				return specimen.LostUpdate{Counter: specimen.NewCounter(s)}
			}
			return specimen.NewCounter(s)
		},
		Ops: []Op{{Name: "Add", Arity: 1, Returns: Value, Do: add}}, Least: 1, Judge: judge,
	}
}

func searchTwoAdds(t *testing.T, subject *Subject) (result search.Result, p *Program) {
	t.Helper()
	add := []scenario.Call{{Op: "Add", Args: []int{1}}}
	cfg := search.Config{Seed: seed.Number(1), Runs: 300, Strategy: "random", Fixed: &scenario.Scenario{Parallel: [][]scenario.Call{add, add}}}
	m := coro.New()
	p = New(subject, m)
	if why := m.Supervise(func() { result = search.Run(p, cfg) }); why != nil {
		t.Fatal(why)
	}
	return result, p
}

func TestUndecidedHistoryIsShownAndNeverPassed(t *testing.T) {
	defer func(limit time.Duration) { judgeLimit = limit }(judgeLimit)
	judgeLimit = 0
	result, _ := searchTwoAdds(t, counterSubject(true, BySpec(model.Counter())))
	if result.Verdict() != search.Unchecked {
		t.Fatalf("the verdict is %s", result.Verdict())
	}
	for _, want := range []string{"1 history of", "undecided", "Add(1) = 1 in goroutine 1", "Add(1) = 1 in goroutine 2"} {
		if !strings.Contains(result.Reason.Reason, want) {
			t.Errorf("%q lacks %q", result.Reason.Reason, want)
		}
	}
}

func TestSpecThatPanicsLeavesTheSubjectUnchecked(t *testing.T) {
	result, _ := searchTwoAdds(t, counterSubject(false, BySpec(model.Map())))
	if result.Verdict() != search.Unchecked || !strings.Contains(result.Reason.Reason, `the spec panicked: model: this spec has no operation "Add"`) {
		t.Errorf("%s: %s", result.Verdict(), result.Reason)
	}
}

// counting is a judge that counts how often it is asked of each history.
type counting struct {
	Judge
	asked map[[6]int64]int
}

func (j counting) Check(h history.History, limit time.Duration) model.Verdict {
	j.asked[[6]int64{h[0].Start, h[0].End, int64(h[0].Result.Value), h[1].Start, h[1].End, int64(h[1].Result.Value)}]++
	return j.Judge.Check(h, limit)
}

func TestVerdictsAreRemembered(t *testing.T) {
	judge := counting{BySpec(model.Counter()), map[[6]int64]int{}}
	result, p := searchTwoAdds(t, counterSubject(false, judge))
	if result.Verdict() != search.Incomplete || len(judge.asked) != 6 || p.Histories() > int(result.Schedules)/4 {
		t.Errorf("%s, with %d questions on these histories: %v", result.Verdict(), p.Histories(), judge.asked)
	}
}

func TestExplanationNamesTheResultThatNoOrderExplains(t *testing.T) {
	_, p := searchTwoAdds(t, counterSubject(true, BySpec(model.Counter())))
	explanation := p.Explanation()
	if !strings.Contains(explanation.Reason, "must return 2, not 1.") || explanation.Calls[0].Suspect == explanation.Calls[1].Suspect {
		t.Errorf("%s %+v", explanation.Reason, explanation.Calls)
	}
	if !strings.Contains(explanation.Picture, "Add(1) = 1") {
		t.Error("porcupine's picture lacks the calls")
	}
}
