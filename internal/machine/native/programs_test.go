package native

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// A verdict is the part of a JSON line that these tests read.
type verdict struct {
	Test, Verdict, Kind, Seed, Reason string
	Schedules                         int
	Warnings                          []string
}

// verdicts runs the tests of binary that match pattern, and returns what became of their subtests.
func verdicts(t *testing.T, binary, pattern string, env ...string) (all []verdict, output string) {
	t.Helper()
	file := filepath.Join(t.TempDir(), "verdicts.json")
	env = append([]string{"HEDDLE_JSON=" + file, "HEDDLE_SAVE=false", "HEDDLE_WORKERS=1", "HEDDLE_TIME=10m", "HEDDLE_SEED=1"}, env...)
	output, _ = run(env, binary, "-test.run="+pattern, "-test.v")
	text, _ := os.ReadFile(file)
	for line := range strings.Lines(string(text)) {
		var v verdict
		if err := json.Unmarshal([]byte(line), &v); err != nil {
			t.Fatal(err)
		}
		if strings.Contains(v.Test, "/") {
			all = append(all, v)
		}
	}
	if want := strings.Count(output, "    --- "); len(all) == 0 || len(all) != want {
		t.Fatalf("%d verdicts for %d subtests:\n%s", len(all), want, output)
	}
	return all, output
}

func wantBug(t *testing.T, v verdict) bool {
	t.Helper()
	_, name, _ := strings.Cut(v.Test, "/")
	found := v.Verdict == "bug" && strings.HasPrefix(name, v.Kind+"-")
	if !found {
		t.Errorf("%+v", v)
	}
	return found
}

// only returns the pattern that selects the subtest of v.
func only(v verdict) string { return "^" + strings.Replace(v.Test, "/", "$/^", 1) + "$" }

// isWarning reports whether v is of a program that fails only after a long stall.
func isWarning(v verdict) bool { return strings.Contains(v.Test, "/warning-") }

// checkWarning sees that such a program passes with a warning, whose seed fails it.
func checkWarning(t *testing.T, binary string, v verdict) {
	t.Helper()
	if v.Verdict == "bug" || len(v.Warnings) != 1 {
		t.Errorf("%+v", v)
		return
	}
	seed := find(t, `at \w+_test.go:\d+ only if .* stands ready for .*ms, until .* at \w+_test.go:\d+ .*-heddle.seed=(\w+)$`, v.Warnings[0])[0]
	for setting, fails := range map[string]bool{"SEED=" + seed: true, "TIMING=fail": true, "HORIZON=10ms": true, "TIMING=off": false} {
		again, _ := verdicts(t, binary, only(v), "HEDDLE_"+setting, "HEDDLE_RUNS=200")
		if got := again[0]; (got.Verdict == "bug") != fails || len(got.Warnings) > 0 {
			t.Errorf("with %s: %+v", setting, got)
		}
	}
}

func TestPrograms(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the standard library")
	}
	checkPrograms(t, build(t, "programs", nil))
}

func checkPrograms(t *testing.T, binary string) {
	checkPrimitives(t, binary)
	t.Run("buggy", func(t *testing.T) {
		all, _ := verdicts(t, binary, "TestBuggy", "HEDDLE_RUNS=5000")
		for _, v := range all {
			if isWarning(v) {
				checkWarning(t, binary, v)
				continue
			}
			if !wantBug(t, v) {
				continue
			}
			again, _ := verdicts(t, binary, only(v), "HEDDLE_SEED="+v.Seed, "HEDDLE_RUNS=1")
			if wantBug(t, again[0]) && again[0].Schedules != 1 {
				t.Errorf("%s: the seed fails on schedule %d", v.Test, again[0].Schedules)
			}
		}
	})
	t.Run("fixed", func(t *testing.T) {
		runs := "HEDDLE_RUNS=100"
		if long() {
			runs = "HEDDLE_RUNS=3000"
		}
		all, output := verdicts(t, binary, "TestFixed", runs, "HEDDLE_TIME=2s") // some keep the clock busy for long
		for _, v := range all {
			if v.Verdict != "complete" && v.Verdict != "incomplete" || len(v.Warnings) > 0 {
				t.Errorf("%+v", v)
			}
		}
		if t.Failed() || strings.Contains(output, "not deterministic") {
			t.Error(output)
		}
	})
	t.Run("the clock of fresh schedules", func(t *testing.T) {
		all, _ := verdicts(t, binary, "TestBuggyStalls/nanoseconds-drawn-from-the-clock", "HEDDLE_FRESH=always", "HEDDLE_RUNS=500")
		for _, v := range all {
			if !wantBug(t, v) {
				continue
			}
			if v.Schedules == 1 {
				t.Errorf("%s fails at once, so it does not show that the clock varies", v.Test)
			}
			again, _ := verdicts(t, binary, only(v), "HEDDLE_SEED="+v.Seed, "HEDDLE_RUNS=1")
			wantBug(t, again[0])
		}
	})
	t.Run("timeouts with leaks=all", func(t *testing.T) {
		all, _ := verdicts(t, binary, "TestFixedTimeouts", "HEDDLE_LEAKS=all", "HEDDLE_RUNS=500")
		for _, v := range all {
			if v.Verdict != "complete" && v.Verdict != "incomplete" {
				t.Errorf("%+v", v)
			}
		}
	})
	t.Run("dpor", func(t *testing.T) {
		if !long() {
			t.Skip("searches every buggy program again: set HEDDLE_LONG=1")
		}
		all, output := verdicts(t, binary, "TestBuggy", "HEDDLE_STRATEGY=dpor", "HEDDLE_RUNS=5000")
		for _, v := range all {
			if isWarning(v) && len(v.Warnings) > 0 {
				continue
			}
			if strings.HasSuffix(v.Test, "-when-sampled") { // it cuts spin loops
				continue
			}
			_, source, drawn := strings.Cut(v.Test, "-drawn-from-")
			if !drawn || v.Verdict == "bug" {
				wantBug(t, v)
				continue
			}
			// It varies neither random values nor the start of the clock, and must say which it held still.
			bound := "for one sequence of random values"
			if source == "the-clock" {
				bound = "with the clock starting at one instant"
			}
			find(t, v.Test+`\n(?: .*\n)*? +heddle: complete: .*`+bound, output)
		}
	})
	t.Run("remains", func(t *testing.T) {
		all, output := verdicts(t, binary, "TestRemains", "HEDDLE_RUNS=20")
		find(t, `left 1 goroutine waiting at leaks_test.go:\d+.*leaks=all`, output)
		if strings.Contains(output, "FAIL") {
			t.Error(output)
		}
		for _, v := range all {
			strict, _ := verdicts(t, binary, v.Test, "HEDDLE_RUNS=20", "HEDDLE_LEAKS=all")
			if (strict[0].Kind == "leak") != strings.Contains(v.Test, "/leak-") {
				t.Errorf("with leaks=all: %+v", strict[0])
			}
		}
	})
	t.Run("unchecked", func(t *testing.T) {
		all, output := verdicts(t, binary, "TestUnchecked")
		for _, v := range all {
			if v.Verdict != "unchecked" || !strings.Contains(v.Reason, "process_test.go:") || strings.Contains(output, "FAIL") {
				t.Errorf("%+v\n%s", v, output)
			}
		}
	})
}
