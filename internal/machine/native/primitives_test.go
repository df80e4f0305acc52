package native

import (
	"go/version"
	"runtime"
	"strings"
	"testing"
)

// releasedSeed is what the first release printed for assertion-among-later-kinds-of-step.
const releasedSeed = "s3f9pdhg292m3x2"

// checkPrimitives checks what the names of the programs cannot say.
func checkPrimitives(t *testing.T, binary string) {
	t.Run("a released seed", func(t *testing.T) {
		all, output := verdicts(t, binary, "TestBuggy/later-kinds", "HEDDLE_SEED="+releasedSeed, "HEDDLE_RUNS=1")
		if !wantBug(t, all[0]) || all[0].Seed != releasedSeed || strings.Contains(output, "does not fit") {
			t.Error(output)
		}
	})
	t.Run("examples", func(t *testing.T) {
		output, _ := run([]string{"HEDDLE_SAVE=false", "HEDDLE_WORKERS=1", "HEDDLE_STRATEGY=dpor"}, binary, "-test.v", "-test.run=^Example")
		find(t, `--- FAIL: Example_buggyLine`, output)
		find(t, `complete: .*\n--- PASS: Example_fixedLine`, output)
	})
	t.Run("bounds", func(t *testing.T) {
		for name, clause := range map[string]string{
			"full-pool":     "Get never missing",
			"counting-goro": "seen only by the next NumGoroutine",
			"clean-trylock": "TryLock never failing",
			"clean-value-s": "CompareAndSwap never failing",
			"clean-stopped": "never true for a timer that is stopped",
			"clean-stopwat": "between two readings",
			"clean-pinned":  "under procPin",
			"clean-finali":  "no finalizer",
		} {
			_, output := verdicts(t, binary, "TestFixed/"+name, "HEDDLE_STRATEGY=dpor")
			find(t, "complete: .*"+clause, output)
		}
		_, output := verdicts(t, binary, "TestFixed/log-after-done", "HEDDLE_STRATEGY=dpor")
		if bounds := find(t, "complete: (.*)", output)[0]; strings.Contains(bounds, ", with ") {
			t.Errorf("it uses nothing that is left out: %s", bounds)
		}
	})
}

func TestOlderGoLines(t *testing.T) {
	if !long() {
		t.Skip("builds another binary: set HEDDLE_LONG=1")
	}
	binary, godebug, programs := build(t, "oldgo", nil), "GODEBUG=", 1
	if version.Compare(runtime.Version(), "go1.27") < 0 {
		godebug, programs = "GODEBUG=asynctimerchan=1", 2
	}
	buggy, output := verdicts(t, binary, "TestBuggy", godebug)
	if len(buggy) != programs {
		t.Error(output)
	}
	for _, v := range buggy {
		wantBug(t, v)
	}
	fixed, output := verdicts(t, binary, "TestFixed", godebug)
	for _, v := range fixed {
		if v.Verdict != "complete" {
			t.Errorf("%+v\n%s", v, output)
		}
	}
}
