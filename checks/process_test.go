package checks_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/impl"
	"github.com/heddle-go/heddle/impl/jdk8"
	"github.com/heddle-go/heddle/internal/harness/jsonline"
	"github.com/heddle-go/heddle/sched"
)

const childVariable = "CHECKS_TEST_CHILD"

func newJDK8(s sched.Scheduler) any { return jdk8.New[string, int](impl.WithScheduler(s)) }

// TestChild holds the checks that the tests here run in new processes.
func TestChild(t *testing.T) {
	if os.Getenv(childVariable) == "" {
		t.Skip("other tests run this")
	}
	t.Run("correct", func(t *testing.T) { checks.Map(t, newJDK8) })
	t.Run("racy", func(t *testing.T) { checks.Map(t, newRacySwap[string, int]) })
	t.Run("inexact Len", func(t *testing.T) { checks.Map(t, newJDK8, checks.Atomic("Len")) })
	t.Run("body", func(t *testing.T) {
		checks.Explore(t, func(t testing.TB, s sched.Scheduler) { mustBeTwo(t, countTwice(s, true)) })
	})
	t.Run("own strategy", func(t *testing.T) {
		checks.Explore(t, func(t testing.TB, s sched.Scheduler) { mustBeTwo(t, countTwice(s, true)) }, checks.Strategy(new(roundRobin)))
	})
}

// command returns what a command printed, and its JSON lines. It sees none of
// this process's settings.
func command(t *testing.T, dir string, env []string, words ...string) (output string, records []jsonline.Record) {
	t.Helper()
	file := filepath.Join(t.TempDir(), "verdicts.json")
	cmd := exec.Command(words[0], words[1:]...)
	cmd.Dir = dir
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "HEDDLE_") })
	cmd.Env = append(cmd.Env, childVariable+"=1", "HEDDLE_JSON="+file, "HEDDLE_SAVE=false", "HEDDLE_WORKERS=1", "GITHUB_ACTIONS=")
	cmd.Env = append(cmd.Env, env...)
	out, failed := cmd.CombinedOutput()
	lines, err := os.ReadFile(file)
	if err != nil {
		t.Fatalf("%q gave no verdict: %v\n%s", words, failed, out)
	}
	for line := range strings.Lines(string(lines)) {
		var r jsonline.Record
		if err := json.Unmarshal([]byte(line), &r); err != nil {
			t.Fatal(err)
		}
		records = append(records, r)
	}
	if passed := !slices.ContainsFunc(records, func(r jsonline.Record) bool { return r.Verdict == "bug" || r.Verdict == "unchecked" }); passed != (failed == nil) {
		t.Fatalf("%q ended with %v, which its verdicts do not explain:\n%s", words, failed, out)
	}
	return string(out), records
}

func child(t *testing.T, env []string, args ...string) (string, jsonline.Record) {
	t.Helper()
	output, records := command(t, "", env, append([]string{os.Args[0]}, args...)...)
	return output, records[0]
}

func match(t *testing.T, pattern, text string) []string {
	t.Helper()
	found := regexp.MustCompile(pattern).FindStringSubmatch(text)
	if found == nil {
		t.Fatalf("no %s in:\n%s", pattern, text)
	}
	return found[1:]
}

// butOrigin matches all of a report but how it was found: scenario, results, interleaving and seed.
const butOrigin = `(?s)heddle: (.*)Found \(.*(Replay: [^\n]*)`

func TestReplayLineFailsOnItsFirstScheduleInANewProcess(t *testing.T) {
	for _, name := range []string{"racy", "inexact_Len", "body", "own_strategy"} {
		t.Run(name, func(t *testing.T) {
			first, _ := child(t, nil, "-test.run=^TestChild$/^"+name+"$", "-heddle.seed=1", "-heddle.runs=100000")
			line := match(t, `Replay: go test .*/checks -run '(.*)' -heddle.seed=(\S+)`, first)
			for _, seed := range []string{line[1], ` "` + strings.ToUpper(line[1]) + `" `} {
				again, r := child(t, nil, "-test.run="+line[0], "-heddle.seed="+seed)
				if r.Verdict != "bug" || r.Schedules != 1 || !slices.Equal(match(t, butOrigin, again), match(t, butOrigin, first)) {
					t.Errorf("the search said:\n%s\nand the replay from %q:\n%s", first, seed, again)
				}
			}
		})
	}
}

func TestDigestDependsOnlyOnSeedAndRuns(t *testing.T) {
	digest := func(seed, processors string) string {
		_, r := child(t, []string{"GOMAXPROCS=" + processors}, "-test.run=^TestChild$/^correct$", "-heddle.runs=600", "-heddle.seed="+seed)
		return r.Digest
	}
	want := digest("7", "1")
	if got := digest("7", "8"); got != want {
		t.Errorf("the digest is %s on one processor and %s on eight", want, got)
	}
	if digest("8", "1") == want {
		t.Error("two seeds have one digest")
	}
}

// TestMemoryStaysFlat compares the most live memory in the first tenth of a
// search with that in the whole of it.
func TestMemoryStaysFlat(t *testing.T) {
	runs, setting := 10_000, "10000"
	if long() {
		runs, setting = 1_000_000, "1000000"
	}
	var made int
	var early, peak uint64
	passes(t, setting, func(t testing.TB) {
		checks.Map(t, func(s sched.Scheduler) any {
			made++
			if made%(runs/50) == 0 {
				var stats runtime.MemStats
				runtime.GC()
				runtime.ReadMemStats(&stats)
				peak = max(peak, stats.HeapAlloc+stats.StackInuse)
				if made <= runs/10 {
					early = peak
				}
			}
			return newTable[int, int](s)
		})
	})
	t.Logf("%d KiB after %d schedules, %d KiB after %d", early>>10, runs/10, peak>>10, runs)
	if peak > early*3/2 {
		t.Error("memory grew")
	}
}

func long() bool { return os.Getenv("HEDDLE_LONG") == "1" }
