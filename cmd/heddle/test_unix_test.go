//go:build unix

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// endlessTest says which processes run it, once its search is well under way.
const endlessTest = `package endless

import (
	"os"
	"strconv"
	"sync"
	"testing"
)

func TestQuick(t *testing.T) {}

var runs int

func TestEndless(t *testing.T) {
	if runs++; runs == 50_000 {
		os.WriteFile(strconv.Itoa(os.Getpid())+".pid", nil, 0o666)
	}
	var wg sync.WaitGroup
	wg.Go(func() {})
	wg.Wait()
}
`

func TestCtrlCStopsEveryChild(t *testing.T) {
	u := newProgrammer(t, "")
	u.write("go.mod", "module endless\n\ngo 1.26\n")
	u.write("endless_test.go", endlessTest)
	var output strings.Builder
	cmd := exec.Command(installed, "test", "-vet=off", "-heddle.time=1h", "-heddle.strategy=random", "-heddle.workers=2")
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = u.dir, u.variables, &output, &output
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	ended := make(chan error, 1)
	go func() { ended <- cmd.Wait() }()
	var children []string
	for len(children) < 2 {
		select {
		case err := <-ended:
			t.Fatalf("it ended by itself (%v):\n%s", err, &output)
		case <-time.After(20 * time.Millisecond):
			children, _ = filepath.Glob(filepath.Join(u.dir, "*.pid"))
		}
	}
	if err := cmd.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if err := <-ended; cmd.ProcessState.ExitCode() != 130 {
		t.Errorf("%v, want status 130", err)
	}
	u.sees(output.String(), "interrupted: endless TestEndless, after ", "2 tests, ", "the other tests have no verdict")
	for _, file := range children {
		pid, _ := strconv.Atoi(strings.TrimSuffix(filepath.Base(file), ".pid"))
		if syscall.Kill(pid, 0) == nil {
			t.Errorf("process %d is still there", pid)
		}
	}
	if plain := u.execute(0, "go", "test", "-vet=off", "-v").stdout; strings.Contains(plain, "heddle") {
		t.Errorf("go test was affected:\n%s", plain)
	}
}
