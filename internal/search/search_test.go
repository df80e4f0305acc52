package search_test

import (
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/machine/coro"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/search/seed"
	"github.com/heddle-go/heddle/sched"
)

func TestAutoFinishesOnlySmallPrograms(t *testing.T) {
	if res := explore(search.Config{}, counter(true)); res.Verdict() != search.Complete {
		t.Errorf("small: %s", describe(res))
	}
	res := explore(search.Config{}, func(s sched.Scheduler, _ func(bool, string)) {
		var n sched.Int64
		parallel(s, 3, func(int) {
			for range 20 {
				n.Add(s, 1)
			}
		})
	})
	if res.Verdict() != search.Incomplete || res.Schedules != 2000 {
		t.Errorf("large: %s", describe(res))
	}
}

func TestRunsAreNeverExceeded(t *testing.T) {
	for _, strategy := range search.Strategies() {
		for _, runs := range []int64{1, 2, 3, 50, 89} {
			res := explore(search.Config{Strategy: strategy, Runs: runs}, counter(true))
			if res.Verdict() != search.Incomplete || res.Schedules != runs {
				t.Errorf("%s with %d runs: %s", strategy, runs, describe(res))
			}
		}
	}
}

func TestDigestFollowsSeedAndShard(t *testing.T) {
	digest := func(number uint64, shard int) uint64 {
		return explore(search.Config{Strategy: "pos", Seed: seed.Number(number), Shard: shard, Shards: 2}, counter(true)).Digest
	}
	if a, b := digest(1, 0), digest(1, 0); a != b {
		t.Errorf("one seed gave the digests %x and %x", a, b)
	}
	if d := digest(1, 0); d == digest(2, 0) || d == digest(1, 1) {
		t.Error("another seed or shard gave the same digest")
	}
}

func TestLongLoopsAreNoLivelock(t *testing.T) {
	wantClean(t, explore(search.Config{Runs: 3}, func(s sched.Scheduler, _ func(bool, string)) {
		var n sched.Int64
		var mu sched.Mutex
		parallel(s, 2, func(int) {
			for range 50_000 {
				n.Load(s)
			}
			for range 50_000 {
				mu.Lock(s)
				mu.Unlock(s)
			}
		})
	}))
}

// Only the size of the work before it tells this loop from a livelock.
func TestStressTestThatEndsInReadsIsNoLivelock(t *testing.T) {
	for writes, want := range map[int]search.Verdict{10: search.Bug, 150_000: search.Unchecked} {
		res := explore(search.Config{Limit: 200_000}, func(s sched.Scheduler, _ func(bool, string)) {
			var n sched.Int64
			for range writes {
				n.Add(s, 1)
			}
			for range 300_000 {
				n.Load(s)
			}
		})
		if res.Verdict() != want {
			t.Errorf("after %d writes: %s", writes, describe(res))
		}
	}
}

func TestEndlessProgressIsUnchecked(t *testing.T) {
	res := explore(search.Config{Limit: 20_000}, func(s sched.Scheduler, _ func(bool, string)) {
		for n := new(sched.Int64); ; {
			n.Add(s, 1)
		}
	})
	if res.Cause != search.Uncontrolled {
		t.Error(describe(res))
	}
}

func TestBugBehindALongFiniteSpin(t *testing.T) {
	wantBug(t, explore(search.Config{}, func(s sched.Scheduler, assert func(bool, string)) {
		var flag sched.Bool
		sched.Go(s, func() { flag.Store(s, true) })
		for range 500 {
			flag.Load(s)
		}
		assert(flag.Load(s), "gave up waiting")
	}), engine.Assertion)
}

func TestRereadingIsNoSpin(t *testing.T) {
	res := explore(search.Config{Strategy: "dpor"}, func(s sched.Scheduler, _ func(bool, string)) {
		var words [8]sched.Int64
		parallel(s, 2, func(int) {
			for i := range 2 * len(words) {
				words[i%len(words)].Load(s)
			}
		})
	})
	if res.Verdict() != search.Complete || strings.Contains(res.Bounds.String(), "spin") {
		t.Error(describe(res))
	}
}

func TestLeakSettings(t *testing.T) {
	janitor := func(s sched.Scheduler, _ func(bool, string)) {
		sched.Go(s, func() { new(sched.Parker).Park(s) })
		sched.Yield(s)
	}
	before := runtime.NumGoroutine()
	idle := explore(search.Config{Strategy: "random"}, janitor)
	wantClean(t, idle)
	if left := idle.LeftOver; left.Count != 1 || len(left.Places) != 1 {
		t.Errorf("left over: %v", left)
	}
	wantBug(t, explore(search.Config{Leaks: search.LeaksAll}, janitor), engine.Leak)
	wantClean(t, explore(search.Config{Leaks: search.LeaksOff}, twins[len(twins)-1].build(false)))
	if after := runtime.NumGoroutine(); after > before+2 {
		t.Errorf("%d goroutines before, %d after", before, after)
	}
}

func TestNothingToInterleaveIsUnchecked(t *testing.T) {
	res := explore(search.Config{NeedPoints: true}, func(s sched.Scheduler, _ func(bool, string)) { parallel(s, 2, func(int) {}) })
	if res.Verdict() != search.Unchecked || res.Cause != search.NoPoints {
		t.Error(describe(res))
	}
}

func TestOneGoroutineRunsOnce(t *testing.T) {
	runs := 0
	res := explore(search.Config{}, func(s sched.Scheduler, _ func(bool, string)) { runs++; sched.Yield(s) })
	if runs != 1 || !res.Sequential || res.Verdict() != search.Complete {
		t.Errorf("%d runs: %s", runs, describe(res))
	}
}

type badStrategy struct{ engine.Serial }

func (badStrategy) Pick(ready []sched.Candidate, _ int) int { return len(ready) }

func TestStrategyOutOfRange(t *testing.T) {
	if res := explore(search.Config{Custom: badStrategy{}}, counter(true)); !strings.Contains(res.Reason.Reason, "Pick returned") {
		t.Error(describe(res))
	}
}

func TestAThousandGoroutines(t *testing.T) {
	const n = 1000
	crowd := func(fixed bool) body {
		return func(s sched.Scheduler, assert func(bool, string)) {
			var mu sched.Mutex
			var last sched.Int64
			count := 0
			parallel(s, n, func(i int) {
				mu.Lock(s)
				count++
				mu.Unlock(s)
				last.Store(s, int64(i))
			})
			assert(count == n && (fixed || last.Load(s) == n-1), "the youngest was not the last")
		}
	}
	for _, strategy := range search.Strategies() {
		res := explore(search.Config{Strategy: strategy, Runs: 4}, crowd(true))
		if wantClean(t, res); res.Schedules != 4 || res.Verdict() != search.Incomplete {
			t.Errorf("%s: %s", strategy, describe(res))
		}
		if long() {
			found := explore(search.Config{Strategy: strategy}, crowd(false))
			wantBug(t, found, engine.Assertion)
			wantBug(t, explore(search.Config{Seed: parse(t, found.Seed), Runs: 1}, crowd(false)), engine.Assertion)
		}
	}
}

func TestCompleteStatesItsBounds(t *testing.T) {
	spinning := func(s sched.Scheduler, _ func(bool, string)) {
		var flag sched.Bool
		sched.Go(s, func() { flag.Store(s, true) })
		for !flag.Load(s) {
		}
	}
	drawing := func(s sched.Scheduler, _ func(bool, string)) { parallel(s, 2, func(int) { sched.Rand(s) }) }
	outliving := func(s sched.Scheduler, _ func(bool, string)) {
		sched.Go(s, func() {
			for n := new(sched.Int64); ; {
				n.Add(s, 1)
			}
		})
	}
	const reduced = "every order of conflicting steps, assuming no data race"
	for _, c := range []struct {
		cfg  search.Config
		body body
		want string
	}{
		{search.Config{Strategy: "dpor"}, counter(true), reduced},
		{search.Config{Strategy: "dpor", Bounded: true}, counter(true), reduced},
		{search.Config{Strategy: "dpor", Runs: 90}, counter(true), reduced},
		{search.Config{Strategy: "dfs", Bounded: true}, counter(false), "every schedule with at most 0 preemptions"},
		{search.Config{Strategy: "dfs", Bounded: true, Preemptions: 1}, counter(true), "every schedule with at most 1 preemption"},
		{search.Config{Strategy: "dfs"}, spinning, "every schedule, with spin loops cut after 4 turns"},
		{search.Config{Strategy: "dfs"}, drawing, "every schedule, for one sequence of random values"},
		{search.Config{Runs: 200}, drawing, ""},
		{search.Config{}, func(s sched.Scheduler, _ func(bool, string)) { sched.Rand(s) }, "it starts no goroutine, so it has one schedule, for one sequence of random values"},
		{search.Config{Strategy: "random"}, counter(true), ""},
		{search.Config{Strategy: "dfs"}, outliving, ""},
		{search.Config{Runs: 8}, outliving, ""},
	} {
		if res := explore(c.cfg, c.body); res.Bounds.String() != c.want || (res.Verdict() == search.Complete) != (c.want != "") {
			t.Errorf("%+v: %s, want the bounds %q", c.cfg, describe(res), c.want)
		}
	}
}

func TestStopCutsALongRun(t *testing.T) {
	runs, calls := 0, 0
	cfg := search.Config{Strategy: "random", Progress: func(search.Progress) bool { calls++; return calls < 2 }}
	res := explore(cfg, func(s sched.Scheduler, _ func(bool, string)) {
		if runs++; runs == 2 {
			time.Sleep(100 * time.Millisecond) // after so slow a warm-up, Progress is called at once
		}
		var n sched.Int64
		parallel(s, 2, func(int) {
			for runs > 2 {
				if n.Add(s, 1)%1000 == 0 {
					time.Sleep(time.Millisecond)
				}
			}
		})
	})
	if res.Verdict() != search.Incomplete || runs != 3 || res.Schedules != 1 {
		t.Errorf("%d runs: %s", runs, describe(res))
	}
}

func TestAChoiceIsSearchedWithNoGoroutine(t *testing.T) {
	var r *engine.Run
	m := coro.New()
	defer m.Close()
	res := search.Run(peeking{program{m, func(_ sched.Scheduler, assert func(bool, string)) { assert(r.Choose(3) < 2, "third") }}, &r}, search.Config{Runs: 100})
	wantBug(t, res, engine.Assertion)
}

// peeking is a program whose body can reach its run.
type peeking struct {
	program
	run **engine.Run
}

func (p peeking) Run(r *engine.Run) {
	*p.run = r
	p.program.Run(r)
}

func TestShrinkingOutOfTimeKeepsTheFailure(t *testing.T) {
	cfg := search.Config{Strategy: "random", Seed: seed.Number(2)}
	shrunk := explore(cfg, counter(false))
	cfg.Deadline = time.Unix(1, 0)
	whole := explore(cfg, counter(false))
	wantBug(t, whole, engine.Assertion)
	wantBug(t, explore(search.Config{Seed: parse(t, whole.Seed), Runs: 1}, counter(false)), engine.Assertion)
	if a, b := shrunk.Finding.Preemptions, whole.Finding.Preemptions; a != 1 || b <= 1 {
		t.Errorf("%d preemptions with time to shrink, and %d without", a, b)
	}
}
