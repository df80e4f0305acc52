package manual

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// script returns the block's commands, each followed by a check of its status.
func (b block) script() string {
	var script strings.Builder
	for line := range strings.Lines(strings.ReplaceAll(b.text(), "\\\n", "")) {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		want := 0
		if strings.HasSuffix(line, "# fails") {
			want = 1
		}
		fmt.Fprintf(&script, "%s\n[ $? = %d ] || exit 1\n", line, want)
	}
	return script.String()
}

// copyOfTree returns a copy of the repository's files for commands to run in,
// since they save failures.
func copyOfTree(t *testing.T) string {
	if os.Getenv("HEDDLE_LONG") == "" {
		t.Skip("set HEDDLE_LONG=1 to run the manual's commands")
	}
	clone := filepath.Join(t.TempDir(), "heddle")
	if err := errors.Join(os.CopyFS(clone, os.DirFS(root)), os.RemoveAll(filepath.Join(clone, ".git"))); err != nil {
		t.Fatal(err)
	}
	return clone
}

func bash(t *testing.T, dir, script string, env ...string) {
	t.Helper()
	shell := exec.Command("bash", "-xc", script)
	shell.Dir, shell.Env = dir, slices.Concat(os.Environ(), []string{"HEDDLE_LONG="}, env)
	if out, err := shell.CombinedOutput(); err != nil {
		t.Fatalf("a command did not do what the manual says:\n%s", out)
	}
}

func TestCommandsRun(t *testing.T) {
	clone, bin := copyOfTree(t), t.TempDir()
	env := []string{"HEDDLE_RUNS=20000", "GOBIN=" + bin, "PATH=" + bin + string(filepath.ListSeparator) + os.Getenv("PATH")}
	bash(t, clone, "go install ./cmd/heddle", env...)
	for _, b := range blocks(t, "sh") {
		if b.directive != "run by" {
			t.Run(b.at, func(t *testing.T) { bash(t, filepath.Join(clone, b.target), b.script(), env...) })
		}
	}
}
