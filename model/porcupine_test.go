package model_test

import (
	"context"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/model"
)

var twoCalls = history.History{
	{Call: history.Call{Op: "Slow"}, Start: 0, End: 1},
	{Call: history.Call{Op: "Wrong"}, Start: 2, End: 3},
}

func always(ok bool) porcupine.Model {
	return porcupine.Model{
		Init:        func() any { return 0 },
		Step:        func(state, _, _ any) (bool, any) { return !ok, state },
		StepContext: func(_ context.Context, state, _, _ any) (bool, any) { return ok, state },
	}
}

func TestStepContextBeatsStep(t *testing.T) {
	for _, ok := range []bool{false, true} {
		spec := model.FromPorcupine(always(ok))
		if got := spec.Check(twoCalls, time.Minute); (got == model.Linearizable) != ok {
			t.Errorf("StepContext says %t, and the history is %v", ok, got)
		}
		if got := porcupine.CheckOperations(spec.Porcupine(), twoCalls.Porcupine()); got != ok {
			t.Errorf("StepContext says %t, and porcupine %t", ok, got)
		}
	}
}

func TestStepThatIsReplacedBeatsStepContext(t *testing.T) {
	spec := model.FromPorcupine(always(true))
	spec.Step = func(state any, _ history.Call, _ history.Result) (any, bool) { return state, false }
	if got := spec.Check(twoCalls, time.Minute); got != model.NotLinearizable {
		t.Errorf("the history is %v", got)
	}
}

// The step of Slow returns only once it is cancelled, and what it says then must not count.
func TestStepContextIsCancelled(t *testing.T) {
	each := func(all []porcupine.Operation) [][]porcupine.Operation {
		return [][]porcupine.Operation{all[:1], all[1:]}
	}
	for _, c := range []struct {
		name      string
		says      bool
		partition func([]porcupine.Operation) [][]porcupine.Operation
		limit     time.Duration
		want      model.Verdict
	}{
		{"by the limit, and says yes", true, nil, time.Millisecond, model.Undecided},
		{"by the limit, and says no", false, nil, time.Millisecond, model.Undecided},
		{"by another part that fails", true, each, time.Hour, model.NotLinearizable},
	} {
		spec := model.FromPorcupine(porcupine.Model{
			Init:      func() any { return 0 },
			Partition: c.partition,
			StepContext: func(ctx context.Context, state, call, _ any) (bool, any) {
				if call.(history.Call).Op == "Wrong" {
					return false, state
				}
				<-ctx.Done()
				return c.says, state
			},
		})
		if got := spec.Check(twoCalls, c.limit); got != c.want {
			t.Errorf("cancelled %s: %v, want %v", c.name, got, c.want)
		}
	}
}
