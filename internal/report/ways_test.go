package report_test

import (
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
)

// The golden reports of the two ways in are what their test binaries print. Each
// is replayed from the seed that it ends with, so no strategy has a say in it.
var goldenTests = map[way][]string{
	goTest: {"Linearizability", "HostileKeys", "HostileState", "HostilePanic"},
	heddleTest: {
		"Linearizability", "Assertion", "AssertionInMap", "AssertionAfterTimeout", "AssertionInSubtests", "AssertionHalfDone",
		"AssertionHostile", "Panic", "PanicClosedTwice", "Deadlock", "DeadlockOnChannels", "DeadlockInPipe", "Livelock",
		"DeadlockBesideTicker", "DeadlockOnPoller", "DeadlockInBubble", "DeadlockAsleepInBubble", "LivelockWithSleep",
		"Blocking", "Leak", "LeakAfterCancel", "Race", "RaceOnMap", "AssertionOnPlainMemory", "AssertionOnAppend",
	},
	service: {
		"Handler", "NestedReadLock", "StuckPartner", "CycleInDependency", "FilesInDependency", "LostWakeUpBeforePolling",
		"NilUnderLock", "NilPointer", "NilChannel", "LateTimer", "GetThenSet", "DroppedNudge", "Outlived",
		"PoolMiss", "LongTrace", "AfterOtherSubtests", "SenderStuck", "TwoCallsOfDependency",
	},
}

// seedOf returns the seed of a report, or nothing.
func seedOf(report string) string {
	_, rest, _ := strings.Cut(report, "-heddle.seed=")
	seed, _, _ := strings.Cut(rest, "\n")
	return strings.TrimSpace(seed)
}

// goldenSeed returns the seed of the golden report of a test.
func (w way) goldenSeed(test string) string {
	golden, _ := os.ReadFile(filepath.Join(w.dir(), test+".txt")) // there is none before the first -update
	return seedOf(string(golden))
}

// printed runs a test, and returns its report without the indent of package testing.
func (w way) printed(t *testing.T, binary, test, seed string) string {
	t.Helper()
	env := []string{"HEDDLE_SEED=" + seed, "GORACE=suppress_equal_stacks=0 suppress_equal_addresses=0"}
	if w.hooked {
		env = append(env, `HEDDLE_COMMAND=["heddle","test"]`, "HEDDLE_STEPS=30000")
	}
	out, failed := run(t, w.command([]string{binary, "-test.run=^Test" + test + "$"}, env...))
	match := regexp.MustCompile(`(?ms)^( +)heddle: .*^ +Replay: [^\n]*`).FindStringSubmatch(out)
	if !failed || match == nil {
		t.Fatalf("no failure was reported:\n%s", out)
	}
	text := regexp.MustCompile(`(?m)^`+match[1]).ReplaceAllString(match[0], "")
	// How many steps the standard library takes is not part of what is compared.
	return regexp.MustCompile(`(shrunk to|stopped after|Left out:) [\d,]+ steps?`).ReplaceAllString(text, "$1 N steps")
}

func TestGoldenWays(t *testing.T) {
	for _, w := range append(ways, service) {
		for _, test := range goldenTests[w] {
			t.Run(w.name+"/"+test, func(t *testing.T) {
				var flags []string
				if test == "Race" {
					needLong(t)
					flags = []string{"-race"}
				}
				binary := w.binary(t, flags...)
				got := w.printed(t, binary, test, w.goldenSeed(test))
				if *update { // a seed that no longer fits has started a search
					got = w.printed(t, binary, test, seedOf(got))
				}
				compare(t, filepath.Join(w.name, test), got)
				if lines := strings.Count(got, "\n") + 1; lines > 60 || test == "Handler" && lines > 25 {
					t.Errorf("the report has %d lines", lines)
				}
			})
		}
	}
}

// The log of a handler's panic holds addresses, so this report has no golden file.
func TestPanicInHandler(t *testing.T) {
	got := service.printed(t, service.binary(t), "HandlerPanics", "1")
	checkShape(t, got)
	for _, want := range []string{`Recovered: g\d+ panicked at overtaken_test.go:\d+`, `HTTP handler lobby.enter`, `Nil: .* sets l.guests to nil`} {
		if !regexp.MustCompile(want).MatchString(got) {
			t.Errorf("the report lacks %s:\n%s", want, got)
		}
	}
}

func TestHangUp(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("only on Linux are sockets in memory")
	}
	got := service.printed(t, service.binary(t), "HangUp", "1")
	if want := `Closed: the test used a connection after g1 had closed its other end.\n  g1 called far.Close\(\) .*\n  the test called near.Write`; !regexp.MustCompile(want).MatchString(got) {
		t.Errorf("the report lacks %s:\n%s", want, got)
	}
}

// The golden file has every verdict that heddle test prints, so it shows that the parent has no verdict and is not counted.
func TestGoldenParentOfBugs(t *testing.T) {
	out, failed := run(t, service.command(service.test(t, "-v", "-count=1", "-parallel=1", "-run=^TestParentOfBugs$", "-heddle.seed=1")))
	if !failed {
		t.Fatal(out)
	}
	// Of a report only the first line is kept, since a search found it.
	var kept []string
	for _, line := range regexp.MustCompile(`(?m)^ *(--- \w+: \S+|heddle: .*)`).FindAllString(out, -1) {
		kept = append(kept, regexp.MustCompile(`[\d,]+ schedules`).ReplaceAllString(strings.Replace(line, "--- ", "", 1), "N schedules"))
	}
	compare(t, filepath.Join(service.name, "ParentOfBugs"), strings.Join(kept, "\n"))
}

// Only heddle test has the race detector see a schedule.
func TestEveryKindHasGoldenReports(t *testing.T) {
	for _, kind := range engine.Kinds() {
		if _, ok := failures[string(kind)]; !ok && kind != engine.Race {
			t.Errorf("package sched has no golden report of kind %s", kind)
		}
		if !slices.ContainsFunc(goldenTests[heddleTest], func(test string) bool { return strings.EqualFold(test, string(kind)) }) {
			t.Errorf("heddle test has no golden report of kind %s", kind)
		}
	}
}
