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
	replaying = []string{ordinaryVariable + "=", harness.LedgerVariable + "="} // its verdicts are not counted
	unhooked  = []string{ordinaryVariable + "=1"}
)

// inChild runs the test in a fresh process, where no earlier run has left a lock
// held or a goroutine dead. Limit, unless zero, shortens the -timeout. It returns
// nil if the test did not start there.
func (t test) inChild(env []string, limit time.Duration, extra ...string) *outcome {
	if deadline, ok := t.t.Deadline(); ok { // the child times out first, and the other tests still run
		left := max(time.Until(deadline)*9/10, time.Millisecond)
		limit = min(cmp.Or(limit, left), left)
	}
	cmd, err := harness.Again(append(extra, "-test.v=test2json", "-test.shuffle=off", "-test.timeout="+limit.String())...)
	if err != nil {
		return nil
	}
	// A pipe would keep us waiting for whatever the test leaves running.
	output, err := os.CreateTemp("", "heddle-output-")
	if err != nil {
		return nil
	}
	defer func() {
		_ = output.Close()
		_ = os.Remove(output.Name())
	}()

	cmd.Stdout, cmd.Stderr = output, output
	cmd.Env = slices.Concat(cmd.Env, env, []string{onlyVariable + "=" + t.t.Name()})
	ending := cmd.Run()
	text, err := os.ReadFile(output.Name())
	if err != nil {
		return nil
	}
	o := parseTranscript(string(text), t.t.Name())
	if o != nil && o.failed && ending != nil && !strings.Contains(string(text), frameMark+"--- FAIL: "+o.name+" ") {
		o.say(fmt.Sprintf("heddle: the process that ran this test ended early (%v)", ending))
	}
	return o
}

func testFlag(name string) string { return flag.Lookup("test." + name).Value.String() }
