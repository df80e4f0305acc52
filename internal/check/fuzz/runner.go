package fuzz

import (
	"cmp"
	"fmt"

	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/machine/native"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/search/scenario"
)

// generated is a program that runs scenarios on a subject.
type generated interface {
	search.Generated
	Subject() *linear.Subject
}

// maxSteps ends the variations of an input early, well before Go takes it to hang.
const maxSteps = 1_000_000

// A runner runs the inputs of one process.
type runner struct {
	check   *harness.Check
	varied  generated // nil unless the input chooses the scenario
	guide   *guide    // nil unless the fuzzer is listening
	run     engine.Run
	turns   turns
	warm    bool
	ending  map[uint64]bool // the keys of the goroutines that end when nothing is preempted
	stalled bool
	seed    bool // the input is one of those that the session started from

	// Tally counts up to the first input that fails, and holds the last that did.
	search.Tally
}

func newRunner(c *harness.Check) *runner {
	x := &runner{check: c, ending: map[uint64]bool{}}
	if c.Config.Fixed == nil {
		x.varied, _ = c.Program.(generated)
	}
	if m, ok := c.Machine.(*native.Machine); ok && c.Settings.Given("horizon") {
		m.Horizon = c.Settings.Horizon
	}
	return x
}

// try runs an input, less its version, and returns what went wrong.
func (x *runner) try(text, schedule []byte) error {
	sc, data := x.check.Config.Fixed, dataOf(text)
	if x.varied != nil {
		sc = new(readScenario(x.varied.Subject(), text))
	} else if len(text) > 0 {
		data = rng.Text(string(text))
	}
	if p, ok := x.check.Program.(search.Generated); ok {
		if err := p.Use(*sc); err != nil {
			return err
		}
	}
	var err error
	if stalled := x.check.Machine.Supervise(func() { err = x.runAll(sc, schedule, data) }); stalled != nil {
		x.stalled = true
		return x.abandon(stalled)
	}
	if x.guide != nil {
		x.guide.report()
	}
	return err
}

// runAll runs a schedule and its variations, up to the first that fails.
func (x *runner) runAll(sc *scenario.Scenario, schedule []byte, data uint64) error {
	x.warmUp()
	cfg := engine.Config{Strategy: &x.turns, Spin: spin, Patience: patience, Record: x.guide != nil}
	stream, choices := rng.Stream(rng.Text(string(schedule))), 0
	text, varied := schedule, make([]byte, 0, 64)
	for i, steps := 0, 0; i <= variations && steps < maxSteps && (i == 0 || !x.seed); i++ {
		x.turns.text, cfg.Script.Data = text, data
		x.execute(cfg)
		r := &x.run
		if x.Found == nil && x.Abandoned == nil {
			x.Schedules, x.Steps, x.Digest = x.Schedules+1, x.Steps+int64(r.Steps), x.Digest+r.Fingerprint
		}
		if err := x.judge(sc); err != nil {
			return err
		}
		if x.guide != nil {
			x.guide.observe(r)
		}
		if r.UsedRand {
			data = stream.Uint64() >> 32
		} else if r.Branches == 0 && len(r.Schedule.Choices) == 0 {
			break
		}
		// One long spin must not make every later turn long.
		if each := r.Branches / max(len(r.Goroutines())-2, 1); i == 0 || each < 2*choices+8 {
			choices = max(choices, each)
		}
		text, steps = vary(varied, schedule, choices, &stream), steps+r.Steps
	}
	return nil
}

func (x *runner) execute(cfg engine.Config) {
	cfg.Limit = x.check.Settings.Steps
	x.run.Begin(cfg)
	x.check.Program.Run(&x.run)
}

// warmUp gets lazy set-up out of the way, as a search does, so that the first
// input of a process runs as any other would.
func (x *runner) warmUp() {
	if x.warm {
		return
	}
	x.warm = true
	x.execute(engine.Config{})
	for _, g := range x.run.Goroutines() {
		x.ending[g.Key()] = g.Done() && x.varied == nil
	}
}

func (x *runner) judge(sc *scenario.Scenario) error {
	r := &x.run
	if r.Abandoned() != nil {
		return x.abandon(r.Abandoned())
	}
	leaked := x.leaked()
	if r.Failure() == nil && leaked == nil {
		return nil
	}
	kind := cmp.Or(r.Failure(), &engine.Failure{Kind: engine.Leak}).Kind
	x.Found = &search.Case{Scenario: sc, Schedule: r.Schedule.Clone(), Kind: kind, Steps: r.Steps, Leaked: leaked}
	return fmt.Errorf("this input finds a bug of the kind %s", kind)
}

func (x *runner) abandon(why *engine.Abandoned) error {
	x.Abandoned = why
	return fmt.Errorf("this input cannot be checked: %v", why)
}

// leaked returns the goroutines that are wrong to be stuck at the end of the last run.
func (x *runner) leaked() (ids []int32) {
	leaks := x.check.Settings.Leaks
	if !x.run.Settled || x.run.Failure() != nil || leaks == search.LeaksOff {
		return nil
	}
	for _, g := range x.run.Goroutines() {
		if g.Stuck() && (leaks == search.LeaksAll || x.ending[g.Key()]) {
			ids = append(ids, g.ID)
		}
	}
	return ids
}
