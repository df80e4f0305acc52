package report

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"sync"
)

// TerminalVariable is 1 if what a test prints ends up on a terminal, and 0 if it
// does not. A program that relays the test's output, such as heddle test, sets it.
const TerminalVariable = "HEDDLE_TERMINAL"

// Colour reports whether text that this process prints should be in colour.
func Colour() bool { return os.Getenv("NO_COLOR") == "" && onTerminal() }

// onTerminal reports whether what this process prints is read on a terminal.
func onTerminal() bool {
	// A Windows console that sets neither variable shows escape sequences as text.
	term := os.Getenv("TERM")
	if term == "dumb" || runtime.GOOS == "windows" && term == "" && os.Getenv("WT_SESSION") == "" {
		return false
	}
	if slices.Contains(os.Args, "-test.v=test2json") {
		return false
	}
	if setting := os.Getenv(TerminalVariable); setting != "" {
		return setting == "1"
	}
	return IsTerminal(os.Stdout) || goHasTerminal()
}

func IsTerminal(f *os.File) bool { return terminal(f.Stat()) }

func terminal(info os.FileInfo, err error) bool {
	if err != nil || info.Mode()&os.ModeCharDevice == 0 {
		return false
	}
	null, err := os.Stat(os.DevNull)
	return err != nil || !os.SameFile(info, null)
}

// goHasTerminal reports whether this process is a test that go test runs, and
// go test prints to a terminal. It always gives a test a pipe, so the test has
// to ask the system, which only Linux makes easy.
func goHasTerminal() bool {
	parent := "/proc/" + strconv.Itoa(os.Getppid())
	words, err := os.ReadFile(parent + "/cmdline")
	command, _, _ := bytes.Cut(words, []byte{0})
	return err == nil && filepath.Base(string(command)) == "go" && terminal(os.Stat(parent+"/fd/1"))
}

// screen returns the terminal, or nil if the output goes to none. It stays open.
var screen = sync.OnceValue(func() io.Writer {
	switch {
	case !onTerminal():
		return nil
	case IsTerminal(os.Stdout):
		return os.Stdout
	}
	name := "/dev/tty"
	if runtime.GOOS == "windows" {
		name = "CONOUT$"
	}
	if f, err := os.OpenFile(name, os.O_WRONLY, 0); err == nil {
		return f
	}
	return nil
})
