package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/harness/jsonline"
	"github.com/heddle-go/heddle/internal/search"
)

func longRun() bool { return os.Getenv("HEDDLE_LONG") == "1" }

func onlyInLongRun(t testing.TB, why string) {
	if !longRun() {
		t.Skip(why + ": set HEDDLE_LONG=1")
	}
}

// newProgrammer returns a user with no network, in a folder with a space in its
// name. It holds a copy of module, unless that is empty.
func newProgrammer(t testing.TB, module string) user {
	if testing.Short() {
		t.Skip("builds the standard library")
	}
	u := newUser(t).with("GOPROXY=off", "GOFLAGS=", "GOWORK=", "HEDDLE_WORKERS=1").in("my module")
	if module != "" {
		if err := os.CopyFS(u.dir, os.DirFS(module)); err != nil {
			t.Fatal(err)
		}
	}
	return u
}

// in returns u in a folder below its own, which it makes.
func (u user) in(folder string) user {
	u.dir = filepath.Join(u.dir, folder)
	if err := os.MkdirAll(u.dir, 0o777); err != nil {
		u.Fatal(err)
	}
	return u
}

// lines is JSON lines, in the order in which they were written.
type lines []jsonline.Record

// withLines runs a command, and returns the JSON lines that it wrote.
func (u user) withLines(status int, name string, args ...string) (printed, lines) {
	u.Helper()
	file := filepath.Join(u.TempDir(), "lines.json")
	p := u.with("HEDDLE_JSON="+file).execute(status, name, args...)
	records, err := jsonline.Read(file)
	if err != nil {
		u.Fatalf("%q: %v\n%s%s", args, err, p.stdout, p.stderr)
	}
	return p, records
}

func (u user) heddleTest(status int, args ...string) (printed, lines) {
	u.Helper()
	return u.withLines(status, installed, append([]string{"test", "-vet=off"}, args...)...)
}

// line returns the one line of a test.
func (u user) line(all lines, test string) jsonline.Record {
	u.Helper()
	found := slices.DeleteFunc(slices.Clone(all), func(r jsonline.Record) bool { return r.Test != test })
	if len(found) != 1 {
		u.Fatalf("%s has %d JSON lines in %+v", test, len(found), all)
	}
	return found[0]
}

// gets checks verdicts. Each is "clean", "once", "unchecked REASON", or a kind of bug.
func (u user) gets(all lines, verdicts map[string]string) {
	u.Helper()
	for test, want := range verdicts {
		r := u.line(all, test)
		reason, unchecked := strings.CutPrefix(want, "unchecked ")
		var ok bool
		switch {
		case unchecked:
			ok = r.Verdict == search.Unchecked && regexp.MustCompile(reason).MatchString(r.Reason)
		case want == "once":
			ok = r.Verdict == search.Complete && r.Schedules == 1
		case want == "clean":
			ok = (r.Verdict == search.Complete || r.Verdict == search.Incomplete) && r.Schedules > 1
		default:
			ok = r.Verdict == search.Bug && string(r.Kind) == want
		}
		if !ok {
			u.Errorf("%s: want %s, got %+v", test, want, r)
		}
	}
}

// replays checks that a bug's seed fails on the first schedule of a new process.
// In a long run that is the printed line, and otherwise the binary that -o kept.
func (u user) replays(bug jsonline.Record, binary string) {
	u.Helper()
	u = u.with("HEDDLE_SAVE=false")
	var again lines
	if longRun() {
		_, again = u.withLines(1, "sh", "-ec", bug.Replay)
	} else {
		_, again = u.withLines(1, binary, "-test.run="+harness.Pattern(bug.Test), "-heddle.seed="+bug.Seed)
	}
	if r := u.line(again, bug.Test); r.Kind != bug.Kind || r.Schedules != 1 || r.Seed != bug.Seed {
		u.Errorf("%s gives %+v", bug.Replay, r)
	}
}

func TestTwins(t *testing.T) {
	packages, err := filepath.Glob("../../testdata/twins/*/*_test.go")
	if err != nil || len(packages) == 0 {
		t.Fatal("there are no twins:", err)
	}
	for _, file := range packages {
		name := filepath.Base(filepath.Dir(file))
		t.Run(name, func(t *testing.T) {
			args := []string{"-o=twins.exe", "-ldflags=-w", "-heddle.save=false", "-heddle.seed=1", "./" + name}
			if name == "network" && runtime.GOOS != "linux" {
				t.Skip("sockets are in memory only on Linux")
			}
			if name == "races" {
				onlyInLongRun(t, "builds the standard library for -race")
				args = append(args, "-race")
			}
			u := newProgrammer(t, "../../testdata/twins").with("HEDDLE_TIMING=fail") // some are timing assumptions
			if !longRun() {
				u = u.with("HEDDLE_STEPS=30000") // a livelock is then known sooner
			}
			pairs := regexp.MustCompile(`Name: "((\w+)-.*?)"`).FindAllStringSubmatch(u.read(name+"/"+filepath.Base(file)), -1)
			_, all := u.heddleTest(1, append(args, "-heddle.runs=10000", "-run=TestBuggy")...)
			if longRun() {
				_, fixed := u.heddleTest(0, append(args, "-heddle.runs=10000", "-run=TestFixed")...)
				all = append(all, fixed...)
			} else {
				_, fixed := u.withLines(0, filepath.Join(u.dir, "twins.exe"), "-heddle.seed=1", "-heddle.runs=300", "-test.run=TestFixed")
				all = append(all, fixed...)
			}
			for _, pair := range pairs {
				buggy, fixed := "TestBuggy/"+pair[1], "TestFixed/"+pair[1]
				if u.gets(all, map[string]string{buggy: pair[2]}); !u.Failed() {
					u.replays(u.line(all, buggy), filepath.Join(u.dir, "twins.exe"))
				}
				// A twin that is fixed by running its subtests in turn has one schedule.
				if !slices.ContainsFunc(all, func(r jsonline.Record) bool { return strings.HasPrefix(r.Test, fixed+"/") }) {
					u.gets(all, map[string]string{fixed: "clean"})
				}
			}
		})
	}
}

func TestFeaturesOfPackageTesting(t *testing.T) {
	u := newProgrammer(t, "testdata/habits")
	p, all := u.heddleTest(1, "-v", "-o=features.exe", "-ldflags=-w", "-heddle.seed=1", "-heddle.runs=200", "./features")
	u.gets(all, map[string]string{
		"TestSequential":               "once",
		"TestSleeps":                   "once",
		"TestSequentialFailure/wrong":  "assertion",
		"TestSequentialFailure/panics": "panic",
		"TestSequentialFailure/right":  "once",
		"TestTable":                    "assertion",
		"TestTable/sound":              "clean",
		"TestTable/sound#01":           "clean",
		"TestTable/group/racy_(a+b)":   "assertion",
		"TestTable/stuck":              "deadlock",
		"TestTable/plain":              "once",
		"TestParallelTable":            "assertion",
		"TestParallelTable/sound":      "clean",
		"TestAlwaysFails":              "assertion",
		"TestParallelRacy":             "assertion",
		"TestParallelSound":            "clean",
		"TestStagesRacy":               "assertion",
		"TestStagesHidden":             "assertion",
		"TestStagesSound":              "clean",
		"TestParentForks":              "assertion",
		"TestFixtures":                 "clean",
		"TestTornDown":                 "deadlock",
		"TestLateFailure":              "assertion",
		"TestTimerAlone":               "assertion",
		"TestSelectAlone":              "assertion",
		"TestLazyGlobal":               "clean",
		"Example":                      "clean",
		"Example_racy":                 "assertion",
		"Example_unordered":            "clean",
		"Example_stack":                "unchecked under control only",
		"Example_wrong":                "assertion",
		"FuzzAdd":                      `unchecked fuzz target .*features_test.go:\d+`,
	})
	u.sees(p.stdout, "sequential runs: 2", "--- SKIP: TestTable/skipped", "--- PASS: FuzzAdd/seed#0", "logged sum 1", "printed sum 1")
	for text, want := range map[string]int{"logged once": 1, "printed once": 1, "logged sum 2": 0, "printed sum 2": 0} {
		if got := strings.Count(p.stdout, text); got != want {
			t.Errorf("%q is shown %d times, want %d", text, got, want)
		}
	}
	if r := u.line(all, "TestLazyGlobal"); !r.Fresh {
		t.Errorf("set-up that only the first run does was searched in one process: %+v", r)
	}

	// A saved failure runs first the next time.
	binary := filepath.Join(u.dir, "features.exe")
	bug := u.line(all, "TestTable/group/racy_(a+b)")
	_, again := u.in("features").withLines(1, binary, "-test.run=TestTable/group")
	if r := u.line(again, bug.Test); r.Schedules != 1 || *r.File != *bug.File || *r.File == "" {
		t.Errorf("after %+v was saved: %+v", bug, r)
	}
	if err := os.RemoveAll(filepath.Join(u.dir, "features", "testdata")); err != nil {
		t.Fatal(err)
	}
	for _, test := range strings.Fields("TestTable/group/racy_(a+b) TestTable/stuck TestAlwaysFails TestParallelRacy TestStagesRacy " +
		"TestStagesHidden TestParentForks TestTornDown TestLateFailure TestTimerAlone Example_racy") {
		u.replays(u.line(all, test), binary)
	}

	// The line of a test has the seed of its subtest's bug.
	table := u.line(all, "TestParallelTable")
	_, again = u.withLines(1, binary, "-test.run=^TestParallelTable$", "-heddle.save=false", "-heddle.seed="+table.Seed)
	if r := u.line(again, table.Test); r.Schedules != 1 || r.Seed != table.Seed {
		t.Errorf("the seed of %+v gives %+v", table, r)
	}
}

func TestTestsThatCannotBeControlled(t *testing.T) {
	u := newProgrammer(t, "testdata/habits")
	p, all := u.heddleTest(1, "-v", "-heddle.runs=100", "-heddle.steps=20000", "./unruly")
	const at = `.* at .*unruly_test.go:\d+$`
	u.gets(all, map[string]string{
		"TestSocket":           "unchecked (socket|network)" + at,
		"TestSocketFails":      "unchecked (socket|network)" + at,
		"TestMixed":            "unchecked (socket|network)" + at,
		"TestMixed/after":      "unchecked depends on a subtest",
		"TestMixed/free":       "clean",
		"TestSubprocess":       "unchecked (pipe|process)" + at,
		"TestRepeated":         "clean",
		"TestEveryThirdRun":    "clean",
		"TestRepeatedRow/once": "clean",
		"TestWorkerFirst":      "clean",
		"TestWorkerSecond":     "clean",
		"TestSlowOutsider":     "clean",
		"TestRealClock":        "unchecked real file times" + at,
		"TestAllocations":      "unchecked AllocsPerRun" + at,
		"TestExit":             "panic",
		"TestManySteps/2":      "clean",
		"TestManySteps/3":      "unchecked more than [68]0000 steps",
		"Example_socket":       "unchecked (socket|network)",
	})
	u.sees(p.stdout, "a plain failure", "got: listened want: refused", "heddle: unchecked: habits/unruly TestRealClock:", " tests, ", " 1 bug, ")
	var failed []string
	for _, match := range regexp.MustCompile(`--- FAIL: (\S+)`).FindAllStringSubmatch(p.stdout, -1) {
		failed = append(failed, match[1])
	}
	if want := []string{"TestSocketFails", "TestExit", "Example_socket"}; !slices.Equal(failed, want) {
		t.Errorf("%q failed, want %q:\n%s", failed, want, p.stdout)
	}
	if longRun() {
		u.sees(u.heddle(2, "test", "-run=^TestSocket$", "./unruly").stderr, "nothing was checked: no test could be controlled")
	}
}

func TestOneProcessorExcusesOnlyAYield(t *testing.T) {
	u := newProgrammer(t, "testdata/habits")
	_, all := u.heddleTest(1, "-heddle.runs=20", "-heddle.save=false", "./oneproc")
	u.gets(all, map[string]string{
		"TestCountRacy":  "assertion",
		"TestCountFixed": "clean",
		"TestYields":     `unchecked GOMAXPROCS to 1 at .*oneproc_test.go:\d+$`,
	})
}

func TestASubtestThatAFailureSpoilsSaysWhyItPasses(t *testing.T) {
	u := newProgrammer(t, "testdata/habits")
	p, all := u.heddleTest(1, "-v", "-heddle.runs=20", "-heddle.save=false", "./spoilt")
	u.gets(all, map[string]string{"TestSpoilt/first": "assertion", "TestSpoilt/second": "clean", "TestTidy/second": "clean"})
	u.sees(p.stdout, "found it open heddle: this subtest passes alone")
	if n := strings.Count(p.stdout, "passes alone"); n != 1 {
		t.Errorf("%d subtests are said to pass alone:\n%s", n, p.stdout)
	}
}

func TestSlowStepsDoNotOutlastTheTime(t *testing.T) {
	u := newProgrammer(t, "testdata/habits")
	budgets := []string{"-heddle.time=1ms"}
	if longRun() {
		budgets = append(budgets, "-heddle.runs=1")
	}
	for _, budget := range budgets {
		_, all := u.heddleTest(2, budget, "./slow")
		u.gets(all, map[string]string{"TestWorksForAWhile": "unchecked takes longer than"})
	}
}

func TestFlagsOfGoTestArePassedOn(t *testing.T) {
	u := newProgrammer(t, "testdata/habits")
	p, all := u.heddleTest(1, "-json", "-count=2", "-short", "-tags", "extra", "-timeout=5m", "./flags", "-heddle.save=false", "-args", "-size=2")
	var results []string
	for line := range strings.Lines(p.stdout) {
		var event struct{ Action, Test string }
		if err := json.Unmarshal([]byte(line), &event); err != nil {
			t.Fatalf("%v in %q", err, line)
		}
		if event.Test != "" && slices.Contains([]string{"pass", "fail", "skip"}, event.Action) {
			results = append(results, event.Action+" "+event.Test)
		}
	}
	round := []string{"skip TestSlow", "fail TestTagged/sized", "fail TestTagged"}
	if !slices.Equal(results, slices.Concat(round, round)) {
		t.Errorf("the events are %q, want twice %q", results, round)
	}
	u.sees(p.stderr, "# heddle: 2 tests, ", "2 bug")
	if _, again := u.withLines(1, "sh", "-ec", all[0].Replay); again[0].Schedules != 1 || again[0].Verdict != search.Bug {
		t.Errorf("%s gives %+v", all[0].Replay, again)
	}
}

func TestCoverageChangesNoSchedule(t *testing.T) {
	onlyInLongRun(t, "builds the coverage runtime")
	u := newProgrammer(t, "testdata/habits")
	args := []string{"-heddle.seed=1", "-heddle.strategy=random", "-heddle.runs=50", "./covered"}
	_, want := u.heddleTest(0, args...)
	for _, mode := range []string{"-covermode=set", "-covermode=atomic", "-race"} {
		p, got := u.heddleTest(0, append(args, mode, "-coverprofile=cover.out")...)
		if got[0].Digest != want[0].Digest {
			t.Errorf("%s: got %+v, want %+v", mode, got[0], want[0])
		}
		// One branch is taken only in some schedules, and one only by a test that is unchecked.
		u.sees(p.stdout, "coverage: 100.0% of statements")
		u.sees(u.read("cover.out"), "habits/covered/covered.go:")
	}
}

func TestBenchmarksAndFuzzingRunAsUsual(t *testing.T) {
	onlyInLongRun(t, "builds for fuzzing")
	u := newProgrammer(t, "testdata/habits")
	u.sees(u.heddle(0, "test", "-run=^$", "-bench=.", "-benchtime=10x", "./features").stdout, "BenchmarkAdd", "ns/op")
	u.sees(u.heddle(0, "test", "-run=^$", "-fuzz=FuzzAdd", "-fuzztime=20x", "./features").stdout, "execs: 20")
	u.sees(u.heddle(0, "test", "-list=.", "./features").stdout, "TestTable", "BenchmarkAdd", "FuzzAdd", "Example_racy")
}
