package coro_test

import (
	"reflect"
	"runtime"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/machine/coro"
	"github.com/heddle-go/heddle/sched"
)

// counting is a program of long loops round a counter, broken by every other kind of step.
type counting struct {
	m        *coro.Machine
	r        *engine.Run
	counters [2]sched.Int64
	mu       sched.Mutex
	sums     []int64
	calls    int
	unheard  int // steps that the run had not heard of when they were done
}

func (c *counting) goroutine(seed uint64, children int) {
	dice, s := rng.Stream(seed), sched.Scheduler(c.m)
	for range children {
		seed := dice.Uint64()
		defer sched.Go(s, func() { c.goroutine(seed, 0) }).Join()
	}
	for range 1 + dice.Intn(4) {
		c.add(&c.counters[dice.Intn(8)/7], dice.Intn(150))
		switch dice.Intn(24) {
		case 0:
			c.mu.Lock(s)
			c.add(&c.counters[0], 20)
			c.mu.Unlock(s)
		case 1:
			for c.counters[1].Load(s) == 0 {
			}
		case 2:
			call := c.calls
			c.calls++
			c.m.Invoke(call, false)
			c.add(&c.counters[0], 20)
			c.m.Return(call)
		case 3:
			sched.Go(s, func() { c.add(&c.counters[0], 30) })
		case 4:
			sched.Yield(s)
		case 5, 8, 9:
			for polled := &c.counters[dice.Intn(2)]; dice.Intn(20) > 0; c.add(&c.counters[0], 1) {
				polled.Load(s)
			}
		case 6:
			c.sums = append(c.sums, int64(sched.Rand(s)))
		case 7:
			[]func(){runtime.Goexit, func() { panic("boom") }, func() { c.m.Fail(engine.Assertion, "no") }}[dice.Intn(3)]()
		}
	}
}

func (c *counting) add(counter *sched.Int64, times int) {
	for range times {
		before := c.r.Steps
		if c.sums = append(c.sums, counter.Add(c.m, 1)); c.r.Steps == before && !c.r.Over() {
			c.unheard++
		}
	}
}

func TestAStreakChangesNothingInARun(t *testing.T) {
	m := coro.New()
	defer m.Close()
	run := func(seed uint64, strategy sched.Strategy) *counting {
		c, dice := &counting{m: m, r: new(engine.Run)}, rng.Stream(seed)
		c.r.Begin(engine.Config{Strategy: strategy, Seed: seed, Patience: 5 << dice.Intn(10), Limit: 100 << dice.Intn(6)})
		m.Execute(c.r, func() { c.goroutine(dice.Uint64(), dice.Intn(11)) })
		if c.r.Failure() != nil {
			c.r.Failure().Stack = nil
		}
		return c
	}
	steps, unheard := 0, 0
	for i := range uint64(600) {
		seed := rng.Mix(i, 0)
		// The engine does not know Uniform in a wrapper, and takes no short cut.
		got, want := run(seed, new(engine.Uniform)), run(seed, struct{ sched.Strategy }{new(engine.Uniform)})
		if want.unheard > 0 || !reflect.DeepEqual(got.r.Outcome, want.r.Outcome) || !reflect.DeepEqual(got.sums, want.sums) {
			t.Fatalf("program %d ran as\n%+v, want\n%+v", i, got.r.Outcome, want.r.Outcome)
		}
		steps, unheard = steps+got.r.Steps, unheard+got.unheard
	}
	if unheard < steps/10 {
		t.Errorf("only %d of %d steps were in streaks", unheard, steps)
	}
}
