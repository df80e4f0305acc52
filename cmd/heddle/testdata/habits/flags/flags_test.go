//go:build extra

// Package flags fails only with the right build tag and flags.
package flags

import (
	"flag"
	"sync"
	"sync/atomic"
	"testing"
)

var size = flag.Int("size", 1, "how many goroutines add one")

func TestSlow(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
}

func TestTagged(t *testing.T) {
	t.Run("sized", func(t *testing.T) {
		var n atomic.Int32
		var wg sync.WaitGroup
		for range *size {
			wg.Go(func() { n.Store(n.Load() + 1) })
		}
		if wg.Wait(); int(n.Load()) != *size {
			t.Error("an update was lost")
		}
	})
}
