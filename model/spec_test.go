package model_test

import (
	"testing"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/model"
)

// TestCheckAgreesWithPorcupine guards the pass that spares most histories a search.
func TestCheckAgreesWithPorcupine(t *testing.T) {
	spec := model.Map()
	random := rng.Stream(1)
	seen := map[model.Verdict]int{}
	for range 3000 {
		h := make(history.History, 1+random.Intn(5))
		for i := range h {
			start := int64(random.Intn(6))
			call := history.Call{Op: spec.Ops[random.Intn(len(spec.Ops))], Args: []int{random.Intn(2), 1 + random.Intn(2), 1 + random.Intn(2)}}
			h[i] = history.Operation{Goroutine: i, Call: call, Start: start, End: start + int64(random.Intn(6))}
			for { // a result that some state gives
				h[i].Result = history.Result{Value: random.Intn(3), OK: random.Intn(2) == 0}
				value := random.Intn(3)
				if _, ok := spec.Step(model.Entry{Value: value, Present: value > 0}, call, h[i].Result); ok {
					break
				}
			}
		}
		got := spec.Check(h, time.Minute)
		if want := porcupine.CheckOperations(spec.Porcupine(), h.Porcupine()); got == model.Undecided || want != (got == model.Linearizable) {
			t.Fatalf("%v: %v, and porcupine says %t", h, got, want)
		}
		seen[got]++
	}
	if seen[model.Linearizable] < 500 || seen[model.NotLinearizable] < 500 {
		t.Errorf("the verdicts are too one-sided to tell: %v", seen)
	}
}

func TestMapSpec(t *testing.T) {
	type result = history.Result
	absent := model.Entry{}
	five := model.Entry{Value: 5, Present: true}
	six := model.Entry{Value: 6, Present: true}
	sawFive, yes := result{Value: 5, OK: true}, result{OK: true}
	for _, c := range []struct {
		op                   string
		args                 []int
		ifAbsent, ifFive     result
		fromAbsent, fromFive model.Entry
	}{
		{"Load", nil, result{}, sawFive, absent, five},
		{"Contains", nil, result{}, yes, absent, five},
		{"Store", []int{6}, result{}, result{}, six, six},
		{"Swap", []int{6}, result{}, sawFive, six, six},
		{"LoadOrStore", []int{6}, result{Value: 6}, sawFive, six, five},
		{"LoadOrCompute", []int{6}, result{Value: 6}, sawFive, six, five},
		{"Delete", nil, result{}, result{}, absent, absent},
		{"LoadAndDelete", nil, result{}, sawFive, absent, absent},
		{"CompareAndSwap", []int{5, 6}, result{}, yes, absent, six},
		{"CompareAndSwap", []int{0, 6}, result{}, result{}, absent, five},
		{"CompareAndDelete", []int{5}, result{}, yes, absent, absent},
		{"CompareAndDelete", []int{0}, result{}, result{}, absent, five},
		{"Replace", []int{6}, result{}, sawFive, absent, six},
		{"Compute", []int{6}, result{}, sawFive, six, six},
		{"Compute", []int{0}, result{}, sawFive, absent, absent},
		{"ComputeIfPresent", []int{6}, result{}, sawFive, absent, six},
		{"Merge", []int{5, 6}, result{}, sawFive, five, six},
	} {
		call := history.Call{Op: c.op, Args: append([]int{1}, c.args...)}
		step := func(from model.Entry, r result, to model.Entry) {
			if next, ok := model.Map().Step(from, call, r); !ok || next != to {
				t.Errorf("%v = %v from %v: %v, %t; want %v", call, r, from, next, ok, to)
			}
			r.OK = !r.OK
			if _, ok := model.Map().Step(from, call, r); ok {
				t.Errorf("%v = %v is allowed from %v", call, r, from)
			}
		}
		step(absent, c.ifAbsent, c.fromAbsent)
		step(five, c.ifFive, c.fromFive)
	}
}
