package harness_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/harness/jsonline"
)

// fixture is the test binary of testdata/fixture.
var fixture string

func TestMain(m *testing.M) {
	folder, err := os.MkdirTemp("", "heddle-fixture-")
	if err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	fixture = filepath.Join(folder, "fixture.exe")
	if output, err := exec.Command("go", "test", "-c", "-vet=off", "-o", fixture, "./testdata/fixture").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v\n%s", err, output))
	}
	m.Run()
}

// session is a folder in which the fixture is run, any number of times.
type session struct {
	*testing.T
	dir string
}

func newSession(t *testing.T) session {
	t.Parallel()
	return session{t, t.TempDir()}
}

type ending struct {
	status  int
	output  string
	records []jsonline.Record
}

// command runs a test of the fixture. Each word is a flag or a variable.
func (s session) command(test string, words ...string) *exec.Cmd {
	cmd := exec.Command(fixture, "-test.v", "-test.run=^"+test+"$")
	cmd.Dir = s.dir
	for _, variable := range os.Environ() {
		if !strings.HasPrefix(variable, "HEDDLE_") && !strings.HasPrefix(variable, "GITHUB_ACTIONS=") {
			cmd.Env = append(cmd.Env, variable)
		}
	}
	cmd.Env = append(cmd.Env, "HEDDLE_JSON="+filepath.Join(s.dir, "lines.json"))
	for _, word := range words {
		if strings.HasPrefix(word, "-") {
			cmd.Args = append(cmd.Args, word)
		} else {
			cmd.Env = append(cmd.Env, word)
		}
	}
	cmd.Stdout = new(strings.Builder)
	cmd.Stderr = cmd.Stdout
	return cmd
}

func (s session) start(cmd *exec.Cmd) *exec.Cmd {
	s.Helper()
	if err := cmd.Start(); err != nil {
		s.Fatal(err)
	}
	s.Cleanup(func() { _ = cmd.Process.Kill() })
	return cmd
}

// wait returns how cmd ended, and takes its JSON lines.
func (s session) wait(cmd *exec.Cmd, status int) ending {
	s.Helper()
	_ = cmd.Wait() // the status says it
	e := ending{status: cmd.ProcessState.ExitCode(), output: fmt.Sprint(cmd.Stdout)}
	if e.status != status {
		s.Fatalf("%v: status %d, want %d:\n%s", cmd.Args, e.status, status, e.output)
	}
	lines := filepath.Join(s.dir, "lines.json")
	var err error
	if e.records, err = jsonline.Read(lines); err != nil && !os.IsNotExist(err) {
		s.Fatal(err)
	}
	_ = os.Remove(lines)
	return e
}

func (s session) run(status int, test string, words ...string) ending {
	s.Helper()
	return s.wait(s.start(s.command(test, words...)), status)
}

func (e ending) last() jsonline.Record { return e.records[len(e.records)-1] }

// says fails unless the output has text, wherever its lines were broken.
func (s session) says(e ending, text string) {
	s.Helper()
	if !strings.Contains(strings.Join(strings.Fields(e.output), " "), text) {
		s.Errorf("the output lacks %q:\n%s", text, e.output)
	}
}

func (s session) write(name, text string) {
	s.Helper()
	name = filepath.Join(s.dir, name)
	if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		s.Fatal(err)
	}
	if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
		s.Fatal(err)
	}
}

func (s session) read(name string) string {
	s.Helper()
	text, err := os.ReadFile(filepath.Join(s.dir, name))
	if err != nil {
		s.Fatal(err)
	}
	return string(text)
}
