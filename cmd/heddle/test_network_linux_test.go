package main

import (
	"net"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/search"
)

const socketTests = "../../testdata/sockets"

// allChecked wants every test to have been checked, and to have passed.
func (u user) allChecked(all lines, atLeast int) {
	u.Helper()
	if len(all) < atLeast {
		u.Errorf("%d tests ran, want at least %d", len(all), atLeast)
	}
	for _, r := range all {
		if r.Verdict != search.Complete && r.Verdict != search.Incomplete {
			u.Errorf("%s: got %+v", r.Test, r)
		}
	}
}

func TestSocketsInMemoryActAsRealOnes(t *testing.T) {
	u := newProgrammer(t, socketTests)
	u.execute(0, "go", "test", "-vet=off", "./conformance")
	_, all := u.heddleTest(0, "-ldflags=-w", "-heddle.seed=1", "-heddle.runs=50", "./conformance")
	u.allChecked(all, 30)
}

func TestSocketsInMemoryPassNettest(t *testing.T) {
	onlyInLongRun(t, "downloads golang.org/x/net")
	u := newProgrammer(t, socketTests)
	u.online().execute(0, "go", "mod", "download")
	u.execute(0, "go", "test", "./nettest")
	_, all := u.heddleTest(0, "-heddle.seed=1", "-heddle.runs=20", "./nettest")
	u.allChecked(all, 22)
}

func TestSocketsUnderLoad(t *testing.T) {
	onlyInLongRun(t, "runs 100,000 schedules")
	u := newProgrammer(t, socketTests)
	_, all := u.heddleTest(0, "-heddle.runs=5", "./load")
	u.allChecked(all, 3)
	_, all = u.heddleTest(0, "-run=TestClosesNothing", "-heddle.strategy=random", "-heddle.runs=100000", "-heddle.time=0", "./load")
	u.allChecked(all, 1)
}

func TestWhatLiesBeyondTheNetwork(t *testing.T) {
	stranger, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = stranger.Close() })
	u := newProgrammer(t, socketTests).with("STRANGER=" + stranger.Addr().String())
	_, all := u.heddleTest(2, "-ldflags=-w", "-heddle.runs=50", "./outside")
	const at = `.* at .*outside_test.go:\d+$`
	u.gets(all, map[string]string{
		"TestDialsAStranger":     "unchecked a server that it did not start" + at,
		"TestLooksUpAHost":       "unchecked heddle.invalid" + at,
		"TestSetsAnOption":       "unchecked option 9 of level 6" + at,
		"TestSignalsItself":      "unchecked sends a signal" + at,
		"TestWatcherGetsAnEvent": "unchecked waits for input" + at,
	})
}

func TestSocketsThatOutliveATest(t *testing.T) {
	u := newProgrammer(t, socketTests)
	_, all := u.heddleTest(1, "-o=shared.exe", "-ldflags=-w", "-heddle.seed=1", "-heddle.runs=50", "./shared")
	u.gets(all, map[string]string{
		"TestBuggyServer":      "assertion",
		"TestFixedServer":      "clean",
		"TestKeepsConnections": "clean",
		"TestListensOnce":      "clean",
	})
	_, all = u.withLines(0, filepath.Join(u.dir, "shared.exe"), "-heddle.fresh=never", "-test.run=TestKeeps|TestListens")
	u.gets(all, map[string]string{"TestKeepsConnections": "unchecked earlier schedule", "TestListensOnce": "unchecked set-up"})
}

func TestNetworkFaults(t *testing.T) {
	u := newProgrammer(t, "../../examples/retry")
	u.execute(0, "go", "mod", "init", "github.com/heddle-go/heddle/examples/retry")
	p, all := u.heddleTest(1, "-o=retry.exe", "-ldflags=-w", "-heddle.faults=network", "-heddle.save=false", "-heddle.seed=1", "-heddle.runs=500")
	u.gets(all, map[string]string{"TestDeposit": "clean", "TestBrokenDeposit": "assertion"})
	u.sees(p.stdout, "the balance is 20", "The network had 1 fault:", "wrote, and the connection")

	bug := u.line(all, "TestBrokenDeposit")
	u.sees(bug.Replay, "-heddle.faults=network")
	binary := filepath.Join(u.dir, "retry.exe")
	u.with("HEDDLE_FAULTS=network").replays(bug, binary)
	_, all = u.withLines(0, binary, "-heddle.runs=200")
	u.gets(all, map[string]string{"TestBrokenDeposit": "clean"})
}

func TestReductionKeepsEveryEndingOfSockets(t *testing.T) {
	u := newProgrammer(t, socketTests)
	u.heddle(0, "test", "-vet=off", "-ldflags=-w", "-c", "-o=orders.exe", "./orders")
	endings := func(strategy string) ([]string, lines) {
		_, all := u.with("ENDINGS="+strategy).withLines(0, filepath.Join(u.dir, "orders.exe"),
			"-heddle.seed=1", "-heddle.runs=3000", "-heddle.strategy="+strategy)
		return slices.Compact(slices.Sorted(strings.Lines(u.read(strategy)))), all
	}
	sampled, _ := endings("random")
	reduced, all := endings("dpor")
	if !slices.Equal(reduced, sampled) || len(sampled) != 13 {
		t.Errorf("dpor reaches\n%s\nand sampling\n%s", reduced, sampled)
	}
	for _, r := range all {
		if r.Verdict != search.Complete {
			t.Errorf("%s: got %+v", r.Test, r)
		}
	}
}
