package gotest

import (
	"os"
	"strconv"
	"time"

	"github.com/heddle-go/heddle/internal/native"
	"github.com/heddle-go/heddle/internal/report"
	"github.com/heddle-go/heddle/internal/search"
)

// The default budget of a search. The subtests of one test share tableTime, so
// that a long table stays quick, but each gets at least leastTime.
const (
	defaultRuns = 10_000
	defaultTime = 2 * time.Second
	tableTime   = 6 * time.Second
	leastTime   = 200 * time.Millisecond
)

func (t test) setUp() {
	if t.machine == nil {
		t.machine = native.New()
	}
}

func (t test) work() bool     { return false }
func isWorker() bool          { return false }
func (t test) stepLimit() int { return 0 }

func seed() search.Seed {
	if s, err := search.ParseSeed(os.Getenv("HEDDLE_SEED")); err == nil {
		return s
	}
	return search.FreshSeed()
}

func (t test) replaying() (name string, ok bool) { return "", seed().IsToken() }

// explore searches p, as one of share searches of the test, and returns the
// result and its report.
func (t test) explore(p *program, share int) (result search.Result, text string) {
	cfg := search.Config{Seed: seed(), Runs: defaultRuns, Time: min(max(tableTime/time.Duration(max(share, 1)), leastTime), defaultTime)}
	if runs, err := strconv.ParseInt(os.Getenv("HEDDLE_RUNS"), 10, 64); err == nil {
		cfg.Runs, cfg.Time = runs, 0
	}
	cfg.Strategy = os.Getenv("HEDDLE_STRATEGY")
	if why := t.machine.Supervise(func() { result = search.Run(p, cfg) }); why != nil {
		t.lose()
		result = search.Result{Verdict: search.Unchecked, Cause: search.Uncontrolled, Reason: *why}
	}
	r := report.Report{Package: t.importPath, Test: p.focus, Result: result}
	if result.Verdict == search.Bug && !result.Finding.Untraced {
		r.Log = p.log.text()
	}
	r.Replay = []string{"heddle", "test", "-run", pattern(p.focus), "-heddle.seed=" + result.Seed, t.importPath}
	return result, r.Text(false)
}

// record notes a verdict that took no search, and returns its report.
func (t test) record(name string, result search.Result) string {
	r := report.Report{Package: t.importPath, Test: name, Result: result}
	return r.Text(false)
}
