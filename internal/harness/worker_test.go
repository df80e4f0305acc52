package harness_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/harness/jsonline"
)

func TestDigestIsTheSameEverywhere(t *testing.T) {
	s := newSession(t)
	run := func(words ...string) jsonline.Record {
		return s.run(0, "TestLarge", append([]string{"-heddle.seed=7", "-heddle.runs=3000"}, words...)...).last()
	}
	want := run("-heddle.workers=1", "GOMAXPROCS=1")
	for words, processes := range map[[2]string]int64{
		{"-heddle.workers=1", "GOMAXPROCS=8"}:    1,
		{"-heddle.workers=3", "GOMAXPROCS=2"}:    3,
		{"-heddle.workers=2", "FIXTURE_ALONE=1"}: 1,
	} {
		got := run(words[:]...)
		if got.Digest != want.Digest || got.Schedules != 3000 || got.Steps != want.Steps {
			t.Errorf("with %v: %+v, want %+v", words, got, want)
		}
		if got.Counts["processes"] != processes || got.Counts["runs"] < 3000 {
			t.Errorf("with %v: counts %v, want them from %d processes", words, got.Counts, processes)
		}
	}
	if run("-heddle.workers=1", "-heddle.seed=8").Digest == want.Digest {
		t.Error("another seed gave the same digest")
	}
}

func TestWorkersFailureReplaysAlone(t *testing.T) {
	s := newSession(t)
	found := s.run(1, "TestWorkerFinds", "-heddle.workers=2", "-heddle.time=1m", "-heddle.strategy=random", "-heddle.save=false").last()
	if r := s.run(1, "TestWorkerFinds", "-heddle.workers=1", "-heddle.seed="+found.Seed).last(); r.Schedules != 1 {
		t.Errorf("replayed as %+v", r)
	}
}

func TestDeadWorkerFailsTheTest(t *testing.T) {
	s := newSession(t)
	e := s.run(1, "TestWorkerDies", "-heddle.workers=2", "-heddle.runs=3000")
	s.says(e, "out of luck")
	if r := e.last(); r.Lost != 1 || r.Verdict != "unchecked" || r.Schedules >= 3000 {
		t.Errorf("got %+v", r)
	}
}

// awaitProcesses waits until so many are in TestLarge.
func (s session) awaitProcesses(folder string, n int) {
	s.Helper()
	for end := time.Now().Add(20 * time.Second); ; time.Sleep(10 * time.Millisecond) {
		if files, _ := os.ReadDir(folder); len(files) == n {
			return
		} else if time.Now().After(end) {
			s.Fatalf("%d processes are in the test, want %d", len(files), n)
		}
	}
}

func (s session) startLongSearch() (cmd *exec.Cmd, presence string) {
	presence = s.TempDir()
	cmd = s.start(s.command("TestLarge", "-heddle.workers=2", "-heddle.time=5m", "FIXTURE_PRESENCE="+presence))
	s.awaitProcesses(presence, 2)
	return cmd, presence
}

func TestWorkerEndsWithItsParent(t *testing.T) {
	s := newSession(t)
	cmd, presence := s.startLongSearch()
	if err := cmd.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	_ = cmd.Wait()
	s.awaitProcesses(presence, 1) // the parent's file stays
}

func TestInterruptSaysHowFar(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("no way to send Ctrl-C")
	}
	s := newSession(t)
	cmd, presence := s.startLongSearch()
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	e := s.wait(cmd, harness.InterruptedStatus)
	s.says(e, "TestLarge was interrupted heddle: incomplete")
	if r := e.last(); !r.Interrupted || r.Schedules == 0 || r.Lost > 0 {
		t.Errorf("got %+v", r)
	}
	s.awaitProcesses(presence, 1)
}

func TestShardsCoverTheWhole(t *testing.T) {
	s := newSession(t)
	whole := s.run(0, "TestSmall", "-heddle.strategy=dfs", "-heddle.preemptions=1").last()
	status := filepath.Join(s.dir, "status")
	var parts []jsonline.Record
	for _, words := range [][]string{
		{"-heddle.shard=0/3"},
		{"TEST_SHARD_INDEX=1", "TEST_TOTAL_SHARDS=3", "TEST_SHARD_STATUS_FILE=" + status},
		{"JOB_COMPLETION_INDEX=2", "HEDDLE_SHARD=/3"},
	} {
		if parts != nil && jsonline.Merge(parts)[0].Verdict == "complete" {
			t.Errorf("complete with %d shards of 3", len(parts))
		}
		r := s.run(0, "TestSmall", append(words, "-heddle.strategy=dfs", "-heddle.preemptions=1")...).last()
		if r.Shard != fmt.Sprintf("%d/3", len(parts)) {
			t.Errorf("with %v: %+v", words, r)
		}
		parts = append(parts, r)
	}
	if m := jsonline.Merge(parts)[0]; m.Verdict != "complete" || m.Schedules < whole.Schedules || m.Bounds != whole.Bounds {
		t.Errorf("merged %+v, want %+v", m, whole)
	}
	s.read("status")
}

func TestDeadlineIsKept(t *testing.T) {
	s := newSession(t)
	s.says(s.run(0, "TestLarge", "-heddle.time=1h", "-heddle.workers=1", "-test.timeout=2s"), "raise -timeout")
}
