//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"
)

// builtTest is the test binary of a package of testdata/restarts.
type builtTest struct {
	user
	binary string
}

func buildRestarts(t testing.TB, pkg string, flags ...string) builtTest {
	u := newProgrammer(t, "testdata/restarts").in(pkg)
	binary := filepath.Join(t.TempDir(), "test")
	u.execute(0, installed, append([]string{"test", "-vet=off", "-c", "-o", binary}, flags...)...)
	return builtTest{u.with("HEDDLE_RUNS=100", "HEDDLE_SEED=1", "HEDDLE_SAVE=false"), binary}
}

func (b builtTest) run(status int, pattern string, flags ...string) (printed, lines) {
	b.Helper()
	return b.withLines(status, b.binary, append([]string{"-test.run=" + pattern}, flags...)...)
}

func (b builtTest) given(variables ...string) builtTest {
	return builtTest{b.with(variables...), b.binary}
}

func (b builtTest) within(t *testing.T) builtTest {
	b.TB = t
	return b
}

func (b builtTest) says(p printed, text string, times int) {
	b.Helper()
	if n := strings.Count(p.stdout+p.stderr, text); n != times {
		b.Errorf("%q is there %d times, not %d, in:\n%s%s", text, n, times, p.stdout, p.stderr)
	}
}

func TestStateThatOutlivesARun(t *testing.T) {
	b := buildRestarts(t, "globals")
	p, all := b.run(1, "Singleton|Registry|Once|Prepare|Needs", "-test.v")
	bugs := []string{"TestBuggySingleton", "TestBuggyPlainSingleton", "TestBuggyRegistry", "TestBuggyOnce"}
	b.gets(all, map[string]string{"TestFixedSingleton": "clean", "TestFixedRegistry": "clean", "TestFixedOnce": "clean", "TestNeedsTheTestBefore": "clean"})
	b.says(p, "searched after the tests before it", 1)
	for _, name := range bugs {
		b.gets(all, map[string]string{name: "assertion"})
		for _, fresh := range []string{"auto", "always", "never"} {
			_, again := b.run(1, "^"+name+"$", "-heddle.seed="+b.line(all, name).Seed, "-heddle.runs=1", "-heddle.fresh="+fresh)
			b.gets(again, map[string]string{name: "assertion"})
		}
	}

	for _, strategy := range []string{"dfs", "dpor", "pct"} {
		_, all = b.run(1, "Registry", "-heddle.strategy="+strategy, "-heddle.runs=300")
		b.gets(all, map[string]string{"TestBuggyRegistry": "assertion", "TestFixedRegistry": "clean"})
		if r := b.line(all, "TestFixedRegistry"); !r.Fresh || strategy == "dpor" && r.Bounds == "" {
			t.Errorf("%s: %+v", strategy, r)
		}
	}
	_, all = b.run(0, "FixedRegistry", "-heddle.fresh=never")
	b.gets(all, map[string]string{"TestFixedRegistry": "unchecked repeated"})

	_, all = b.run(1, "Prime")
	if r := b.line(all, "TestBuggyWhenPrimed"); !strings.Contains(r.Replay, "-run '^TestPrime$|^TestBuggyWhenPrimed$'") {
		t.Errorf("a failure that needs the test before it: %+v", r)
	}

	t.Run("a process that dies", func(t *testing.T) {
		b := b.within(t)
		dying := b.given("DIE=1", "HEDDLE_FRESH=always")
		for _, strategy := range []string{"auto", "dpor"} {
			p, all := dying.run(1, "Dies", "-heddle.strategy="+strategy)
			b.says(p, "exit status 3", 1)
			_, again := dying.run(1, "Dies", "-heddle.runs=1", "-heddle.seed="+b.line(all, "TestDies").Seed)
			b.gets(again, map[string]string{"TestDies": "panic"})
		}
	})
	t.Run("a saved failure keeps its circumstances", func(t *testing.T) {
		b := b.within(t)
		_, all := b.given("HEDDLE_SAVE=true").run(1, "Verbose|Horizon", "-test.v", "-heddle.horizon=1s")
		if verbose, other := b.line(all, "TestBuggyVerbose"), b.line(all, "TestBuggyUnderALongHorizon"); !strings.HasSuffix(verbose.Replay, " -v") || strings.HasSuffix(other.Replay, " -v") {
			t.Errorf("the replay lines are %s and %s", verbose.Replay, other.Replay)
		}
		p, all := b.run(1, "Verbose|Horizon")
		b.gets(all, map[string]string{"TestBuggyVerbose": "assertion", "TestBuggyUnderALongHorizon": "assertion"})
		b.says(p, "no longer fits", 0)
	})
}

func TestSetUpAndWhatFollowsTheTests(t *testing.T) {
	temporary := t.TempDir()
	b := buildRestarts(t, "setup").given("TMPDIR=" + temporary)
	p, all := b.run(1, "Worker|Opening|Nested")
	b.gets(all, map[string]string{
		"TestFixedWorker": "clean", "TestBuggyWorker": "assertion", "TestFixedOpening": "clean",
		"TestFixedNested": "clean", "TestBuggyNested": "assertion",
	})
	b.says(p, "setting up", 1)

	_, all = b.run(0, "Dump", "-heddle.fresh=always")
	b.gets(all, map[string]string{"TestFixedDump": "clean"})

	p, _ = b.given("LOOK=1").run(1, "Lingers")
	b.says(p, "a goroutine lingers", 1)
	b.given("LOOK=1").run(0, "Counts")

	p, all = b.run(1, "Shared", "-test.parallel=2")
	b.says(p, "-run '^(TestSharedOne|TestSharedTwo)$'", 1)
	_, again := b.run(1, "Shared", "-test.parallel=2", "-heddle.runs=1", "-heddle.seed="+b.line(all, "ParallelTests").Seed)
	b.gets(again, map[string]string{"ParallelTests": "assertion"})
	_, all = b.run(0, "Apart", "-test.parallel=2")
	b.gets(all, map[string]string{"ParallelTests": "clean"})

	if runtime.GOOS == "linux" {
		_, all = b.given("DATABASE=starts.txt").run(1, "FirstCall")
		b.gets(all, map[string]string{"TestBuggyFirstCall": "assertion"})
		if starts := b.read("starts.txt"); starts != "started\n" {
			t.Errorf("the set-up that starts a process left %q", starts)
		}
	}
	if left, _ := os.ReadDir(temporary); len(left) > 0 {
		t.Errorf("temporary files are left: %v", left)
	}
}

func TestCoverageOfNewProcesses(t *testing.T) {
	onlyInLongRun(t, "builds for -cover")
	b := buildRestarts(t, "globals", "-cover")
	b.run(0, "FixedSingleton", "-test.coverprofile=cover.txt")
	for line := range strings.Lines(b.read("cover.txt")) {
		if strings.Contains(line, "globals.go:24.") && strings.HasSuffix(line, " 1 1\n") && strings.Contains(line, ",26.") {
			return
		}
	}
	t.Errorf("the branch of a lost CompareAndSwap is not covered:\n%s", b.read("cover.txt"))
}

// BenchmarkFresh gives the time of a schedule of W1 in a process of its own, over
// that of starting the same test binary.
func BenchmarkFresh(b *testing.B) {
	built := buildRestarts(b, "globals")
	var ratios []float64
	for b.Loop() {
		const starts = 100
		began := time.Now()
		for range starts {
			if err := exec.Command(built.binary, "-test.list=^$").Run(); err != nil {
				b.Fatal(err)
			}
		}
		start := time.Since(began).Seconds() / starts
		_, all := built.run(0, "^TestW1$", "-heddle.fresh=always", "-heddle.strategy=random", "-heddle.runs=500")
		r := built.line(all, "TestW1")
		ratios = append(ratios, r.Seconds/float64(r.Schedules)/start)
		b.ReportMetric(start*1000, "ms/start")
	}
	slices.Sort(ratios)
	b.ReportMetric(ratios[len(ratios)/2], "starts/schedule")
}
