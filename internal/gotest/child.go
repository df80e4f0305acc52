package gotest

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"time"
)

// The variables by which a test binary tells another process of itself what to do.
const (
	// onlyVariable names the one top-level test to run.
	onlyVariable = "HEDDLE_TEST_ONLY"
	// ordinaryVariable, if set, has the tests run in the ordinary way. Every
	// process that a test starts inherits it.
	ordinaryVariable = "HEDDLE_TEST_ORDINARY"
)

// notForChildren lists the flags whose files belong to this process.
var notForChildren = []string{
	"testlogfile", "coverprofile", "cpuprofile", "memprofile", "blockprofile", "mutexprofile", "trace", "cpu", "fuzz", "bench",
}

// inChild runs the test in a fresh process, where no earlier run has left a lock
// held or a goroutine dead. It returns nil if the test did not start there.
func (t test) inChild(ordinary bool, extra ...string) *outcome {
	self, err := os.Executable()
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

	// The last value of a flag counts, and flags end at the first other argument.
	flags := max(len(t.args)-flag.NArg(), 0)
	ours := []string{"-test.v=test2json", "-test.count=1", "-test.shuffle=off"}
	for _, name := range notForChildren {
		ours = append(ours, "-test."+name+"=")
	}
	if deadline, ok := t.t.Deadline(); ok { // the child times out first, and the other tests still run
		ours = append(ours, fmt.Sprint("-test.timeout=", max(time.Until(deadline)*3/4, time.Millisecond)))
	}
	if flags > 0 && t.args[flags-1] == "--" {
		flags--
	}
	cmd := exec.Command(self, slices.Concat(t.args[:flags], ours, extra, t.args[flags:])...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = t.dir, output, output
	cmd.Env = append(slices.Clone(t.environment), onlyVariable+"="+t.t.Name(), ordinaryVariable+"=")
	if ordinary {
		cmd.Env = append(cmd.Env, ordinaryVariable+"=1")
	}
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

// pattern returns what selects a test or subtest, and no other, for -run or -skip.
func pattern(name string) string {
	parts := strings.Split(name, "/")
	for i, part := range parts {
		parts[i] = "^" + regexp.QuoteMeta(part) + "$"
	}
	return strings.Join(parts, "/")
}

// skipPattern returns the user's -skip with more tests added.
func skipPattern(names []string) string {
	var patterns []string
	if user := testFlag("skip"); user != "" {
		patterns = append(patterns, user)
	}
	for _, name := range names {
		patterns = append(patterns, pattern(name))
	}
	return strings.Join(patterns, "|")
}

// testFlag returns the value of a flag of package testing.
func testFlag(name string) string { return flag.Lookup("test." + name).Value.String() }
