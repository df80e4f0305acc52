package checks_test

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/internal/dev/expect"
	"github.com/heddle-go/heddle/sched"
)

// both runs a and b side by side.
func both(s sched.Scheduler, a, b func()) {
	first, second := sched.Go(s, a), sched.Go(s, b)
	first.Join()
	second.Join()
}

func countTwice(s sched.Scheduler, broken bool) int64 {
	var n sched.Int64
	add := func() { n.Add(s, 1) }
	if broken {
		add = func() { n.Store(s, n.Load(s)+1) }
	}
	both(s, add, add)
	return n.Load(s)
}

func TestExploreFindsEachKindAndPassesItsTwin(t *testing.T) {
	for wanted, body := range map[string]func(t testing.TB, s sched.Scheduler, broken bool){
		"the count is 1": func(t testing.TB, s sched.Scheduler, broken bool) {
			if n := countTwice(s, broken); n != 2 {
				t.Errorf("the count is %d", n)
			}
		},
		"seen too early": func(t testing.TB, s sched.Scheduler, broken bool) {
			var ready, data sched.Bool
			first, second := &data, &ready
			if broken {
				first, second = second, first
			}
			both(s, func() { first.Store(s, true); second.Store(s, true) }, func() {
				if ready.Load(s) && !data.Load(s) {
					t.Fatal("seen too early")
				}
			})
		},
		"nil pointer dereference": func(_ testing.TB, s sched.Scheduler, broken bool) {
			var p sched.Pointer[int]
			p.Init(new(int))
			both(s, func() {
				if seen := p.Load(s); seen != nil && broken {
					*p.Load(s)++
				}
			}, func() { p.Store(s, nil) })
		},
		"heddle: deadlock": func(_ testing.TB, s sched.Scheduler, broken bool) {
			var a, b sched.Mutex
			hold := func(outer, inner *sched.Mutex) func() {
				return func() {
					outer.Lock(s)
					defer outer.Unlock(s)
					inner.Lock(s)
					defer inner.Unlock(s)
				}
			}
			other := hold(&a, &b)
			if broken {
				other = hold(&b, &a)
			}
			both(s, hold(&a, &b), other)
		},
		"heddle: livelock": func(_ testing.TB, s sched.Scheduler, broken bool) {
			var done sched.Bool
			both(s, func() { done.Store(s, countTwice(s, broken) == 2) }, func() {
				for !done.Load(s) {
					sched.Yield(s)
				}
			})
		},
		"goroutine leak": func(_ testing.TB, s sched.Scheduler, broken bool) {
			var p sched.Parker
			sched.Go(s, func() { p.Park(s) })
			if countTwice(s, broken) == 2 {
				p.Unpark(s)
			}
		},
	} {
		t.Run(wanted, func(t *testing.T) {
			explore := func(broken bool) func(testing.TB) {
				return func(t testing.TB) {
					checks.Explore(t, func(t testing.TB, s sched.Scheduler) { body(t, s, broken) }, checks.Setting("steps", "2000"))
				}
			}
			expect.Failure(t, explore(true), wanted, "explore_test.go:", "Replay: go test")
			passes(t, "1000", explore(false))
		})
	}
}

func mustBeTwo(t testing.TB, n int64) {
	t.Helper()
	if n != 2 {
		t.Fatalf("%d is not 2", n)
	}
}

func TestExploreShowsTheFailingScheduleAlone(t *testing.T) {
	var line int
	said := expect.Failure(t, func(t testing.TB) {
		checks.Explore(t, func(t testing.TB, s sched.Scheduler) {
			n := countTwice(s, true)
			t.Log("counted", n)
			_, _, line, _ = runtime.Caller(0)
			mustBeTwo(t, n)
			t.Log("after the failure")
		})
	}, "counted 1")
	if place := fmt.Sprintf("failed at explore_test.go:%d", line+1); !strings.Contains(said, place) {
		t.Errorf("the report lacks %q", place)
	}
	if strings.Contains(said, "counted 2") || strings.Contains(said, "after the failure") {
		t.Error("the log has more than the failing schedule's")
	}
}

func TestExploreCleansUpEachSchedule(t *testing.T) {
	var order []string
	passes(t, "10", func(t testing.TB) {
		checks.Explore(t, func(t testing.TB, s sched.Scheduler) {
			order = nil
			ctx := t.Context()
			t.Cleanup(func() { order = append(order, "first") })
			t.Cleanup(func() { order = append(order, fmt.Sprint(ctx.Err())) })
			mustBeTwo(t, countTwice(s, false))
		})
	})
	if want := []string{"context canceled", "first"}; !slices.Equal(order, want) {
		t.Errorf("cleanups %q, want %q", order, want)
	}
}

func TestExploreNeverPassesWhatItDidNotCheck(t *testing.T) {
	explore := func(body func(testing.TB, sched.Scheduler), options ...checks.Option) func(testing.TB) {
		return func(t testing.TB) { checks.Explore(t, body, options...) }
	}
	for wanted, check := range map[string]func(testing.TB){
		"the body is nil":                          explore(nil),
		"checks.Atomic is not one of its options":  explore(func(testing.TB, sched.Scheduler) {}, checks.Atomic("Len")),
		"unchecked: the body called Skip":          explore(func(t testing.TB, _ sched.Scheduler) { t.Skip() }),
		"unchecked: the body started no goroutine": explore(func(_ testing.TB, s sched.Scheduler) { new(sched.Int64).Add(s, 1) }),
		"unmodified code needs `heddle test`": explore(func(_ testing.TB, s sched.Scheduler) {
			var mu sync.Mutex
			both(s, mu.Lock, func() { mu.TryLock() }) // a lock that takes no step
		}),
		"not started with sched.Go": explore(func(_ testing.TB, s sched.Scheduler) {
			var group sync.WaitGroup
			group.Go(func() { new(sched.Int64).Add(s, 1) })
			group.Wait()
		}),
		"use the t that the body is given": func(outer testing.TB) {
			checks.Explore(outer, func(_ testing.TB, s sched.Scheduler) {
				if countTwice(s, true) != 2 {
					outer.Fail()
				}
			})
		},
	} {
		t.Run(wanted, func(t *testing.T) { expect.Failure(t, check, wanted) })
	}
}

// roundRobin gives each goroutine a step in turn.
type roundRobin struct{ last, schedules int32 }

func (s *roundRobin) Begin(uint64) { s.last, s.schedules = 0, s.schedules+1 }

func (s *roundRobin) Choose(int) int { return 0 }

func (s *roundRobin) Pick(ready []sched.Candidate, _ int) int {
	next := 0
	for i, c := range ready {
		// As unsigned numbers, those that have had their turn come last.
		if uint32(c.Goroutine-s.last-1) < uint32(ready[next].Goroutine-s.last-1) {
			next = i
		}
	}
	s.last = ready[next].Goroutine
	return next
}

func TestOwnStrategy(t *testing.T) {
	strategy := new(roundRobin)
	explore := func(broken bool) func(testing.TB) {
		return func(t testing.TB) {
			checks.Explore(t, func(t testing.TB, s sched.Scheduler) { mustBeTwo(t, countTwice(s, broken)) }, checks.Strategy(strategy))
		}
	}
	passes(t, "25", explore(false), "25 schedules", "custom")
	if strategy.schedules != 25 {
		t.Errorf("the strategy began %d schedules of 25", strategy.schedules)
	}
	expect.Failure(t, explore(true), "(schedule 1,")
}

func TestOptionsAreSettingsThatVariablesBeat(t *testing.T) {
	check := func(t testing.TB) {
		checks.Map(t, newTable[int, int], checks.Runs(77), checks.Time(0), checks.Setting("strategy", "pos"))
	}
	passes(t, "", check, "in 77 schedules", "pos")
	passes(t, "33", check, "in 33 schedules")
}
