package model_test

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/model"
)

// A script is calls in a row, each with the one result that is right. A line is
// "Op args = results", where the results may be "waits".
func parseScript(script string) (h history.History) {
	for i, line := range strings.Split(script, ";") {
		call, results, _ := strings.Cut(line, "=")
		words := strings.Fields(call)
		o := history.Operation{Call: history.Call{Op: words[0]}, Start: int64(2 * i), End: int64(2*i + 1)}
		for _, word := range words[1:] {
			n, _ := strconv.Atoi(word)
			o.Call.Args = append(o.Call.Args, n)
		}
		for _, word := range strings.Fields(results) {
			n, _ := strconv.Atoi(word)
			o.Result.Value += n
			o.Result.OK, o.Result.Waiting = word == "true", word == "waits"
		}
		h = append(h, o)
	}
	return h
}

// holdsTo checks that spec allows the script, and no change to any result of it.
func holdsTo[S any](t *testing.T, spec model.Spec[S], script string) {
	t.Helper()
	h := parseScript(script)
	if got := spec.Check(h, time.Hour); got != model.Linearizable {
		t.Fatalf("the script is %v", got)
	}
	for i, o := range h {
		right := o.Result
		wrong := []history.Result{{Waiting: !right.Waiting}, {Value: right.Value, OK: !right.OK}, {Value: right.Value, OK: right.OK, Text: "x"}}
		if right.OK || right.Value != 0 { // the value that comes with false may be anything
			wrong = append(wrong, history.Result{Value: right.Value + 1, OK: right.OK})
		}
		for _, h[i].Result = range wrong {
			if got := spec.Check(h[:i+1], time.Hour); got != model.NotLinearizable {
				t.Errorf("call %d, %v = %v, is %v", i, o.Call, h[i].Result, got)
			}
		}
		h[i].Result = right
	}
	for _, signature := range spec.Ops {
		if name, _, _ := strings.Cut(signature, "("); !strings.Contains(script, name) {
			t.Errorf("the script does not call %s", name)
		}
	}
}

func TestRegister(t *testing.T) {
	holdsTo(t, model.Register(), `Load = 0; Store 3; Load = 3; Swap 4 = 3; CompareAndSwap 3 5 = false; Load = 4;
		CompareAndSwap 4 5 = true; Load = 5`)
}

func TestCounter(t *testing.T) {
	holdsTo(t, model.Counter(), `Load = 0; Dec; Load = -1; Add 5 = 4; Inc; Add 0 = 5; Load = 5`)
}

func TestSet(t *testing.T) {
	holdsTo(t, model.Set(), `Contains 1 = false; Remove 1 = false; Add 1 = true; Add 1 = false; Contains 2 = false;
		Add 2 = true; Remove 1 = true; Contains 1 = false; Contains 2 = true`)
}

func TestStack(t *testing.T) {
	holdsTo(t, model.Stack(), `Pop = 0 false; Peek = 0 false; Push 1; Push 2; Len = 2; Peek = 2 true; Pop = 2 true;
		Push 3; Pop = 3 true; Pop = 1 true; Len = 0`)
}

func TestQueue(t *testing.T) {
	holdsTo(t, model.Queue(0), `Take = waits; Dequeue = 0 false; Peek = 0 false; Enqueue 1; Offer 2 = true; Enqueue 3;
		Len = 3; Peek = 1 true; Take = 1; Dequeue = 2 true; Take = 3; Take = waits`)
	holdsTo(t, model.Queue(2), `Enqueue 1; Offer 2 = true; Offer 3 = false; Enqueue 4 = waits; Len = 2; Take = 1;
		Enqueue 5; Peek = 2 true; Dequeue = 2 true; Take = 5; Len = 0`)
}

func TestAStepLeavesItsStateAlone(t *testing.T) {
	for _, spec := range []model.Spec[[]int]{model.Queue(0), model.Stack()} {
		name, _, _ := strings.Cut(spec.Ops[0], "(")
		state := append(make([]int, 0, 8), 1)
		first, _ := spec.Step(state, history.Call{Op: name, Args: []int{2}}, history.Result{})
		spec.Step(state, history.Call{Op: name, Args: []int{7}}, history.Result{})
		if state[0] != 1 || first[0]+first[1] != 3 {
			t.Errorf("%s: the states are now %v and %v", name, state, first)
		}
	}
}

func TestCallsThatOverlapGoInEitherOrder(t *testing.T) {
	spec, h := model.Queue(0), parseScript(`Enqueue 1; Enqueue 2; Take = 2; Take = 1`)
	if got := spec.Check(h, time.Hour); got != model.NotLinearizable {
		t.Errorf("in a row they are %v", got)
	}
	h[0].End = h[1].Start
	if got := spec.Check(h, time.Hour); got != model.Linearizable {
		t.Errorf("side by side they are %v", got)
	}
}
