// Package released has a failure that was saved when no plain access was a step.
package released

import (
	"sync/atomic"
	"testing"

	"memory/twin"
)

func TestLostUpdate(t *testing.T) {
	var n atomic.Int32
	calls, work := 0, new(int)
	add := func() {
		calls++
		for range 1 << 21 { // as long as a loop that polls
			twin.Keep(*work)
		}
		n.Store(n.Load() + 1)
	}
	twin.Together(false, add, add)
	if n.Load() != 2 {
		t.Errorf("an update was lost in %d calls", calls)
	}
}
