// Package harness joins a test or a built-in subject to a search. It applies the
// settings, runs saved failures first, starts workers, and publishes the result
// as text, a saved failure, a page and a JSON line.
package harness

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/harness/directive"
	"github.com/heddle-go/heddle/internal/harness/jsonline"
	"github.com/heddle-go/heddle/internal/harness/settings"
	"github.com/heddle-go/heddle/internal/machine/coro"
	"github.com/heddle-go/heddle/internal/machine/native"
	"github.com/heddle-go/heddle/internal/report"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/search/seed"
)

// Check is one program to search.
type Check struct {
	Machine engine.Machine
	Program search.Program
	// Config is for what no setting covers: Fixed, NeedPoints, Custom, First, Only and Fresh.
	Config search.Config
	// Budget applies unless a setting gives one. If zero, it is DefaultBudget.
	Budget Budget
	// Counts returns what the program has counted in this process. It may be nil.
	Counts func() map[string]int64
	// Caveats returns sentences on what the program left unchecked, which are printed
	// with any verdict. It may be nil.
	Caveats func() []string

	// Test fills in the rest.
	Package, Test string
	Number        int // which check of its test this is, from 1; zero is the first too
	Settings      settings.Settings
	Directives    directive.Set
	Short         bool      // as -short
	Deadline      time.Time // when the process will be killed, unless zero
	Command       Command
}

// Logger is a program that keeps what its last run logged.
type Logger interface {
	Log() string
}

// NewMachine returns a machine for one check: under heddle test, the one that
// controls real goroutines.
func NewMachine() engine.Machine {
	if native.Hooked() == nil {
		s, _ := settings.Load(nil, nil) // Test adds what directives set, and refuses a bad setting
		return NativeMachine(s)
	}
	return coro.New()
}

// NativeMachine returns a machine for real goroutines that follows s, and the
// settings in the saved failure that s replays.
func NativeMachine(s settings.Settings) *native.Machine {
	if s.Replay != "" {
		f, _ := Replayed(s) // Search refuses a bad file
		_ = s.Adopt(f.Settings)
	}
	return native.New(machineOptions(s))
}

func machineOptions(s settings.Settings) native.Options {
	return native.Options{
		Horizon: s.Horizon, AllLeaks: s.Leaks == search.LeaksAll,
		IgnoreMemory: s.Memory == search.MemoryOff, NetworkFaults: s.Faults == settings.NetworkFaults,
	}
}

// The process as it began, before a test could change it.
var (
	startDir, _   = os.Getwd() // without it, paths are from wherever a test has gone
	startArgs     = slices.Clone(os.Args)
	startEnv      = os.Environ()
	startTime     = time.Now()
	stdin, stdout = os.Stdin, os.Stdout
)

// fromStart returns path as it would have been read when the process began.
func fromStart(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(startDir, path)
}

// name tells c from the other checks of its package.
func (c *Check) name() string {
	if c.Number > 1 {
		return fmt.Sprintf("%s#%d", c.Test, c.Number)
	}
	return c.Test
}

// Search searches c, and writes nothing until the outcome is published. In a
// worker it does that worker's share, if c is its check, and the outcome is Skipped.
func Search(c Check) *Outcome {
	o := &Outcome{check: c, fates: map[string]search.Fate{}}
	if _, isWorker := Worker(); isWorker {
		o.Skipped = true
		c.workIfAssigned()
		return o
	}
	failures, err := o.loadSaved()
	if err == nil && !o.Skipped {
		err = c.prepareFiles()
	}
	if err != nil {
		o.Refused, o.Faulty = err, true
		o.Result = search.NotChecked(search.Unfit, engine.Abandoned{Reason: err.Error()})
	}
	if err != nil || o.Skipped {
		return o
	}
	o.loaded = failures
	var first []search.Saved
	for _, f := range failures {
		if c.Settings.Replay == "" && c.runsAlike(f) {
			first = append(first, f.Saved)
		} else if o.replayAsSaved(f) {
			return o
		}
	}
	cfg := c.configure()
	cfg.First = append(first, cfg.First...)
	o.search(cfg)
	return o
}

// Conclude returns the outcome of c for a result that took no search.
func Conclude(c Check, result search.Result) *Outcome {
	o := &Outcome{check: c}
	_, o.Skipped = Worker()
	o.Result = result
	o.Result.Strategy = cmp.Or(result.Strategy, c.Settings.Strategy)
	return o
}

func (c *Check) prepareFiles() error {
	if err := jsonline.Prepare(c.Settings.JSON, fromStart(c.Settings.JSON)); err != nil {
		return err
	}
	return settings.AcknowledgeShard()
}

func (c *Check) counted() (e search.Effort) {
	if c.Counts != nil {
		e.Counts = c.Counts()
	}
	return e
}

func (c *Check) configure() search.Config {
	s, cfg := c.Settings, c.Config
	cfg.Seed = s.Seed
	if s.Seed.IsToken() && (s.SeedCheck != max(c.Number, 1) || c.Command.Passing) {
		cfg.Seed = seed.Number(rng.Text(s.Seed.String()) >> 32) // its schedule is another check's
	}
	if s.Source("strategy") > settings.Option {
		cfg.Custom = nil
	}
	budget, deadline := c.budget(time.Now())
	cfg.Runs, cfg.Time = budget.Runs, budget.Time
	cfg.Deadline = deadline
	cfg.Strategy = s.Strategy
	cfg.Leaks, cfg.Timing = s.Leaks, s.Timing
	cfg.Limit = s.Steps
	cfg.Bounded, cfg.Preemptions = s.Preemptions >= 0, max(s.Preemptions, 0)
	cfg.Shard, cfg.Shards = s.Shard, s.Shards
	cfg.Workers = s.Workers
	cfg.Memory = c.memory()
	return cfg
}

// memory returns how c's plain accesses can be treated in this binary.
func (c *Check) memory() search.Memory {
	switch {
	case c.Machine.Scheduler() != nil:
		return ""
	case !native.SeesMemory():
		return search.MemoryOff
	}
	return c.Settings.Memory
}

// searching counts the searches of this process. Those of parallel tests share the cores.
var searching atomic.Int32

func (o *Outcome) search(cfg search.Config) {
	c := &o.check
	others := int(searching.Add(1)) - 1
	defer searching.Add(-1)
	if !c.Settings.Given("workers") {
		cfg.Workers = max(cfg.Workers/(1+others), 1)
	}
	meter, watch := report.NewMeter(c.name()), new(interruptWatch)
	delegate, stopJobs := c.delegation()
	if c.Command.worker != nil && !workersFail.Load() {
		cfg.Delegate = delegate
	}
	var last search.Progress
	cfg.Progress = func(p search.Progress) bool {
		last = p
		meter.Show(p)
		return !watch.interrupted()
	}
	var result search.Result
	began := time.Now()
	stalled := c.Machine.Supervise(func() {
		result = search.Run(c.Program, cfg)
		if allAbsent(result.Lost) && !watch.interrupted() {
			result = searchAlone(c.Program, cfg, result)
		}
		if result.Finding == nil || result.Finding.Untraced {
			return
		}
		if explainer, ok := c.Program.(report.Explainer); ok {
			o.Explanation = explainer.Explanation()
		}
		if logger, ok := c.Program.(Logger); ok {
			o.Log = logger.Log()
		}
	})
	stopJobs()
	meter.Clear()
	o.Interrupted = watch.stop()
	if stalled != nil {
		o.Stalled = true
		o.Result = search.NotChecked(search.Uncontrolled, *stalled)
		o.Result.Strategy, o.Result.Seed = cfg.Strategy, cfg.Seed.String()
		o.Result.Schedules, o.Result.Elapsed = last.Schedules, last.Elapsed
		return
	}
	o.Result = result
	maps.Copy(o.fates, result.Fates)
	o.Result.Add(c.counted())
	if p, ok := c.Program.(FlagUser); ok {
		o.testFlags = p.AskedFlags()
	}
	if c.Caveats != nil {
		o.Result.Notes = append(o.Result.Notes, c.Caveats()...)
	}
	if o.Result.Verdict() != search.Incomplete {
		return
	}
	if o.Interrupted {
		o.note("Interrupted: the search ended before its budget did.")
	} else if wanted := c.wanted(); cfg.Time != wanted.Time && time.Since(began) >= cfg.Time {
		o.note("The search ended early, to stay within the test's deadline: raise -timeout for more.")
	}
}

// searchAlone deals with workers that never reached their check, as when TestMain
// cannot run twice at once. That is no fault of the program, but their part is not done.
func searchAlone(p search.Program, cfg search.Config, result search.Result) search.Result {
	workersFail.Store(true)
	why := result.Lost[len(result.Lost)-1]
	if result.Verdict() == search.Incomplete {
		cfg.Delegate = nil
		if cfg.Time > 0 {
			cfg.Time -= result.Elapsed
		}
		if cfg.Time >= 0 {
			result = search.Run(p, cfg)
		}
	}
	result.Lost = nil
	result.Notes = append(result.Notes, fmt.Sprintf("Searches go on without workers, since another process of this binary did not get to the check: %v. Set workers=1 to skip the attempt.", why))
	return result
}
