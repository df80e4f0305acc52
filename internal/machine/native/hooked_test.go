package native

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// The machine works only in a binary that heddle test built, so its tests are in
// testdata, and those here build and run them.

// build returns the path of the test binary for a folder of testdata. Env and flags are for its build.
func build(tb testing.TB, folder string, env []string, flags ...string) string {
	tb.Helper()
	dir := tb.TempDir()
	heddle, binary := filepath.Join(dir, "heddle.exe"), filepath.Join(dir, folder+".exe")
	mustRun(tb, nil, "go", "build", "-o", heddle, "../../../cmd/heddle")
	mustRun(tb, env, heddle, append(append([]string{"test", "-c", "-vet=off", "-o", binary}, flags...), "./testdata/"+folder)...)
	return binary
}

func run(env []string, name string, args ...string) (string, error) {
	cmd := exec.Command(name, args...)
	cmd.Env = append(os.Environ(), env...)
	out, err := cmd.CombinedOutput()
	return string(out), err
}

func mustRun(tb testing.TB, env []string, name string, args ...string) string {
	tb.Helper()
	out, err := run(env, name, args...)
	if err != nil {
		tb.Fatalf("%s %s: %v\n%s", filepath.Base(name), strings.Join(args, " "), err, out)
	}
	return out
}

func find(tb testing.TB, pattern, text string) []string {
	tb.Helper()
	match := regexp.MustCompile(pattern).FindStringSubmatch(text)
	if match == nil {
		tb.Fatalf("no %s in:\n%s", pattern, text)
	}
	return match[1:]
}

// digests returns what a controlled run made of chance, and what an ordinary goroutine drew.
func digests(t *testing.T, binary string, env ...string) (controlled, ordinary string) {
	t.Helper()
	found := find(t, `digest (\w+); outside a run (\w+)`, mustRun(t, env, binary, "-test.run=^TestDigest$"))
	return found[0], found[1]
}

func long() bool { return os.Getenv("HEDDLE_LONG") == "1" }

func TestHooked(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the standard library")
	}
	binary := build(t, "hooked", nil)
	t.Run("suite", func(t *testing.T) {
		if out := mustRun(t, nil, binary, "-test.v", "-test.timeout=2m"); !strings.Contains(out, "--- PASS: TestLocks/order") {
			t.Errorf("the twins did not run:\n%s", out)
		}
	})
	t.Run("with the collector busy", func(t *testing.T) {
		mustRun(t, []string{"GOGC=1"}, binary, "-test.run=^(TestHarmless|TestLocks)$", "-test.timeout=2m")
	})
	want, drawn := digests(t, binary, "GOMAXPROCS=1")
	t.Run("another process", func(t *testing.T) {
		got, drawnAgain := digests(t, binary, "GOMAXPROCS=8", "GOGC=1")
		if got != want {
			t.Errorf("digest %s, want %s", got, want)
		}
		if drawnAgain == drawn {
			t.Error("outside a run, two processes drew the same random number")
		}
	})
	for _, flag := range []string{"-race", "-gcflags=all=-N -l", "-trimpath"} {
		t.Run(flag, func(t *testing.T) {
			if !long() {
				t.Skip("builds the standard library again: set HEDDLE_LONG=1")
			}
			binary := build(t, "hooked", nil, flag)
			if got, _ := digests(t, binary); got != want {
				t.Errorf("digest %s, want %s", got, want)
			}
			if flag != "-race" {
				mustRun(t, nil, binary, "-test.short")
				return
			}
			env := []string{"GORACE=suppress_equal_stacks=0"}
			mustRun(t, env, binary, "-test.short", "-test.skip=TestRaces|/send_on_closed")
			if out, _ := run(env, binary, "-test.run=^TestRaces$"); !strings.Contains(out, "all races found") {
				t.Error(out)
			}
		})
	}
}

func TestOrdinaryBuild(t *testing.T) {
	if Hooked() == nil {
		t.Skip("built by heddle test")
	}
	called := false
	Outside(func() { called = true })
	Fail("assertion", "there is no run to fail")
	Abandon("there is no run to abandon")
	if !called || InRun() {
		t.Errorf("Outside called f: %v; InRun: %v", called, InRun())
	}
}

// number returns the figure that a benchmark printed before unit.
func number(tb testing.TB, out, unit string) float64 {
	tb.Helper()
	n, err := strconv.ParseFloat(find(tb, `([\d.]+) `+unit, out)[0], 64)
	if err != nil {
		tb.Fatal(err)
	}
	return n
}
