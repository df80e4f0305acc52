package search_test

import (
	"encoding/json"
	"errors"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/coro"
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/sched"
)

func TestAutoFinishesOnlySmallPrograms(t *testing.T) {
	if res := explore(search.Config{}, counter(true)); res.Verdict != search.Complete {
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
	if res.Verdict != search.Incomplete || res.Schedules != 2000 {
		t.Errorf("large: %s", describe(res))
	}
}

func TestRunsAreNeverExceeded(t *testing.T) {
	for _, strategy := range search.Strategies() {
		for _, runs := range []int64{1, 2, 3, 50, 89} {
			res := explore(search.Config{Strategy: strategy, Runs: runs}, counter(true))
			if res.Verdict != search.Incomplete || res.Schedules != runs {
				t.Errorf("%s with %d runs: %s", strategy, runs, describe(res))
			}
		}
	}
}

func TestDigestFollowsSeedAndShard(t *testing.T) {
	digest := func(seed uint64, shard int) uint64 {
		return explore(search.Config{Strategy: "pos", Seed: search.Number(seed), Shard: shard, Shards: 2}, counter(true)).Digest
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
	if res.Verdict != search.Complete || strings.Contains(res.Bounds, "spin") {
		t.Error(describe(res))
	}
}

func TestThousandsOfGoroutines(t *testing.T) {
	wantClean(t, explore(search.Config{Runs: 4}, func(s sched.Scheduler, assert func(bool, string)) {
		var mu sched.Mutex
		n := 0
		parallel(s, 2000, func(int) {
			mu.Lock(s)
			defer mu.Unlock(s)
			n++
		})
		assert(n == 2000, "lost update")
	}))
}

func TestLeakSettings(t *testing.T) {
	janitor := func(s sched.Scheduler, _ func(bool, string)) {
		sched.Go(s, func() { new(sched.Parker).Park(s) })
		sched.Yield(s)
	}
	before := runtime.NumGoroutine()
	wantClean(t, explore(search.Config{Strategy: "random"}, janitor))
	wantBug(t, explore(search.Config{Leaks: search.LeaksAll}, janitor), engine.Leak)
	wantClean(t, explore(search.Config{Leaks: search.LeaksOff}, twins[len(twins)-1].build(false)))
	if after := runtime.NumGoroutine(); after > before+2 {
		t.Errorf("%d goroutines before, %d after", before, after)
	}
}

func TestNothingToInterleaveIsUnchecked(t *testing.T) {
	res := explore(search.Config{NeedPoints: true}, func(s sched.Scheduler, _ func(bool, string)) { parallel(s, 2, func(int) {}) })
	if res.Verdict != search.Unchecked || res.Cause != search.NoPoints {
		t.Error(describe(res))
	}
}

func TestOneGoroutineRunsOnce(t *testing.T) {
	runs := 0
	res := explore(search.Config{}, func(s sched.Scheduler, _ func(bool, string)) { runs++; sched.Yield(s) })
	if runs != 1 || !res.Sequential || res.Verdict != search.Complete {
		t.Errorf("%d runs: %s", runs, describe(res))
	}
}

func TestStateLeftBehindIsNoBug(t *testing.T) {
	for _, limit := range []int{1, 100} {
		runs := 0
		res := explore(search.Config{Strategy: "random"}, func(s sched.Scheduler, assert func(bool, string)) {
			runs++
			counter(true)(s, assert)
			assert(runs <= limit, "full")
		})
		if res.Verdict != search.Unchecked || res.Cause != search.Repeated || res.Failed.Message != "full" {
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

func TestNondeterminismIsLocated(t *testing.T) {
	for _, strategy := range search.Strategies() {
		coin := rand.New(rand.NewPCG(1, 2))
		res := explore(search.Config{Strategy: strategy}, func(s sched.Scheduler, _ func(bool, string)) {
			var n sched.Int64
			parallel(s, 2, func(int) {
				if coin.IntN(2) == 0 {
					n.Load(s)
				}
				n.Add(s, 1)
			})
		})
		if res.Verdict != search.Incomplete || len(res.Notes) != 1 || !strings.Contains(res.Notes[0], "search_test.go:") {
			t.Errorf("%s: %s", strategy, describe(res))
		}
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
	for seed := range uint64(20) {
		found := explore(search.Config{Seed: search.Number(seed)}, lazy())
		wantBug(t, found, engine.Assertion)
		if again := explore(search.Config{Seed: parse(t, found.Seed), Runs: 1}, lazy()); again.Verdict != search.Bug {
			t.Errorf("seed %d: %s", seed, describe(again))
		}
	}
}

func TestSavedCaseThatNoLongerFits(t *testing.T) {
	found := explore(search.Config{}, counter(false))
	cfg := search.Config{First: []search.Saved{{Name: "file", Case: found.Finding.Case}}, Only: true}
	moved := explore(cfg, func(s sched.Scheduler, assert func(bool, string)) {
		var n, other sched.Int64
		parallel(s, 3, func(int) {
			other.Add(s, 1)
			n.Store(s, n.Load(s)+1)
		})
		assert(n.Load(s) == 3, "lost update")
	})
	wantBug(t, moved, engine.Assertion)
	if fixed := explore(cfg, counter(true)); fixed.Verdict != search.Incomplete || len(fixed.Notes) != 1 || fixed.Schedules < 2 {
		t.Error(describe(fixed))
	}
}

type badStrategy struct{ engine.Serial }

func (badStrategy) Pick(ready []sched.Candidate, _ int) int { return len(ready) }

func TestStrategyOutOfRange(t *testing.T) {
	if res := explore(search.Config{Custom: badStrategy{}}, counter(true)); !strings.Contains(res.Reason.Reason, "Pick returned") {
		t.Error(describe(res))
	}
}

// finishedJob is a worker that did its share at once, in this process.
type finishedJob struct {
	tally search.Tally
	err   error
}

func (finishedJob) Finished() bool                { return true }
func (finishedJob) Stop()                         {}
func (j finishedJob) Wait() (search.Tally, error) { return j.tally, j.err }

// withWorkers makes cfg delegate to searches of the programs that fresh makes.
// It holds the search up, since only a long one starts workers.
func withWorkers(t *testing.T, cfg search.Config, fresh func() body, delegated *int) search.Config {
	cfg.Workers = 3
	plain := cfg
	cfg.Delegate = func(share search.Share) search.Job {
		*delegated++
		m := coro.New()
		defer m.Close()
		var job finishedJob
		data, err := json.Marshal(search.Work(program{m, fresh()}, plain, share))
		if err = errors.Join(err, json.Unmarshal(data, &job.tally)); err != nil {
			t.Error(err)
		}
		return job
	}
	return cfg
}

// slowAt delays run n of b for long enough that the search starts its workers.
func slowAt(n int, b body) body {
	return func(s sched.Scheduler, assert func(bool, string)) {
		if n--; n == 0 {
			time.Sleep(200 * time.Millisecond)
		}
		b(s, assert)
	}
}

func TestWorkersShareTheSameSearch(t *testing.T) {
	cfg := search.Config{Strategy: "pct", Runs: 5000}
	alone, delegated := explore(cfg, counter(true)), 0
	shared := explore(withWorkers(t, cfg, func() body { return counter(true) }, &delegated), slowAt(10, counter(true)))
	if delegated != 2 || shared.Schedules != alone.Schedules || shared.Steps != alone.Steps || shared.Digest != alone.Digest {
		t.Errorf("alone %+v\nwith %d workers %+v", alone, delegated, shared)
	}
}

func TestDeadWorkerIsReported(t *testing.T) {
	cfg := search.Config{Strategy: "random", Runs: 5000, Workers: 2}
	cfg.Delegate = func(search.Share) search.Job { return finishedJob{err: errors.New("killed")} }
	if res := explore(cfg, slowAt(10, counter(true))); res.Lost != 1 || res.Schedules >= 5000 || len(res.Notes) != 1 {
		t.Error(describe(res))
	}
}

func TestBugThatSpoilsLaterRuns(t *testing.T) {
	fresh := func() body {
		var balance sched.Int64 // every run that passes leaves it at zero
		return func(s sched.Scheduler, assert func(bool, string)) {
			parallel(s, 2, func(i int) { balance.Store(s, balance.Load(s)+int64(2*i-1)) })
			assert(balance.Load(s) == 0, "lost update")
		}
	}
	found := explore(withWorkers(t, search.Config{}, fresh, new(int)), fresh())
	wantBug(t, found, engine.Assertion)
	again := explore(search.Config{Seed: parse(t, found.Seed)}, fresh())
	wantBug(t, again, engine.Assertion)
	if !found.Finding.Untraced || len(again.Finding.Trace.Events) == 0 {
		t.Error("want the trace from the replay alone")
	}
}
