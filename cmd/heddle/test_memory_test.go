package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/harness/jsonline"
	"github.com/heddle-go/heddle/internal/search"
)

// hooked builds the tests of a package, and returns the binary.
func (u user) hooked(pkg string, flags ...string) string {
	u.Helper()
	binary := filepath.Join(u.TempDir(), "hooked.exe")
	u.heddle(0, slices.Concat([]string{"test", "-c", "-vet=off", "-ldflags=-w", "-o", binary}, flags, []string{pkg})...)
	return binary
}

// programs runs the subtests of a test in binary, and returns their lines.
func (u user) programs(status int, binary, test string, flags ...string) lines {
	u.Helper()
	flags = append([]string{"-test.run=" + test, "-heddle.seed=1", "-heddle.save=false", "-heddle.runs=300"}, flags...)
	_, all := u.withLines(status, binary, flags...)
	all = slices.DeleteFunc(all, func(r jsonline.Record) bool { return strings.Count(r.Test, "/") != 1 })
	if len(all) == 0 {
		u.Fatalf("%s has no subtests", test)
	}
	return all
}

// kindOf returns the kind of bug that the name of a subtest starts with.
func kindOf(r jsonline.Record) string {
	_, name, _ := strings.Cut(r.Test, "/")
	kind, _, _ := strings.Cut(name, "-")
	return kind
}

// checkTwins wants a bug of each subtest of TestBuggy, which replays, and none of TestFixed.
func (u user) checkTwins(binary string, kind func(jsonline.Record) string, flags ...string) {
	u.Helper()
	for _, r := range u.programs(1, binary, "TestBuggy", flags...) {
		if r.Verdict != search.Bug || string(r.Kind) != kind(r) {
			u.Errorf("%s is %s: %s%s", r.Test, r.Verdict, r.Kind, r.Reason)
			continue
		}
		// A race that follows the subtest's end may be laid at its parent's door.
		_, all := u.withLines(1, binary, "-test.run="+harness.Pattern(r.Test), "-heddle.seed="+r.Seed, "-heddle.save=false", "-heddle.runs=300")
		if again := all[len(all)-1]; again.Kind != r.Kind || again.Schedules != 1 {
			u.Errorf("the seed of %s gives %+v", r.Test, again)
		}
	}
	for _, r := range u.programs(0, binary, "TestFixed", flags...) {
		if r.Verdict != search.Complete && r.Verdict != search.Incomplete {
			u.Errorf("%s is %s: %s", r.Test, r.Verdict, r.Reason)
		}
	}
}

func TestPlainMemory(t *testing.T) {
	u := newProgrammer(t, "testdata/memory")
	binary := u.hooked("./kinds")
	u.checkTwins(binary, kindOf)
	if longRun() {
		for _, flag := range []string{"-heddle.strategy=dfs", "-heddle.strategy=dpor", "-heddle.workers=2"} {
			u.checkTwins(binary, kindOf, flag, "-heddle.runs=1000")
		}
	}

	for setting, bound := range map[string]string{
		"-heddle.memory=on":  "assuming no data race of the kinds that only -race finds",
		"-heddle.memory=off": "assuming no data race ",
	} {
		u.sees(u.execute(0, binary, "-test.v", "-test.run=TestFixed/assertion-counter", setting).stdout, bound)
	}
	off := u.programs(0, binary, "TestBuggy/assertion-counter", "-heddle.memory=off")
	u.gets(off, map[string]string{"TestBuggy/assertion-counter": "clean"})
}

func TestPlainMemoryInUnusualCode(t *testing.T) {
	for _, pkg := range []string{"lowlevel", "hidden", "foreign"} {
		t.Run(pkg, func(t *testing.T) {
			if pkg == "foreign" {
				onlyInLongRun(t, "needs a C compiler")
			}
			u := newProgrammer(t, "testdata/memory")
			u.checkTwins(u.hooked("./"+pkg), kindOf)
		})
	}
}

func TestPlainMemoryUnderOtherFlags(t *testing.T) {
	onlyInLongRun(t, "builds the standard library again")
	t.Run("-race", func(t *testing.T) {
		u := newProgrammer(t, "testdata/memory").with("GORACE=suppress_equal_stacks=0 suppress_equal_addresses=0")
		race := func(jsonline.Record) string { return "race" }
		u.checkTwins(u.hooked("./detector", "-race"), race)
		// A spin takes no step there, so it is left to an ordinary run.
		u.checkTwins(u.hooked("./kinds", "-race"), race, "-test.skip=TestBuggy/race-spin")
	})
	t.Run("-cover", func(t *testing.T) {
		u := newProgrammer(t, "testdata/memory")
		// Two goroutines count the same statements, which is no race of the test's.
		for _, pkg := range []string{"./kinds", "./hidden"} {
			u.checkTwins(u.hooked(pkg, "-covermode=count", "-coverpkg=./...,example.com/dependency"), kindOf)
		}
	})
}

func TestFailureSavedBeforePlainMemory(t *testing.T) {
	u := newProgrammer(t, "testdata/memory")
	p, all := u.heddleTest(1, "-ldflags=-w", "./released")
	if r := u.line(all, "TestLostUpdate"); r.Kind != "assertion" || r.Schedules != 1 {
		t.Errorf("got %+v\n%s", r, p.stdout)
	}
}

func TestSavedRaceOutlivesItsLine(t *testing.T) {
	onlyInLongRun(t, "builds a package three times")
	u := newProgrammer(t, "testdata/memory")
	const tests = "-run=TestBuggy/(assertion-counter|race-global)"
	verdicts := map[string]string{"TestBuggy/assertion-counter": "assertion", "TestBuggy/race-global": "race"}
	_, first := u.heddleTest(1, tests, "./kinds")
	u.write("kinds/data_test.go", "// Each line is now another.\n\n"+u.read("kinds/data_test.go"))
	for test, kind := range verdicts {
		_, again := u.heddleTest(1, "-run="+test, "./kinds", "-heddle.replay="+filepath.Join(u.dir, "kinds", *u.line(first, test).File))
		u.gets(again, map[string]string{test: kind})
	}
	u.write("twin/twin.go", strings.Replace(u.read("twin/twin.go"), "if fixed {", "if true {", 1))
	_, mended := u.heddleTest(0, tests, "./kinds")
	for test := range verdicts {
		u.gets(mended, map[string]string{test: "clean"})
	}
}

func TestPlatformWithoutWatchedMemory(t *testing.T) {
	onlyInLongRun(t, "builds the standard library again")
	if runtime.GOOS != "linux" || runtime.GOARCH != "amd64" {
		t.Skip("runs a binary for linux/386")
	}
	app := newProgrammer(t, "").with("GOARCH=386").writeCounter("go 1.26", requireCounter)
	p, all := app.heddleTest(1, "-heddle.runs=500", "./...")
	app.gets(all, counterVerdicts)
	if n := strings.Count(p.stdout, "cannot be watched on linux/386"); n != 1 {
		t.Errorf("said %d times that memory is not watched:\n%s", n, p.stdout)
	}
}

// The driver's init compares in constant time, which takes an intrinsic of the compiler's.
func TestMySQLDriverStarts(t *testing.T) {
	onlyInLongRun(t, "downloads the driver")
	u := newProgrammer(t, "testdata/mysql")
	u.online().execute(0, "go", "mod", "download")
	_, all := u.heddleTest(0)
	u.gets(all, map[string]string{"TestRegistered": "once"})
}

// BenchmarkPlainMemory prints the processor time of a search with memory=on over
// that with memory=off, as the median of turns, and then some peaks of memory.
//
//	go test -run '^$' -bench PlainMemory -benchtime 1x ./cmd/heddle
func BenchmarkPlainMemory(b *testing.B) {
	u := newProgrammer(b, "testdata/memory")
	binary := u.hooked("./cost")
	run := func(b *testing.B, test string, flags ...string) *os.ProcessState {
		cmd := exec.Command(binary, append(flags, "-test.run=^Test"+test+"$", "-heddle.seed=1", "-heddle.time=1h")...)
		cmd.Env = u.variables
		if out, err := cmd.CombinedOutput(); err != nil {
			b.Fatalf("%v\n%s", err, out)
		}
		return cmd.ProcessState
	}
	for _, w := range [][2]string{{"W1", "20000"}, {"W2", "20000"}, {"W4", "5000"}} {
		for _, strategy := range []string{"random", "auto"} {
			b.Run(w[0]+"/"+strategy, func(b *testing.B) {
				seconds := func(memory string) float64 {
					state := run(b, w[0], "-heddle.runs="+w[1], "-heddle.strategy="+strategy, "-heddle.memory="+memory)
					return (state.UserTime() + state.SystemTime()).Seconds()
				}
				var ratios []float64
				for range 9 {
					ratios = append(ratios, seconds("on")/seconds("off"))
				}
				slices.Sort(ratios)
				b.ReportMetric(0, "ns/op")
				b.ReportMetric(ratios[len(ratios)/2], "on/off")
			})
		}
	}
	for _, w := range [][2]string{{"W2", "100000"}, {"W2", "1000000"}, {"Fill", "10"}} {
		b.Run(w[0]+"/"+w[1], func(b *testing.B) {
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(peakMiB(b, run(b, w[0], "-heddle.runs="+w[1], "-heddle.strategy=random")), "peak-MiB")
		})
	}
}
