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

// listOnly makes go test build its packages and parse its flags, but only list
// what it would run. It fails if the last pattern of -run or -bench selects nothing.
const listOnly = `go() {
	[ "$1" = test ] || { command go "$@"; return; }
	local pattern=. previous word names
	for word; do
		case $previous in -run | -bench) pattern=$word ;; esac
		case $word in -run=* | -bench=*) pattern=${word#*=} ;; esac
		previous=$word
	done
	names=$(command go "$@" -list "${pattern%%/*}") && grep -qE '^(Test|Benchmark)' <<<"$names"
}
`

func TestCommandsRun(t *testing.T) {
	clone, bin := copyOfTree(t), t.TempDir()
	env := []string{"HEDDLE_RUNS=20000", "GOBIN=" + bin, "PATH=" + bin + string(filepath.ListSeparator) + os.Getenv("PATH")}
	bash(t, clone, "go install ./cmd/heddle", env...)
	for _, b := range blocks(t, "sh") {
		dir, script := filepath.Join(clone, b.target), b.script()
		switch b.directive {
		case "new user":
			continue // TestNewUser runs these in their order
		case "suite":
			dir, script = root, listOnly+script // a copy would have to be compiled again
		}
		t.Run(b.at, func(t *testing.T) { bash(t, dir, script, env...) })
	}
}

func TestListingRunsNoTestButFindsMistakes(t *testing.T) {
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip(err)
	}
	dir := t.TempDir()
	for name, text := range map[string]string{
		"go.mod":    "module example.com/listed\n",
		"a_test.go": "package a\nimport \"testing\"\nfunc TestA(t *testing.T) { t.Fail() }\nfunc BenchmarkB(b *testing.B) { b.Fail() }\n",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	for command, right := range map[string]bool{
		"go test ./...":                      true,
		"go test -run '^$' -bench B .":       true,
		"go test -run '^$' -bench Missing .": false,
		"go test -run=Missing .":             false,
		"go test . -missing":                 false,
		"go test . ./missing":                false,
	} {
		shell := exec.Command("bash", "-c", listOnly+command)
		shell.Dir = dir
		shell.Env = append(os.Environ(), "GOWORK=off")
		if out, err := shell.CombinedOutput(); (err == nil) != right {
			t.Errorf("%s: got error %v, want success %v\n%s", command, err, right, out)
		}
	}
}
