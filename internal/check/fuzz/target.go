// Package fuzz makes a check a target for go test -fuzz.
//
// Go runs a target in three ways: on the corpus alone, as the coordinator of a
// fuzzing session, and as one of its workers. A worker fails in one line, since the
// minimiser makes it fail many times, and leaves the run for the coordinator, which
// shrinks and reports it as a search would.
package fuzz

import (
	"bytes"
	"cmp"
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/check/body"
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/harness/settings"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/internal/text"
)

const (
	// trialRuns is the budget of the search that every target makes. It runs the saved
	// failures and a printed seed, and shows that the program is under control.
	trialRuns = 256
	// seeds is how many generated scenarios a session starts from.
	seeds = 256
	// minimizeTime replaces Go's default of a minute, which is spent on every input
	// that adds coverage, and not only on one that fails.
	minimizeTime = "50x"
	// folderVariable names the folder in which workers leave their tallies.
	folderVariable = "HEDDLE_FUZZ_FOLDER"
)

type target struct {
	*runner
	f *testing.F
}

// Target is harness.Test for a fuzz test. It calls f.Fuzz.
func Target(f *testing.F, c harness.Check, options settings.Values) *harness.Outcome {
	f.Helper()
	values := settings.Values{}
	maps.Copy(values, options)
	values["runs"] = strconv.Itoa(trialRuns)
	c.Describe(f, harness.Package(), f.Name(), values)
	if c.Directives.Skip != "" {
		harness.Skip(c).Tell(f)
	}
	c.Settings.Runs, c.Settings.Time = trialRuns, 0 // -fuzztime is the budget of fuzzing
	t := target{newRunner(&c), f}

	var o *harness.Outcome
	switch {
	case testFlag("fuzzworker") == "true":
		t.work()
		return &harness.Outcome{Skipped: true}
	case t.coordinating():
		o = t.coordinate()
	default:
		o = t.runCorpus()
	}
	o.Tell(f)
	if o.Skipped {
		f.SkipNow()
	}
	return o
}

func testFlag(name string) string { return flag.Lookup("test." + name).Value.String() }

// coordinating reports whether this is the target that -fuzz names. The others
// run on their corpus first.
func (t target) coordinating() bool {
	pattern := testFlag("fuzz")
	matched, _ := regexp.MatchString(pattern, t.f.Name()) // package testing has refused a bad one
	return pattern != "" && matched
}

// runCorpus runs the stored inputs and, if they pass, the trial.
func (t target) runCorpus() *harness.Outcome {
	s := t.check.Settings
	_, searching := harness.Worker()
	began := time.Now()
	t.f.Fuzz(func(entry *testing.T, scenario, schedule []byte) {
		if searching || t.stalled || s.Seed.IsToken() || s.Replay != "" {
			entry.SkipNow()
		}
		err := t.checkVersion(scenario)
		if err == nil {
			err = t.tryIn(entry, scenario, schedule)
		}
		fail(entry, err)
	})
	if t.Found != nil || t.Abandoned != nil {
		return t.conclude(nil, t.Tally, time.Since(began))
	}
	elapsed := time.Since(began)
	o := t.search(*t.check)
	o.Result.Add(search.Effort{Schedules: t.Schedules, Steps: t.Steps})
	o.Result.Elapsed += elapsed
	return o
}

// tryIn runs an input as part of its own test: until that ends, f is not to be used.
func (t target) tryIn(entry *testing.T, text, schedule []byte) error {
	if body, ok := t.check.Program.(*body.Program); ok {
		body.Within(entry)
	}
	return t.try(text, schedule)
}

// search searches as part of the fuzz test, whatever its inputs have done to that.
func (t target) search(c harness.Check) *harness.Outcome {
	if body, ok := c.Program.(*body.Program); ok {
		body.Within(t.f)
	}
	return harness.Search(c)
}

func fail(entry *testing.T, err error) {
	if err != nil {
		fmt.Fprintln(entry.Output(), "heddle:", err)
		entry.Fail()
	}
}

// work runs the inputs that the coordinator sends.
func (t target) work() {
	t.guide = new(guide)
	leave := func() {
		s, _ := json.Marshal(t.Tally) // it cannot fail
		if folder := os.Getenv(folderVariable); folder != "" {
			_ = text.WriteFile(filepath.Join(folder, strconv.Itoa(os.Getpid())+".json"), s) // the input fails without it, too
		}
	}
	defer leave()
	t.f.Fuzz(func(entry *testing.T, scenario, schedule []byte) {
		// A mutation may break the version. After a stall, the input that caused it is
		// the one to keep, and the minimiser gives up if it passes.
		if t.checkVersion(scenario) == nil && !t.stalled {
			t.seed = bytes.Equal(schedule, seedSchedule(scenario))
			if err := t.tryIn(entry, scenario, schedule); err != nil {
				leave()
				fail(entry, err)
			}
		}
	})
}

// coordinate has Go fuzz the target, unless the trial fails.
func (t target) coordinate() *harness.Outcome {
	trial := *t.check
	trial.Config.Custom = engine.Serial{} // a bug that needs a preemption is the fuzzer's to find, and to keep
	o := t.search(trial)
	if o.Skipped || o.Interrupted || !o.Result.Passed() {
		return o
	}
	if stalled := t.addSeeds(); stalled != nil {
		return t.conclude(o, search.Tally{Abandoned: stalled}, 0)
	}
	folder := t.f.TempDir()
	t.f.Setenv(folderVariable, folder)
	limitMinimizing()

	began := time.Now()
	t.f.Fuzz(func(*testing.T, []byte, []byte) {}) // only workers call it
	tally := gather(folder)
	if t.f.Failed() && tally.Found == nil && tally.Abandoned == nil {
		tally.Abandoned = &engine.Abandoned{Reason: "fuzzing failed outside a schedule, as go test says above"}
	}
	return t.conclude(o, tally, time.Since(began))
}

// addSeeds starts the corpus with inputs in which no goroutine is preempted.
func (t target) addSeeds() *engine.Abandoned {
	if t.varied == nil {
		t.f.Add([]byte{version}, seedSchedule([]byte{version}))
		return nil
	}
	var texts [][]byte
	stream := rng.Stream(rng.Text(t.check.Settings.Seed.String()))
	if stalled := t.check.Machine.Supervise(func() { // a generator may run the subject
		for range seeds {
			texts = append(texts, encodeScenario(t.varied.Subject(), t.varied.Generate(stream.Uint64()>>32|scenario.Refined)))
		}
	}); stalled != nil {
		return stalled
	}
	for _, text := range texts {
		t.f.Add(text, seedSchedule(text))
	}
	return nil
}

// seedSchedule returns the schedule of a seed input, which has no preemption. A worker
// knows a seed by it, and runs no variations of it: Go would not store one that failed.
func seedSchedule(scenario []byte) []byte {
	bits := rng.Text(string(scenario))
	schedule := make([]byte, 4)
	for i := range schedule {
		schedule[i] = byte(bits>>(8*i))&0xc1 + toTheEnd
	}
	return schedule
}

func limitMinimizing() {
	const name = "test.fuzzminimizetime"
	given := false
	flag.Visit(func(f *flag.Flag) { given = given || f.Name == name })
	if !given {
		_ = flag.Set(name, minimizeTime) // it is well formed
	}
}

// gather sums what the workers have left in folder, and keeps the shortest failure.
func gather(folder string) (sum search.Tally) {
	entries, _ := os.ReadDir(folder) // what cannot be read is not counted
	for _, entry := range entries {
		var one search.Tally
		if text, err := os.ReadFile(filepath.Join(folder, entry.Name())); err != nil || json.Unmarshal(text, &one) != nil {
			continue
		}
		sum.Add(one.Effort)
		sum.Abandoned = cmp.Or(sum.Abandoned, one.Abandoned)
		if one.Found != nil && (sum.Found == nil || one.Found.Steps < sum.Found.Steps) {
			sum.Found = one.Found
		}
	}
	return sum
}

// conclude returns the outcome of the inputs that tally counts. Trial may be nil
// if one of them failed.
func (t target) conclude(trial *harness.Outcome, tally search.Tally, elapsed time.Duration) *harness.Outcome {
	o, c := trial, *t.check
	switch {
	case tally.Found != nil && !t.stalled:
		c.Config.First, c.Config.Only = []search.Saved{{Name: "The input", Case: *tally.Found}}, true
		o = t.search(c)
		if !o.Skipped {
			o.Result.Distrust(search.Unrepeatable, "an input failed, and then passed when it ran again: the test depends on something other than its schedule")
		}
	case tally.Abandoned != nil:
		o = harness.Conclude(c, search.NotChecked(search.Uncontrolled, *tally.Abandoned))
	default:
		o.Result.DropBounds()
	}
	o.Result.Strategy = "fuzz"
	o.Result.Effort, o.Result.Elapsed = tally.Effort, elapsed
	return o
}
