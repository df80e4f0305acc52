package engine_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

func TestAStarvedGoroutineRunsAfterPatienceSteps(t *testing.T) {
	const patience = 100
	for length, starves := range map[int]bool{patience - 1: false, 10 * patience: true} {
		r := execute(engine.Config{Patience: patience}, times(length, add(new(uint32))), nil)
		waited := int(r.Schedule.Segments[0].Steps)
		if r.Forced != starves || waited < min(length, patience) || waited >= 2*patience || r.Preemptions != 0 {
			t.Errorf("a loop of %d: %+v", length, r.Outcome)
		}
	}
}

func TestAWaiterIsStarvedEvenIfItsLockIsHeldWheneverAWindowEnds(t *testing.T) {
	x, mu := new(uint32), new(uint32)
	hog := times(250, lock(mu), add(x), add(x), unlock(mu))
	var seen uint32
	waiter := code{lock(mu), once(op.Unlock, mu, func() { seen, *mu = *x, 0 })}
	r := execute(engine.Config{Script: segments(0, 1, 1, 1), Patience: 100}, hog, waiter)
	if !r.Settled || seen == *x {
		t.Errorf("the waiter came after %d of %d adds", seen, *x)
	}
}

func TestAHoldOutlastsPatienceAndSpinsButNotYields(t *testing.T) {
	const length = 1000
	x := new(uint32)
	for _, c := range []struct {
		name string
		loop code
		hold int
		held bool
	}{
		{"adds", times(length, add(x)), 2 * length, true},
		{"loads", times(length, load(x)), 2 * length, true},
		{"adds past the hold", times(length, add(x)), length / 2, false},
		{"loads past the hold", times(length, load(x)), length / 2, false},
		{"adds and yields", times(length/2, add(x), once(op.Yield, nil, func() {})), 2 * length, false},
	} {
		r := execute(engine.Config{Patience: 100, Hold: c.hold}, c.loop, nil)
		if waited := r.Schedule.Segments[0].Steps; (waited >= length) != c.held || !r.Settled {
			t.Errorf("%s: the other goroutine waited for %d steps", c.name, waited)
		}
	}
}

func TestNoChoiceIsStarved(t *testing.T) {
	r := begin(engine.Config{Patience: 100, Limit: 1000}, 0)
	finish(r, nil, code{{op: op.Yield, do: func() bool { return r.Choose(2) == 1 }}})
	if verdict(r) != "ok" || !r.Forced || r.Steps <= 100 {
		t.Errorf("%s after %d steps", verdict(r), r.Steps)
	}
}

func TestExpiredIsAskedOnceAWindow(t *testing.T) {
	var answers []bool
	expired := func(quiet bool) bool {
		answers = append(answers, quiet)
		return quiet
	}
	r := execute(engine.Config{Patience: 10, Expired: expired}, append(times(15, add(new(uint32))), poll(new(uint32))))
	if !slices.Equal(answers, []bool{false, false, true}) || !r.Cut || r.Steps != 30 || verdict(r) != "ok" {
		t.Errorf("%s, quiet %v: %+v", verdict(r), answers, r.Outcome)
	}
}

func TestWhatBecomesOfALongRun(t *testing.T) {
	const (
		unchanged  = "nothing has changed"
		noNewValue = "no atomic has taken a new value"
		tooLong    = "one schedule took more than"
	)
	x, zero := new(uint32), new(uint32)
	stuck := code{poll(zero)}
	toggle := code{forever(storeOp, x, func() { *x ^= 1 })}
	count := code{forever(addOp, x, func() { *x++ })}
	for _, c := range []struct {
		name            string
		limit, patience int
		program         []code
		verdict, why    string
		steps           int
	}{
		{"a loop within the limit", 1000, 10, []code{times(999, load(x))}, "ok", "", 999},
		{"a poll", 1000, 10, []code{stuck}, "livelock", unchanged, 1000},
		{"a poll after a change", 1000, 10, []code{append(times(7, add(x)), stuck...)}, "livelock", unchanged, 1007},
		{"a poll with little fairness", 1000, 11, []code{stuck}, "livelock", unchanged, 1000},
		{"two values in turn", 1000, 10, []code{toggle}, "livelock", noNewValue, 3000},
		{"two values with little fairness", 1000, 11, []code{toggle}, "livelock", noNewValue, 4000},
		{"ever new values", 1000, 10, []code{count}, "abandoned", tooLong, 3000},
		{"a poll after many changes", 60_000, 10, []code{append(times(99_999, add(x)), stuck...)}, "livelock", unchanged, 159_999},
		{"a poll after a stress test", 60_000, 10, []code{append(times(100_000, add(x)), stuck...)}, "abandoned", tooLong, 160_000},
		{"too few steps for all to run", 4, 10, slices.Repeat([]code{stuck}, 20), "abandoned", tooLong, 12},
		{"a poll after goroutine 0 has ended", 1000, 10, []code{nil, stuck}, "ok", "", 5000},
	} {
		r := execute(engine.Config{Limit: c.limit, Patience: c.patience}, c.program...)
		var why string
		if f := r.Failure(); f != nil {
			why = f.Message
		} else if a := r.Abandoned(); a != nil {
			why = a.Reason
		}
		if verdict(r) != c.verdict || !strings.Contains(why, c.why) || r.Steps != c.steps {
			t.Errorf("%s: %s after %d steps (%s), want %s after %d", c.name, verdict(r), r.Steps, why, c.verdict, c.steps)
		}
	}
}

func TestAScriptThatStarvesIsDroppedAtTheLimit(t *testing.T) {
	flag := new(uint32)
	r := execute(engine.Config{Script: segments(0, 1<<30), Limit: 1000}, code{poll(flag)}, code{store(flag, 1)})
	if verdict(r) != "ok" || !r.Diverged || !r.Settled || r.Steps < 1000 {
		t.Errorf("%s: %+v", verdict(r), r.Outcome)
	}
}
