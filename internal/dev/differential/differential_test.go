// Package differential tests Heddle against Go's own runtime. It generates small
// programs, runs each many times under plain Go with random yields, and requires
// that dpor reaches every outcome that was seen there.
package differential

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/harness/gotest"
	"github.com/heddle-go/heddle/internal/machine/native"
	"github.com/heddle-go/heddle/internal/search/exhaustive"
)

var (
	first    = flag.Int("programs.from", 0, "the number of the first program")
	programs = flag.Int("programs.count", 400, "how many programs to try")
	realRuns = flag.Int("programs.runs", 100, "how often each runs under plain Go")
	observed = flag.String("programs.observed", "", "for the binary that heddle test built: the file of what plain Go did")
)

// maxSchedules bounds the search of one program. To reach it with an outcome missing is a failure.
var maxSchedules = flag.Int("programs.schedules", 100_000, "the most schedules for one program")

// observations holds the outcomes that plain Go gave, by the number of the program.
type observations map[int][]string

// TestAgainstGo observes the programs, builds this package with heddle test, and runs itself there.
func TestAgainstGo(t *testing.T) {
	if native.Hooked() == nil {
		compare(t)
		return
	}
	if os.Getenv("HEDDLE_LONG") != "1" {
		t.Skip("builds the standard library: set HEDDLE_LONG=1")
	}
	all := observations{}
	for number := *first; number < *first+*programs; number++ {
		all[number] = observe(generate(number), number, *realRuns)
	}
	// These few are run until Go has shown the outcome that they are there for.
	for number, known := range knownDifferences {
		for try := 0; try < 1000 && !slices.Contains(all[number], known.outcome); try++ {
			all[number] = observe(known.program, try, *realRuns)
		}
	}
	text, err := json.Marshal(all)
	if err != nil {
		t.Fatal(err)
	}
	file, binary := filepath.Join(t.TempDir(), "observed.json"), filepath.Join(t.TempDir(), "hooked.exe")
	if err := os.WriteFile(file, text, 0o666); err != nil {
		t.Fatal(err)
	}
	command(t, "go", "run", "../../../cmd/heddle", "test", "-c", "-vet=off", "-o", binary, ".")
	out := command(t, binary, "-test.v", "-programs.observed="+file)
	t.Log(out)
	if !strings.Contains(out, "--- PASS: TestAgainstGo/every_outcome") {
		t.Error("the programs were not compared")
	}
}

func command(t *testing.T, name string, args ...string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), name, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%s %s: %v\n%s", name, args, err, out)
	}
	return string(out)
}

// knownDifferences are programs, under negative numbers, with an outcome that the
// first edition of the machine never reaches. They show that the test can fail.
var knownDifferences = map[int]struct {
	name, outcome string
	program       program
}{
	-1: {"a Pool gives an older value", "ok ok 0 | ", program{threads: [][]instruction{{{verb: "Put"}, {verb: "Put"}, {verb: "Get"}}, nil}}},
	-2: {"a goroutine outlasts its join", "true | ", program{threads: [][]instruction{nil, nil}, counts: true}},
	-3: {"a WaitGroup is reused", misuse, program{threads: [][]instruction{
		{{verb: "receive"}, {verb: "round"}, {verb: "round"}},
		{{verb: "close"}, {verb: "Wait"}},
	}}},
}

func programOf(number int) program {
	if number < 0 {
		return knownDifferences[number].program
	}
	return generate(number)
}

func compare(t *testing.T) {
	gotest.TakeOver()
	if *observed == "" {
		t.Skip("go test starts this one")
	}
	var all observations
	text, err := os.ReadFile(*observed)
	if err == nil {
		err = json.Unmarshal(text, &all)
	}
	if err != nil {
		t.Fatal(err)
	}
	numbers := slices.Sorted(maps.Keys(all))
	m := native.New(native.Options{Horizon: native.DefaultHorizon})

	t.Run("every outcome", func(t *testing.T) {
		outcomes, schedules, excused := 0, 0, map[string]int{}
		for _, number := range numbers {
			s := search(m, programOf(number), all[number], engine.AnyEdition)
			outcomes += len(all[number])
			schedules += s.schedules
			for _, outcome := range s.missing {
				if why := s.excuse(outcome); why != "" {
					excused[why]++
					continue
				}
				t.Errorf("program %d: Go gave %q, which none of %d schedules does\n%v", number, outcome, s.schedules, s.program)
			}
		}
		t.Logf("%d programs, %d outcomes under Go, %d schedules; outcomes not reached: %v", len(all), outcomes, schedules, excused)
	})
	// Go shows this outcome too rarely for the generated programs to be sure of meeting it.
	t.Run("a stale Stop", func(t *testing.T) {
		twice := program{threads: [][]instruction{{{verb: "Stop"}, {verb: "Stop"}}}}
		s := search(m, twice, []string{"true true", "false true"}, engine.AnyEdition)
		if len(s.missing) != 2 || s.excuse("true true") == "" || s.excuse("false true") != "" {
			t.Errorf("only true for false should be excused: %+v", s)
		}
	})
	t.Run("the first edition falls short", func(t *testing.T) {
		caught := map[string]int{}
		for _, number := range numbers {
			p := programOf(number)
			if p.uses("Get", "Wait") == 0 && !p.counts {
				continue
			}
			s := search(m, p, all[number], engine.First)
			missing := slices.DeleteFunc(s.missing, func(outcome string) bool { return s.excuse(outcome) != "" })
			if known, isKnown := knownDifferences[number]; isKnown && !slices.Contains(missing, known.outcome) {
				t.Errorf("not caught: %s. Go gave %q", known.name, all[number])
			} else if !isKnown && len(missing) > 0 {
				caught[differenceIn(p, missing)]++
			}
		}
		t.Logf("generated programs that catch it, by what they use: %v", caught)
	})
}

// differenceIn names the likely reason why the first edition misses outcomes of p.
func differenceIn(p program, missing []string) string {
	switch {
	case slices.Contains(missing, misuse):
		return "WaitGroup"
	case p.counts && p.uses("Get") > 0:
		return "NumGoroutine and Pool"
	case p.counts:
		return "NumGoroutine"
	}
	return "Pool"
}

// A result is what dpor made of a program.
type result struct {
	program    program
	missing    []string
	reached    map[string]bool
	schedules  int
	misused    bool
	unmodelled engine.Unmodelled
}

// search runs schedules of p until it has seen all the outcomes wanted, or none is left.
func search(m *native.Machine, p program, wanted []string, edition engine.Edition) result {
	s := result{program: p, missing: slices.Clone(wanted), reached: map[string]bool{}}
	var r engine.Run
	for e := exhaustive.New(exhaustive.Options{Reduce: true}); len(s.missing) > 0 && s.schedules < *maxSchedules; s.schedules++ {
		cfg, more := e.Next(&r)
		if !more {
			break
		}
		cfg.Script.Edition = edition
		w := newWorld(p)
		r.Begin(cfg)
		m.Execute(&r, w.main)
		e.Done(&r)
		outcome := w.outcome()
		if f := r.Failure(); f != nil && strings.Contains(f.Message, "WaitGroup is reused") {
			outcome, s.misused = misuse, true
		} else if f != nil && f.Kind != engine.Deadlock || r.Abandoned() != nil {
			outcome = fmt.Sprint(f, r.Abandoned())
		}
		s.unmodelled |= r.Unmodelled
		s.reached[outcome] = true
		s.missing = slices.DeleteFunc(s.missing, func(wanted string) bool { return wanted == outcome })
	}
	return s
}

// excuse says why a user who is told of this search is not misled, though it lacks an outcome.
func (s result) excuse(outcome string) string {
	switch {
	case s.misused:
		return "the search fails at an Add that Go may survive"
	case s.unmodelled&engine.SpuriousTryLock != 0 && strings.Contains(outcome, lockWasBusy):
		return "the bounds name TryLock"
	case s.unmodelled&engine.StaleStop != 0 && s.reachedWithFalse(outcome):
		return "the bounds name Stop and Reset"
	}
	return ""
}

// reachedWithFalse reports whether the search reached outcome, but for false where that has true.
func (s result) reachedWithFalse(outcome string) bool {
	alike := func(ours, gos string) bool { return ours == gos || ours == "false" && gos == "true" }
	for reached := range s.reached {
		if slices.EqualFunc(strings.Fields(reached), strings.Fields(outcome), alike) {
			return true
		}
	}
	return false
}
