// Package plain is tests that know nothing of Heddle.
package plain

import (
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// count has goroutines add to one number, each so many times.
func count(t *testing.T, goroutines, adds int, add func(*atomic.Int64)) {
	var n atomic.Int64
	var group sync.WaitGroup
	for range goroutines {
		group.Go(func() {
			for range adds {
				add(&n)
			}
		})
	}
	if group.Wait(); n.Load() != int64(goroutines*adds) {
		t.Error("an update was lost")
	}
}

func atomically(n *atomic.Int64) { n.Add(1) }
func inTwoSteps(n *atomic.Int64) { n.Store(n.Load() + 1) }

var fixed = os.Getenv("PLAIN_FIXED") != ""

func TestCounter(t *testing.T) {
	if fixed {
		count(t, 2, 1, atomically)
	} else {
		count(t, 2, 1, inTwoSteps)
	}
}

func TestSmall(t *testing.T) { count(t, 3, 2, atomically) }

func TestMillionSteps(t *testing.T) {
	count(t, 2, 500_000, atomically)
	count(t, 2, 1, inTwoSteps)
}

func TestNames(t *testing.T) {
	for _, name := range []string{
		"../../../outside", "it's $(touch pasted) `touch pasted` \"x\"; touch pasted", "a|b [c]* (d) \\",
		"line\n::error::x\x1b[2J\u202e\xff", "-run=x", "", "日本語 !!",
	} {
		t.Run(name, func(t *testing.T) { count(t, 2, 1, inTwoSteps) })
	}
}

var largeRuns atomic.Int64

func TestLarge(t *testing.T) {
	largeRuns.Add(1)
	count(t, 3, 30, atomically)
}

// TestMain has a worker, which is told by its input being a pipe, die in the middle of TestLarge.
func TestMain(m *testing.M) {
	input, err := os.Stdin.Stat()
	if os.Getenv("PLAIN_DIES") != "" && err == nil && input.Mode()&os.ModeNamedPipe != 0 {
		go func() {
			for largeRuns.Load() < 100 {
				time.Sleep(time.Millisecond)
			}
			panic("out of luck")
		}()
	}
	m.Run()
}
