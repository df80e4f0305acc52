package report_test

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
)

// scratch holds the binaries that these tests build.
var scratch string

func TestMain(m *testing.M) {
	var err error
	scratch, err = os.MkdirTemp("", "report")
	if err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	m.Run()
}

// way is one of the two ways in, with the package of failing tests that is there for it.
type way struct {
	name   string // of the package under testdata/reports
	hooked bool
}

var (
	goTest     = way{"checked", false}
	heddleTest = way{"program", true}
	ways       = []way{goTest, heddleTest}
	// service is a module of its own, with a dependency.
	service = way{"service", true}
)

func (w way) dir() string { return filepath.Join("..", "..", "testdata", "reports", w.name) }

var heddle = sync.OnceValues(func() (string, error) {
	name := filepath.Join(scratch, "heddle.exe")
	if out, err := exec.Command("go", "build", "-o", name, "../../cmd/heddle").CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w\n%s", err, out)
	}
	return name, nil
})

// test returns the words "go test" or "heddle test", and then args.
func (w way) test(t *testing.T, args ...string) []string {
	t.Helper()
	if testing.Short() {
		t.Skip("builds test binaries")
	}
	program := "go"
	if w.hooked {
		var err error
		program, err = heddle()
		if err != nil {
			t.Fatal(err)
		}
	}
	return append([]string{program, "test", "-vet=off"}, args...)
}

// binary returns the package's test binary, built with flags.
func (w way) binary(t *testing.T, flags ...string) string {
	t.Helper()
	name := filepath.Join(scratch, fmt.Sprintf("%s%x.exe", w.name, strings.Join(flags, "")))
	if _, err := os.Stat(name); err != nil {
		if out, failed := run(t, w.command(w.test(t, append(flags, "-c", "-o", name)...))); failed {
			t.Fatal(out)
		}
	}
	return name
}

// command runs in the package's folder, with no setting or CI system but those of env.
func (w way) command(words []string, env ...string) *exec.Cmd {
	cmd := exec.Command(words[0], words[1:]...)
	cmd.Dir = w.dir()
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, "HEDDLE_") || strings.HasPrefix(variable, "GITHUB_") || strings.HasPrefix(variable, "NO_COLOR=")
	})
	cmd.Env = slices.Concat(cmd.Env, []string{"HEDDLE_SAVE=false", "HEDDLE_WORKERS=1", "TERM=xterm"}, env)
	return cmd
}

func run(t *testing.T, cmd *exec.Cmd) (output string, failed bool) {
	t.Helper()
	out, err := cmd.CombinedOutput()
	_, failed = errors.AsType[*exec.ExitError](err)
	if err != nil && !failed {
		t.Fatal(err)
	}
	return string(out), failed
}

// needLong skips a test that builds the standard library anew, or needs a tool.
func needLong(t *testing.T) {
	t.Helper()
	if os.Getenv("HEDDLE_LONG") != "1" {
		t.Skip("set HEDDLE_LONG=1")
	}
}

// tool returns the command that a variable names, and skips t if it is not set.
func tool(t *testing.T, variable string) string {
	t.Helper()
	if os.Getenv(variable) == "" {
		t.Skipf("set %s to the command", variable)
	}
	name, err := exec.LookPath(os.Getenv(variable))
	if err == nil {
		name, err = filepath.Abs(name)
	}
	if err != nil {
		t.Fatal(err)
	}
	return name
}
