package search_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/machine/coro"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/sched"
)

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
	if res := explore(cfg, slowAt(10, counter(true))); len(res.Lost) != 1 || res.Schedules >= 5000 || len(res.Notes) != 1 {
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

// large has 34,650 orders of conflicting steps.
func large(s sched.Scheduler, _ func(bool, string)) {
	var n sched.Int64
	parallel(s, 3, func(int) {
		for range 4 {
			n.Add(s, 1)
		}
	})
}

func TestWorkersFinishAnExhaustiveSearch(t *testing.T) {
	cfg, delegated := search.Config{Strategy: "dpor", Runs: 1 << 30}, 0
	res := explore(withWorkers(t, cfg, func() body { return large }, &delegated), slowAt(10, large))
	if delegated != 2 || res.Verdict() != search.Complete || res.Schedules < 34_650 || res.Schedules > 36_000 {
		t.Errorf("%d workers: %s", delegated, describe(res))
	}
}

func TestWorkersThatRunAnotherProgramAreNotComplete(t *testing.T) {
	cfg := search.Config{Strategy: "dfs", Bounded: true, Preemptions: 3, Runs: 1 << 30}
	res := explore(withWorkers(t, cfg, func() body { return counter(true) }, new(int)), slowAt(10, large))
	if res.Verdict() != search.Incomplete || len(res.Notes) != 1 || !strings.Contains(res.Notes[0], "in each process") {
		t.Error(describe(res))
	}
}

func TestFailureOfAWorkerReplaysAlone(t *testing.T) {
	for _, strategy := range []string{"random", "dfs"} {
		// The search itself is given the bug only once its workers have run.
		delegated := 0
		cfg := withWorkers(t, search.Config{Strategy: strategy, Runs: 1 << 30}, func() body { return counter(false) }, &delegated)
		found := explore(cfg, slowAt(10, func(s sched.Scheduler, assert func(bool, string)) {
			counter(false)(s, func(ok bool, what string) { assert(ok || delegated == 0, what) })
		}))
		wantBug(t, found, engine.Assertion)
		wantBug(t, explore(search.Config{Seed: parse(t, found.Seed), Runs: 1}, counter(false)), engine.Assertion)
	}
}

func TestStateLeftBehindInAWorkerIsNoBug(t *testing.T) {
	fresh := func() body {
		runs := 0
		return func(s sched.Scheduler, assert func(bool, string)) {
			counter(true)(s, assert)
			runs++
			assert(runs < 1000, "full")
		}
	}
	res := explore(withWorkers(t, search.Config{Strategy: "random", Runs: 1 << 30}, fresh, new(int)), slowAt(10, counter(true)))
	if res.Cause != search.Repeated || res.Failed.Message != "full" {
		t.Error(describe(res))
	}
}

func TestShardsOfAnExhaustiveSearch(t *testing.T) {
	const shards = 4
	tiny := func(s sched.Scheduler, _ func(bool, string)) { parallel(s, 1, func(int) {}) }
	for _, strategy := range []string{"auto", "dfs", "dpor"} {
		bugs, outlines := 0, map[uint64]bool{}
		for shard := range shards {
			cfg := search.Config{Strategy: strategy, Shard: shard, Shards: shards, Bounded: true, Preemptions: 2}
			for _, b := range []body{tiny, counter(true)} {
				res := explore(cfg, b)
				if outlines[res.Outline] = true; res.Verdict() != search.Complete || !strings.HasSuffix(res.Bounds.String(), fmt.Sprintf("in shard %d/4", shard)) {
					t.Errorf("%s: %s", strategy, describe(res))
				}
			}
			if found := explore(cfg, counter(false)); found.Verdict() == search.Bug {
				bugs++
				wantBug(t, explore(search.Config{Seed: parse(t, found.Seed), Runs: 1}, counter(false)), engine.Assertion)
			}
		}
		if bugs == 0 || len(outlines) != 2 {
			t.Errorf("%s: %d shards found the bug; %d outlines for 2 programs", strategy, bugs, len(outlines))
		}
	}
}

// The first run to fail in this process is then one of those that shrink the failure.
func TestWorkersBugThatSpoilsLaterRuns(t *testing.T) {
	fresh := func(armed func() bool) body {
		spoiled := false
		return func(s sched.Scheduler, assert func(bool, string)) {
			counter(false)(s, func(ok bool, what string) {
				spoiled = spoiled || !ok && armed()
				assert(!spoiled, what)
			})
		}
	}
	always, delegated := func() body { return fresh(func() bool { return true }) }, 0
	cfg := withWorkers(t, search.Config{Strategy: "random", Runs: 1 << 30}, always, &delegated)
	found := explore(cfg, slowAt(10, fresh(func() bool { return delegated > 0 })))
	wantBug(t, found, engine.Assertion)
	wantBug(t, explore(search.Config{Seed: parse(t, found.Seed), Runs: 1}, always()), engine.Assertion)
}
