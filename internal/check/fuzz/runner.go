package fuzz

import (
	"fmt"

	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/harness"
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
	guided  *search.Guided
	turns   turns
	stalled bool
	seed    bool // the input is one of those that the session started from

	// Tally counts up to the first input that fails, and holds the last that did.
	search.Tally
}

func newRunner(c *harness.Check) *runner {
	cfg := search.Config{Fixed: c.Config.Fixed, Leaks: c.Settings.Leaks, Limit: c.Settings.Steps}
	x := &runner{check: c, guided: search.NewGuided(c.Program, cfg)}
	if c.Config.Fixed == nil {
		x.varied, _ = c.Program.(generated)
	}
	return x
}

// checkVersion returns an error unless try can read a scenario.
func (x *runner) checkVersion(text []byte) error {
	if x.varied == nil {
		return checkVersion(nil, text)
	}
	return checkVersion(x.varied.Subject(), text)
}

// try runs an input, and returns what went wrong.
func (x *runner) try(text, schedule []byte) error {
	sc, data := x.check.Config.Fixed, dataOf(text)
	if x.varied != nil {
		sc = new(readScenario(x.varied.Subject(), text))
	} else if len(text) > 1 {
		data = rng.Text(string(text[1:]))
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
	if err := x.guided.Begin(sc); err != nil {
		return err
	}
	cfg := engine.Config{Strategy: &x.turns, Spin: spin, Patience: patience, Record: x.guide != nil}
	stream, choices := rng.Stream(rng.Text(string(schedule))), 0
	text, varied := schedule, make([]byte, 0, 64)
	for i, steps := 0, 0; i <= variations && steps < maxSteps && (i == 0 || !x.seed); i++ {
		x.turns.text, cfg.Script.Data = text, data
		r, found := x.guided.Try(cfg)
		if x.Found == nil && x.Abandoned == nil {
			x.Add(search.Effort{Schedules: 1, Steps: int64(r.Steps), Digest: r.Fingerprint})
		}
		if r.Abandoned() != nil {
			return x.abandon(r.Abandoned())
		}
		if found != nil {
			x.Found = found
			return fmt.Errorf("this input finds a bug of the kind %s", found.Kind)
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
		text = vary(varied, schedule, choices, &stream)
		steps += r.Steps
	}
	return nil
}

func (x *runner) abandon(why *engine.Abandoned) error {
	x.Abandoned = why
	return fmt.Errorf("this input cannot be checked: %v", why)
}
