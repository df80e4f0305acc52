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

var all = slices.Concat(services, timing, hangs, stalls, leaks, streams, bubbles, chance, process, primitives, unmodelled)

func TestBuggy(t *testing.T) {
	for _, p := range all {
		if !strings.HasPrefix(p.name, "clean-") {
			t.Run(p.name, func(t *testing.T) { p.run(t, false) })
		}
	}
}

func TestFixed(t *testing.T) {
	for _, p := range all {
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
