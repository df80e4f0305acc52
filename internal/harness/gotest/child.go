package gotest

import (
	"cmp"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/heddle-go/heddle/internal/harness"
)

// The variables by which a test binary tells another process of itself what to do.
const (
	// onlyVariable names the one top-level test to run.
	onlyVariable = "HEDDLE_TEST_ONLY"
	// ordinaryVariable, if set, has the tests run in the ordinary way. Every
	// process that a test starts inherits it.
	ordinaryVariable = "HEDDLE_TEST_ORDINARY"
)

// What each kind of child adds to its environment.
var (
	searching = []string{ordinaryVariable + "="}
	unhooked  = []string{ordinaryVariable + "=1"}
)

// inChild runs the test in another process, where no earlier run has left a lock
// held or a goroutine dead. Limit, unless zero, shortens the -timeout. It returns
// nil if the test did not start there.
func (t test) inChild(env []string, limit time.Duration, extra ...string) *outcome {
	if deadline, ok := t.t.Deadline(); ok { // the child times out first, and the other tests still run
		left := max(time.Until(deadline)*9/10, time.Millisecond)
		limit = min(cmp.Or(limit, left), left)
	}
	flags := append(extra, "-test.v=test2json", "-test.shuffle=off", "-test.timeout="+limit.String())
	text, state := runChild(append(slices.Clip(env), onlyVariable+"="+t.name), flags...)
	o := parseTranscript(text, t.name)
	if o != nil && o.failed && !state.Success() && !strings.Contains(text, frameMark+"--- FAIL: "+o.name+" ") {
		o.say(fmt.Sprintf("heddle: the process that ran this test ended early (%v)", state))
	}
	return o
}

// runChild runs this binary again, and returns what it printed and how it ended. It
// returns neither if it could not.
func runChild(env []string, flags ...string) (string, *os.ProcessState) {
	cmd, err := harness.Again(flags...)
	if err != nil {
		return "", nil
	}
	// A pipe would keep us waiting for whatever the test leaves running.
	output, err := os.CreateTemp("", "heddle-output-")
	if err != nil {
		return "", nil
	}
	defer func() {
		_ = output.Close()
		_ = os.Remove(output.Name())
	}()
	cmd.Stdout, cmd.Stderr = output, output
	cmd.Env = append(cmd.Env, env...)
	_ = cmd.Run() // its state says how it ended
	text, err := os.ReadFile(output.Name())
	if err != nil || cmd.ProcessState == nil {
		return "", nil
	}
	return string(text), cmd.ProcessState
}

func testFlag(name string) string { return flag.Lookup("test." + name).Value.String() }
