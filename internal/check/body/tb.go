package body

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/stack"
	"github.com/heddle-go/heddle/internal/machine/native"
)

// A tb is the testing.TB of a body. Its log, failure and cleanups last for one schedule.
// Name, TempDir, Setenv and the like are those of the test.
type tb struct {
	testing.TB
	machine engine.Machine
	mu      sync.Mutex
	schedule
}

// locked calls f, which takes no step. The lock is for the race detector.
func (t *tb) locked(f func()) {
	native.Outside(func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		f()
	})
}

// Write adds to the log, which only the run that is reported keeps.
func (t *tb) Write(text []byte) (int, error) {
	if t.run.Tracing() {
		t.locked(func() { t.log.Write(text) })
	}
	return len(text), nil
}

func (t *tb) logLine(text string) { _, _ = io.WriteString(t, strings.TrimSuffix(text, "\n")+"\n") }

func (t *tb) fail(message string) {
	t.logLine(message)
	t.locked(func() { t.failed = true })
	t.machine.Fail(engine.Assertion, strings.TrimSpace(message))
}

func (t *tb) Output() io.Writer                 { return t }
func (t *tb) Log(args ...any)                   { t.logLine(fmt.Sprintln(args...)) }
func (t *tb) Logf(format string, args ...any)   { t.logLine(fmt.Sprintf(format, args...)) }
func (t *tb) Fail()                             { t.fail("the body called Fail") }
func (t *tb) Error(args ...any)                 { t.fail(fmt.Sprintln(args...)) }
func (t *tb) Errorf(format string, args ...any) { t.fail(fmt.Sprintf(format, args...)) }
func (t *tb) Skip(...any)                       { t.SkipNow() }
func (t *tb) Skipf(string, ...any)              { t.SkipNow() }

func (t *tb) FailNow() {
	if !t.Failed() {
		t.fail("the body called FailNow")
	}
	runtime.Goexit()
}

func (t *tb) Fatal(args ...any) {
	t.Error(args...)
	runtime.Goexit()
}

func (t *tb) Fatalf(format string, args ...any) {
	t.Errorf(format, args...)
	runtime.Goexit()
}

func (t *tb) SkipNow() {
	t.locked(func() { t.skipped = true })
	runtime.Goexit()
}

func (t *tb) Failed() (failed bool) {
	t.locked(func() { failed = t.failed })
	return failed
}

func (t *tb) Helper() {
	if t.run.Tracing() {
		pcs := make([]uintptr, 1)
		runtime.Callers(2, pcs)
		t.locked(func() { t.helpers = append(t.helpers, stack.Frames(pcs)[0].Function) })
	}
}

// outsideHelpers returns pcs from the innermost function of the user's that has
// not called Helper.
func (t *tb) outsideHelpers(pcs []uintptr) []uintptr {
	if t.helpers == nil {
		return pcs
	}
	for i, f := range stack.Frames(pcs) {
		if i < len(pcs) && f.User() && !slices.Contains(t.helpers, f.Function) {
			return pcs[i:]
		}
	}
	return pcs
}

func (t *tb) Cleanup(f func()) { t.locked(func() { t.cleanups = append(t.cleanups, f) }) }

func (t *tb) Context() (ctx context.Context) {
	t.locked(func() {
		if t.context == nil {
			t.context, t.cancel = context.WithCancel(context.Background())
		}
		ctx = t.context
	})
	return ctx
}

// cleanUp cancels the context, and then calls the cleanups, last first, even if
// one ends the goroutine.
func (t *tb) cleanUp() {
	var next func()
	t.locked(func() {
		if t.cancel != nil {
			next, t.cancel = t.cancel, nil
		} else if n := len(t.cleanups); n > 0 {
			next, t.cleanups = t.cleanups[n-1], t.cleanups[:n-1]
		}
	})
	if next != nil {
		defer t.cleanUp()
		next()
	}
}
