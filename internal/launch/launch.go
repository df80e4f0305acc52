// Package launch is heddle test: it runs go test with Heddle between the go
// command and its tools, and closes with a count of the verdicts.
package launch

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/heddle-go/heddle/internal/toolexec"
)

// Test runs heddle test with args, and returns its exit status.
func Test(args []string, stdout, stderr io.Writer) int {
	status, err := test(args, stdout, stderr)
	if err != nil {
		_, _ = fmt.Fprintln(stderr, "heddle:", err)
		return 2
	}
	return status
}

func test(args []string, stdout, stderr io.Writer) (int, error) {
	line, err := parseArguments(args)
	if err != nil {
		return 0, err
	}
	chain, err := findToolchain(line.chdir)
	if err != nil {
		return 0, err
	}
	line.inherit(chain.Flags)
	self, err := os.Executable()
	if err != nil {
		return 0, err
	}
	goArgs, err := line.goArguments(self)
	if err != nil {
		return 0, err
	}
	scratch, err := os.MkdirTemp("", "heddle-")
	if err != nil {
		return 0, err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	cold := filepath.Join(scratch, "cold")

	cmd := exec.Command("go", goArgs...)
	cmd.Stdout, cmd.Stderr = stdout, stderr
	cmd.Env = append(os.Environ(), toolexec.CacheVariable+"="+filepath.Join(chain.Cache, "heddle"), toolexec.ColdVariable+"="+cold)
	for _, s := range line.settings {
		cmd.Env = append(cmd.Env, "HEDDLE_"+strings.ToUpper(s[0])+"="+s[1])
	}
	_, err = supervise(cmd, func() {})
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		if chain.outsideModule() {
			return 2, nil
		}
		return exit.ExitCode(), nil
	}
	return 0, err
}
