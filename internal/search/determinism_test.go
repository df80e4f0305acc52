package search_test

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/machine/coro"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/search/seed"
	"github.com/heddle-go/heddle/sched"
)

func TestStateLeftBehindIsNoBug(t *testing.T) {
	for _, limit := range []int{1, 100} {
		runs := 0
		res := explore(search.Config{Strategy: "random"}, func(s sched.Scheduler, assert func(bool, string)) {
			runs++
			counter(true)(s, assert)
			assert(runs <= limit, "full")
		})
		if res.Verdict() != search.Unchecked || res.Cause != search.Repeated || res.Failed.Message != "full" {
			t.Errorf("limit %d: %s", limit, describe(res))
		}
	}
}

func TestFailureThatWillNotRepeatIsNoPass(t *testing.T) {
	for _, failing := range []int{1, 2, 50} {
		runs := 0
		res := explore(search.Config{Strategy: "random"}, func(s sched.Scheduler, assert func(bool, string)) {
			runs++
			counter(true)(s, assert)
			assert(runs != failing, "once")
		})
		if res.Cause != search.Unrepeatable || res.Failed.Message != "once" {
			t.Errorf("run %d: %s", failing, describe(res))
		}
	}
}

// straying returns a program that takes one more step in the runs that strays
// picks, and sets line to that step's.
func straying(strays func(run int) bool, line *string) body {
	run := 0
	return func(s sched.Scheduler, _ func(bool, string)) {
		var n, other sched.Int64
		run++
		now := strays(run)
		parallel(s, 3, func(i int) {
			if n.Add(s, 1); i == 1 && now {
				_, _, here, _ := runtime.Caller(0)
				*line = fmt.Sprintf("determinism_test.go:%d.", here+2)
				other.Load(s)
			}
			n.Add(s, 1)
		})
	}
}

func TestNondeterminismIsLocated(t *testing.T) {
	coin := rand.New(rand.NewPCG(1, 2))
	for name, strays := range map[string]func(int) bool{
		"at random":    func(int) bool { return coin.IntN(2) == 0 },
		"in turns":     func(run int) bool { return run%2 == 0 },
		"now and then": func(run int) bool { return run%7 == 6 },
		"from then on": func(run int) bool { return run > 20 },
		"until then":   func(run int) bool { return run < 20 },
	} {
		for _, strategy := range search.Strategies() {
			var line string
			res := explore(search.Config{Strategy: strategy, Runs: 1000}, straying(strays, &line))
			if res.Verdict() != search.Incomplete || res.Schedules != 1000 || len(res.Notes) != 1 || !strings.Contains(res.Notes[0], line) {
				t.Errorf("%s, %s: %s, want %s", name, strategy, describe(res), line)
			}
		}
	}
}

func TestOneStrayRunIsNeverComplete(t *testing.T) {
	for _, strategy := range []string{"dfs", "dpor"} {
		res := explore(search.Config{Strategy: strategy, Runs: 500, Bounded: true, Preemptions: 1}, straying(func(run int) bool { return run == 13 }, new(string)))
		if res.Verdict() != search.Incomplete || len(res.Notes) != 1 || !strings.Contains(res.Notes[0], "determinism_test.go:") {
			t.Errorf("%s: %s", strategy, describe(res))
		}
	}
}

func TestOnceOnARarePathIsStillComplete(t *testing.T) {
	var r *engine.Run
	var once, other sched.Int32
	done := false
	m := coro.New()
	defer m.Close()
	res := search.Run(peeking{program{m, func(s sched.Scheduler, _ func(bool, string)) {
		var n sched.Int64
		parallel(s, 3, func(i int) {
			if n.Add(s, 1) == 3 && i == 0 {
				if s.Step(op.Once, unsafe.Pointer(&once)); done {
					r.Fruitless()
				} else {
					done = true
					other.Add(s, 1)
				}
			}
			n.Add(s, 1)
		})
	}}, &r}, search.Config{Strategy: "dpor", Runs: 1000})
	if !done || res.Verdict() != search.Complete || len(res.Notes) > 0 {
		t.Error(describe(res))
	}
}

func TestLazySetUpOnARarePathReplays(t *testing.T) {
	lazy := func() body {
		var once sched.Bool
		return func(s sched.Scheduler, assert func(bool, string)) {
			var n sched.Int64
			parallel(s, 2, func(i int) {
				v := n.Load(s)
				if i == 0 && v == 1 && !once.Load(s) {
					once.Store(s, true)
				}
				n.Store(s, v+1)
				n.Store(s, n.Load(s))
			})
			assert(n.Load(s) == 2, "lost update")
		}
	}
	for number := range uint64(8) {
		found := explore(search.Config{Seed: seed.Number(number)}, lazy())
		wantBug(t, found, engine.Assertion)
		if again := explore(search.Config{Seed: parse(t, found.Seed), Runs: 1}, lazy()); again.Verdict() != search.Bug {
			t.Errorf("seed %d: %s", number, describe(again))
		}
	}
}
