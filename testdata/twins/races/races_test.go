package races

import (
	"sync"
	"sync/atomic"
	"testing"

	"twins/twin"
)

func TestBuggy(t *testing.T) { twin.Run(t, false, pairs) }
func TestFixed(t *testing.T) { twin.Run(t, true, pairs) }

var pairs = []twin.Pair{
	{Name: "race-plain-counter", Run: plainCounter},
	{Name: "race-narrow-window", Run: narrowWindow},
	{Name: "race-write-under-read-lock", Run: writeUnderReadLock},
	{Name: "race-parallel-subtests", Run: parallelSubtests},
}

// Two goroutines add to a plain variable.
func plainCounter(t *testing.T, fixed bool) {
	var mu sync.Mutex
	n := 0
	add := func() {
		if fixed {
			mu.Lock()
			defer mu.Unlock()
		}
		n++
	}
	twin.Together(add, add)
}

// The unguarded read happens only if the reader comes between two stores.
func narrowWindow(t *testing.T, fixed bool) {
	var phase atomic.Int32
	data, readable := 0, int32(1)
	if fixed {
		readable = 2
	}
	twin.Together(func() {
		phase.Store(1)
		data = 1
		phase.Store(2)
	}, func() {
		if phase.Load() == readable && data > 1 {
			t.Error("data is out of range")
		}
	})
}

// A cache counts its hits under the read lock.
func writeUnderReadLock(t *testing.T, fixed bool) {
	var mu sync.RWMutex
	lock := mu.RLocker()
	if fixed {
		lock = &mu
	}
	hits := map[string]int{}
	get := func() {
		lock.Lock()
		defer lock.Unlock()
		hits["key"]++
	}
	twin.Together(get, get)
}

// Two parallel subtests share a variable.
func parallelSubtests(t *testing.T, fixed bool) {
	shared := 0
	for range 2 {
		t.Run("", func(t *testing.T) {
			if !fixed {
				t.Parallel()
			}
			shared++
		})
	}
}
