package catalog

import (
	"os"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/machine/coro"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/search/seed"
)

// budget returns quick, or long under HEDDLE_LONG.
func budget(quick, long int64) int64 {
	if os.Getenv("HEDDLE_LONG") == "1" {
		return long
	}
	return quick
}

func check(t testing.TB, s Subject, cfg search.Config) (result search.Result, run *Run) {
	t.Helper()
	m := coro.New()
	run, cfg.NeedPoints = s.Start(m), true
	if why := m.Supervise(func() { result = search.Run(run, cfg) }); why != nil {
		t.Fatal(why)
	}
	return result, run
}

func mustBeClean(t *testing.T, result search.Result, run *Run) {
	t.Helper()
	if result.Verdict() == search.Bug {
		explanation := run.Explanation()
		t.Fatalf("%s, seed %s: %s\n%v\n%s", result.Finding.Failure.Message, result.Seed, explanation.Reason, explanation.Calls, explanation.Go)
	}
	if result.Verdict() != search.Incomplete || len(result.Notes) > 0 {
		t.Fatalf("verdict %s: %v %v", result.Verdict(), result.Reason, result.Notes)
	}
}

func TestCorrectSubjectsSurviveAndReachDeepCode(t *testing.T) {
	for _, s := range All() {
		if s.Broken {
			continue
		}
		t.Run(s.Name, func(t *testing.T) {
			runs := budget(3_000, 100_000)
			if s.Shipped {
				runs = budget(25_000, 1_000_000)
			}
			result, run := check(t, s, search.Config{Seed: seed.Number(1), Runs: runs})
			mustBeClean(t, result, run)
			t.Log(result.Schedules, "schedules,", result.Steps, "steps,", run.Histories(), "histories:", run.Counts())
			for _, count := range run.Counts() {
				if count.N == 0 {
					t.Errorf("no %s", count.Name)
				}
			}
		})
	}
}

func TestEverySeedFindsEverySpecimen(t *testing.T) {
	kinds := map[string]engine.Kind{
		"lost-update": engine.Linearizability, "check-then-act": engine.Linearizability,
		"lock-order": engine.Deadlock, "lost-in-resize": engine.Linearizability,
	}
	for _, s := range All() {
		if !s.Broken {
			continue
		}
		t.Run(s.Name, func(t *testing.T) {
			var schedules []int64
			for number := range uint64(20) {
				result, run := check(t, s, search.Config{Seed: seed.Number(number), Runs: 20_000})
				if result.Verdict() != search.Bug || result.Finding.Failure.Kind != kinds[s.Name] {
					t.Fatalf("seed %d: %+v", number, result)
				}
				schedules = append(schedules, result.Schedules)
				if calls := run.Explanation().Calls; s.Name == "lost-update" && (len(calls) != 2 || result.Finding.Preemptions != 1) {
					t.Errorf("seed %d shrank to %v with %d preemptions", number, calls, result.Finding.Preemptions)
				}
			}
			t.Log("schedules:", schedules)
		})
	}
}
