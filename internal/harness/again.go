package harness

import (
	"os"
	"os/exec"
	"slices"
)

// Again returns the command that runs this test binary once more, as it was
// started but for flags, and leaves alone the files that belong to this process.
func Again(flags ...string) (*exec.Cmd, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	cmd := exec.Command(self, workerArguments(testFlag("run"), flags...)...)
	cmd.Dir, cmd.Env = start.dir, slices.Clone(start.environment)
	return cmd, nil
}

// Narrow is for a check that runs the subtests of its test as well. It has the
// replay line and the workers select the same ones, with these patterns for -run
// and -skip; skip may be empty. A printed seed is then for this check.
func (c *Command) Narrow(pkg, run, skip string) {
	c.Passing = false
	c.replay, c.worker = append(testWords(pkg), "-run", run), workerArguments(run, "-test.skip="+skip)
	if skip != "" {
		c.replay = append(c.replay, "-skip", skip)
	}
}
