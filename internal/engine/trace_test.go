package engine_test

import (
	"fmt"
	"slices"
	"testing"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// steps returns the events that are steps.
func steps(events []engine.Event) []engine.Event {
	return slices.DeleteFunc(slices.Clone(events), func(e engine.Event) bool { return e.Beside })
}

func TestATraceHasEachStepAndHowTheRunEnded(t *testing.T) {
	x, mu := new(uint32), new(uint32)
	r := execute(engine.Config{Trace: true}, code{store(x, 5), store(x, 5), lock(mu)}, code{add(x), lock(mu)})
	trace := r.Trace()
	r.Begin(engine.Config{Trace: true}) // the trace outlives the run
	r.Step(op.Yield, nil)

	var got []string
	for _, e := range trace.Events {
		got = append(got, fmt.Sprintf("%d g%d %v #%d %d>%d %v %v", e.Step, e.Goroutine, e.Op, e.Object, e.Before, e.After, e.Word, e.Changed))
		if !e.Beside && len(e.Stack) == 0 {
			t.Errorf("step %d has no stack", e.Step)
		}
	}
	want := []string{
		"0 g0 go #0 0>0 [0 0] false",
		"1 g0 store #1 0>5 [0 0] true",
		"2 g0 store #1 5>5 [0 0] false",
		"3 g0 lock #2 0>0 [0 1] true",
		"3 g0 exit #0 0>0 [0 0] false",
		"4 g1 start #0 0>0 [0 0] false",
		"5 g1 add #1 5>6 [0 0] true",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
	last := trace.Goroutines[1]
	if !trace.Goroutines[0].Done || !last.Stuck || last.Op != op.Lock || trace.Addresses[last.Objects[0]] != unsafe.Pointer(mu) {
		t.Errorf("ended as %+v", trace.Goroutines)
	}
}

func TestWhereATraceEnds(t *testing.T) {
	for _, c := range []struct {
		name   string
		report bool
		ending engine.Kind
		steps  int
	}{
		{name: "at the end", ending: engine.Panic, steps: 2},
		{name: "at a report", report: true, ending: engine.Panic, steps: 1},
		{name: "at a race after a report", report: true, ending: engine.Race, steps: 2},
	} {
		r := begin(engine.Config{Trace: true}, 0)
		r.Step(op.Yield, nil)
		if c.report {
			r.Report(engine.Failure{Kind: engine.Assertion})
		}
		r.Step(op.Yield, nil)
		r.Fail(c.ending, "")
		if trace := r.Trace(); trace.Steps != c.steps || len(trace.Events) != c.steps {
			t.Errorf("%s: %d steps and %d events, want %d", c.name, trace.Steps, len(trace.Events), c.steps)
		}
	}
}

func TestALongTraceKeepsItsHeadAndTail(t *testing.T) {
	const tail = engine.TraceHead + 100
	r := execute(engine.Config{Trace: true, TraceTail: tail}, times(tail+9, add(new(uint32))))
	kept := steps(r.Events)
	if len(kept) != engine.TraceHead+10 || kept[engine.TraceHead].Step != tail {
		t.Errorf("kept %d of %d steps", len(kept), r.Steps)
	}
}

func TestEventsAreKeptOnlyOnRequest(t *testing.T) {
	for record, want := range map[bool]int{false: 0, true: 2} {
		r := begin(engine.Config{Record: record}, 0)
		r.Step(op.Yield, nil)
		r.Step(op.Yield, nil)
		r.Global()
		if len(r.Events) != want || record && (r.Events[0].Global || !r.Events[1].Global || r.Events[1].Stack != nil) {
			t.Errorf("record %v: %+v", record, r.Events)
		}
	}
}

func TestTraceKeepsAPreemptionInTheMiddle(t *testing.T) {
	const at, tail = engine.TraceHead + 5_500, engine.TraceHead + 12_000
	script := engine.Schedule{Segments: []engine.Segment{{Goroutine: 0, Steps: at - 1}, {Goroutine: 1, Steps: 2}}}
	word := new(uint32)
	r := execute(engine.Config{Script: script, Trace: true, TraceTail: tail}, times(tail+9, add(word)), times(1, add(word)))
	traced := map[int]bool{}
	for _, e := range r.Trace().Events {
		traced[e.Step] = true
	}
	for step, want := range map[int]bool{engine.TraceHead: true, at - 3_000: false, at - 1_000: true, at: true, at + 1_000: true, tail - 1: false, tail: true} {
		if traced[step] != want {
			t.Errorf("step %d is traced: %v", step, traced[step])
		}
	}
}
