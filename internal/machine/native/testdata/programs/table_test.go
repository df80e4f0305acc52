// Package programs holds ordinary tests that import nothing of Heddle. Each
// program has a buggy form, whose name starts with the kind of its bug, and a
// fixed one. A program named "clean-..." has only the latter.
package programs

import (
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

const ms = time.Millisecond

type program struct {
	name string
	run  func(t *testing.T, fixed bool)
}

var all = slices.Concat(services, timing, hangs, streams, bubbles, chance, process, primitives, unmodelled)

// Subtests are also run together, beside whatever the earlier ones have left running.
// So those that keep the clock busy, or leave a loop behind, have tests of their own.
func TestBuggy(t *testing.T)         { runBuggy(t, all) }
func TestBuggyStalls(t *testing.T)   { runBuggy(t, stalls) }
func TestBuggyTimeouts(t *testing.T) { runBuggy(t, timeouts) }
func TestBuggyLeaks(t *testing.T)    { runBuggy(t, leaks) }
func TestFixed(t *testing.T)         { runFixed(t, all) }
func TestFixedStalls(t *testing.T)   { runFixed(t, stalls) }
func TestFixedTimeouts(t *testing.T) { runFixed(t, timeouts) }
func TestFixedLeaks(t *testing.T)    { runFixed(t, leaks) }

func runBuggy(t *testing.T, programs []program) {
	for _, p := range programs {
		if !strings.HasPrefix(p.name, "clean-") {
			t.Run(p.name, func(t *testing.T) { p.run(t, false) })
		}
	}
}

func runFixed(t *testing.T, programs []program) {
	for _, p := range programs {
		t.Run(p.name, func(t *testing.T) { p.run(t, true) })
	}
}

// parallel calls f(0) to f(n-1), each on a goroutine, and waits for them.
func parallel(n int, f func(i int)) {
	var wg sync.WaitGroup
	for i := range n {
		wg.Go(func() { f(i) })
	}
	wg.Wait()
}

func pick[T any](fixed bool, good, bad T) T {
	if fixed {
		return good
	}
	return bad
}

func want[T comparable](t *testing.T, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

// locked calls f with mu held.
func locked(mu sync.Locker, f func()) {
	mu.Lock()
	defer mu.Unlock()
	f()
}
