// Package hooked tests the machine from within a binary that heddle test built.
package hooked

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/harness/gotest"
	"github.com/heddle-go/heddle/internal/machine/native"
	"github.com/heddle-go/heddle/internal/search/strategy"
)

// schedules is enough for every bug here, of which none is deep.
const schedules = 400

// limit makes a livelock quick to find.
const limit = 300_000

// replayed is cleared when a schedule does not replay.
var replayed = true

// check fails the run unless ok.
func check(ok bool) {
	if !ok {
		native.Fail(engine.Assertion, "check failed")
	}
}

// outcome describes how a run ended, or is empty if all was well.
func outcome(r *engine.Run) string {
	switch {
	case r.Abandoned() != nil:
		return "abandoned: " + r.Abandoned().String()
	case r.Failure() != nil:
		return fmt.Sprintf("%s: %s", r.Failure().Kind, r.Failure().Message)
	case r.Settled && !r.Unfinished && slices.ContainsFunc(r.Goroutines(), (*engine.G).Stuck):
		return "leak"
	}
	return ""
}

func machine(tb testing.TB) *native.Machine {
	gotest.TakeOver()
	if err := native.Hooked(); err != nil {
		tb.Fatal(err)
	}
	return native.New(native.Options{Horizon: native.DefaultHorizon})
}

func random(set *strategy.Set, seed int) engine.Config {
	cfg := set.Config(strategy.Choose("random", uint64(seed), 0))
	cfg.Limit = limit
	cfg.Script.Timing = engine.Timing{Stalls: engine.HorizonStalls, Hurried: true}
	return cfg
}

// explore returns the first bad outcome of body, having checked that it replays.
func explore(t *testing.T, runs int, body func()) (found string) {
	t.Helper()
	m := machine(t)
	why := m.Supervise(func() {
		var r engine.Run
		var set strategy.Set
		for seed := 0; seed < runs && found == ""; seed++ {
			r.Begin(random(&set, seed))
			m.Execute(&r, body)
			found = outcome(&r)
			if r.Abandoned() != nil || found == "" && seed > 10 {
				continue
			}
			fingerprint := r.Fingerprint
			r.Begin(engine.Config{Script: r.Schedule.Clone(), Trace: true, Limit: limit})
			m.Execute(&r, body)
			if again := outcome(&r); again != found || r.Fingerprint != fingerprint {
				replayed = false
				t.Errorf("schedule %d does not replay: %q, then %q", seed, found, again)
			}
		}
	})
	if why != nil {
		return "stalled: " + why.String()
	}
	return found
}

// A twin is a program with a bug, and the same one without.
type twin struct {
	name string
	want string // what the outcome of the buggy one starts with
	body func(fixed bool)
}

func runTwins(t *testing.T, twins []twin) {
	gotest.TakeOver()
	for _, tw := range twins {
		t.Run(tw.name, func(t *testing.T) {
			if got := explore(t, schedules, func() { tw.body(false) }); got == "" || !strings.HasPrefix(got, tw.want) {
				t.Errorf("buggy: got %q, want %q", got, tw.want)
			}
			if got := explore(t, schedules, func() { tw.body(true) }); got != "" {
				t.Errorf("fixed: %s", got)
			}
		})
	}
}

// runClean checks programs that are correct, and are easily taken for wrong.
func runClean(t *testing.T, runs int, programs map[string]func()) {
	gotest.TakeOver()
	for name, body := range programs {
		t.Run(name, func(t *testing.T) {
			if got := explore(t, runs, body); got != "" {
				t.Error(got)
			}
		})
	}
}
