package main

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/harness/jsonline"
)

// inPlainModule returns a user in a copy of testdata/plain.
func inPlainModule(t *testing.T) user {
	if os.Getenv("HEDDLE_LONG") != "1" {
		t.Skip("builds the standard library again: set HEDDLE_LONG=1")
	}
	u := newUser(t)
	if err := os.CopyFS(u.dir, os.DirFS("testdata/plain")); err != nil {
		t.Fatal(err)
	}
	return u
}

// test runs heddle test on one test, and returns its JSON lines as well.
func (u user) test(status int, name string, args ...string) (printed, []jsonline.Record) {
	u.Helper()
	return u.recorded(status, append([]string{"test", "-run=^" + name + "$"}, args...))
}

func TestUnmodifiedTestRunsItsSavedFailureFirst(t *testing.T) {
	u := inPlainModule(t)
	_, found := u.test(1, "TestCounter")
	file := *found[0].File
	text := u.read(file)
	u.write(file, inUTF16("\r\n"+strings.ReplaceAll(text, "\n", " \r\n")))
	for _, flag := range []string{"-heddle.strategy=pct", "-heddle.replay=" + file} {
		if _, again := u.test(1, "TestCounter", flag); again[0].Schedules != 1 || *again[0].File != file {
			t.Errorf("with %s: %+v", flag, again[0])
		}
	}
	u = u.with("PLAIN_FIXED=1")
	p, _ := u.test(0, "TestCounter", "./...")
	u.sees(p.stdout, "1 stale saved failure (1 no longer fits the code)")

	for broken, want := range map[string]string{
		text[:len(text)-6]: "the file is cut short",
		strings.Replace(text, "format 1", "format 9", 1): file + ":1: format 9 is newer",
	} {
		u.write(file, broken)
		p, _ := u.test(2, "TestCounter")
		if u.sees(p.stdout, file+":", want); u.read(file) != broken {
			t.Error("the file was changed")
		}
	}
}

func TestUnmodifiedTestIsPrintedIfItCannotBeSaved(t *testing.T) {
	u := inPlainModule(t)
	u.write("testdata", "in the way") // permissions would not stop root
	p, found := u.test(1, "TestCounter")
	u.sees(p.stdout, "could not be saved", "an update was lost", "-heddle.seed="+found[0].Seed)
}

func TestMillionStepsSaveAndReplay(t *testing.T) {
	u := inPlainModule(t)
	_, found := u.test(1, "TestMillionSteps", "-heddle.runs=1000", "-heddle.strategy=random")
	if _, again := u.test(1, "TestMillionSteps", "-heddle.replay="+*found[0].File); again[0].Schedules != 1 || again[0].Steps < 1_000_000 {
		t.Errorf("replayed as %+v", again[0])
	}
}

func TestHostileNamesReplayAndStayInside(t *testing.T) {
	const names = 7
	u := inPlainModule(t)
	p, _ := u.test(1, "TestNames")
	lines := regexp.MustCompile(`Replay: +(.*)`).FindAllStringSubmatch(p.stdout, -1)
	if files, _ := fs.Glob(os.DirFS(u.dir), "*"); len(lines) != names || len(files) != 3 || strings.ContainsAny(p.stdout, "\x1b\u202e") {
		t.Fatalf("left %v, and printed:\n%s", files, p.stdout)
	}
	if folders, _ := os.ReadDir(filepath.Join(u.dir, "testdata", "heddle", "TestNames")); len(folders) != names {
		t.Errorf("saved in %v", folders)
	}
	_ = os.RemoveAll(filepath.Join(u.dir, "testdata"))
	for _, line := range lines {
		again := u.with("HEDDLE_SAVE=false").paste(1, line[1]).stdout
		if u.sees(again, "(schedule 1,", line[1]); strings.Count(again, "Replay:") != 1 {
			t.Errorf("%s ran other tests too:\n%s", line[1], again)
		}
	}
	if files, _ := os.ReadDir(u.dir); len(files) != 2 {
		t.Errorf("pasting left %v", files)
	}
}

func TestUnmodifiedTestFailsIfAWorkerDies(t *testing.T) {
	u := inPlainModule(t)
	p, records := u.with("PLAIN_DIES=1").test(2, "TestLarge", "-heddle.workers=2", "-heddle.runs=200000", "-heddle.strategy=random")
	if u.sees(p.stdout, "A worker died", "out of luck"); records[0].Lost != 1 {
		t.Errorf("got %+v", records[0])
	}
}

func TestShardsOfAnUnmodifiedTestCoverTheWhole(t *testing.T) {
	u := inPlainModule(t).with("HEDDLE_STRATEGY=dpor")
	_, whole := u.test(0, "TestSmall")
	_, first := u.with("TEST_SHARD_INDEX=0", "TEST_TOTAL_SHARDS=2", "TEST_SHARD_STATUS_FILE=heard").test(0, "TestSmall")
	_, second := u.with("JOB_COMPLETION_INDEX=1", "HEDDLE_SHARD=/2").test(0, "TestSmall")
	m := jsonline.Merge(append(first, second...))[0]
	if u.read("heard"); m.Verdict != "complete" || m.Shards != 2 || m.Bounds != whole[0].Bounds || m.Schedules < whole[0].Schedules {
		t.Errorf("merged %+v, want %+v", m, whole[0])
	}
}
