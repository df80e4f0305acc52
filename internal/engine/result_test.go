package engine_test

import (
	"errors"
	"slices"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

func TestWhichResultCounts(t *testing.T) {
	type call = func(*engine.Run)
	fail := func(k engine.Kind) call { return func(r *engine.Run) { r.Fail(k, "") } }
	report := func(k engine.Kind) call { return func(r *engine.Run) { r.Report(engine.Failure{Kind: k}) } }
	abandon := func(r *engine.Run) { r.Abandon(engine.Abandoned{}) }
	void := func(r *engine.Run) { r.Void(engine.Abandoned{}) }
	takeBack := (*engine.Run).Withdraw
	allow := (*engine.Run).AllowBlocked
	r := new(engine.Run) // Begin must clear each result
	for _, c := range []struct {
		name  string
		calls []call
		want  string
		over  bool
	}{
		{"the first failure", []call{fail(engine.Panic), fail(engine.Race), abandon}, "panic", true},
		{"abandoned first", []call{abandon, fail(engine.Panic)}, "abandoned", true},
		{"a void failure", []call{fail(engine.Deadlock), void}, "abandoned", true},
		{"an allowed deadlock", []call{fail(engine.Deadlock), allow}, "ok", true},
		{"a failure after an allowed deadlock", []call{fail(engine.Deadlock), allow, fail(engine.Linearizability)}, "linearizability", true},
		{"a failure taken back", []call{fail(engine.Livelock), takeBack}, "ok", true},
		{"abandoning taken back", []call{abandon, takeBack}, "ok", true},
		{"an excused report", []call{report(engine.Assertion), fail(engine.Race), (*engine.Run).Excuse}, "ok", true},
		{"the first report", []call{report(engine.Assertion), report(engine.Leak)}, "assertion", false},
		{"a report and a failure", []call{report(engine.Assertion), fail(engine.Deadlock)}, "assertion", true},
		{"a report and a race", []call{report(engine.Assertion), fail(engine.Race)}, "race", true},
		{"a report, abandoned", []call{report(engine.Assertion), abandon}, "assertion", true},
		{"a report in a void run", []call{report(engine.Assertion), fail(engine.Race), void}, "assertion", true},
		{"nothing", nil, "ok", false},
	} {
		r.Begin(engine.Config{})
		for _, call := range c.calls {
			call(r)
		}
		over := r.Step(op.Yield, nil) == nil
		if verdict(r) != c.want || over != c.over || r.Failure() != nil && r.Abandoned() != nil {
			t.Errorf("%s: got %+v and %v, over %v; want %s", c.name, r.Failure(), r.Abandoned(), over, c.want)
		}
	}
}

func TestAFailureBlamesTheGoroutineThatRuns(t *testing.T) {
	r := begin(engine.Config{Script: segments(1, 1)}, 1)
	r.Step(op.Yield, nil)
	r.Report(engine.Failure{Kind: engine.Assertion})
	r.Fail(engine.Panic, "")
	if f := r.Ending(); f.Kind != engine.Panic || f.Goroutine != 1 || len(f.Stack) == 0 {
		t.Errorf("during the run: %+v", f)
	}
	r = execute(engine.Config{}, nil)
	r.Fail(engine.Linearizability, "")
	if f := r.Failure(); f.Goroutine != -1 || f.Stack != nil {
		t.Errorf("after the run: %+v", f)
	}
}

func TestADeadlockOfSomeGoroutinesNamesThem(t *testing.T) {
	r := begin(engine.Config{}, 1)
	sleeper := r.Current()
	sleeper.Timed = true
	r.Block()
	r.FailBlocked("", []*engine.G{sleeper})
	if f := r.Failure(); f.Kind != engine.Deadlock || !slices.Equal(f.Blocked, []int32{0}) || !sleeper.Stuck() {
		t.Errorf("got %+v", f)
	}
}

func TestPanicMessage(t *testing.T) {
	for value, want := range map[any]string{
		"boom":             "boom",
		errors.New("gone"): "gone",
		[2]int{}:           "a value of type [2]int",
	} {
		if got := engine.PanicMessage(value); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
