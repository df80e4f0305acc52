package covered

import (
	"sync"
	"sync/atomic"
	"testing"
)

func TestAdd(t *testing.T) {
	var n atomic.Int32
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() { add(&n) })
	}
	if wg.Wait(); n.Load() != 2 {
		t.Error("an update was lost")
	}
}

func TestUnchecked(t *testing.T) {
	if testing.AllocsPerRun(1, func() {}) != 0 || afterCounting() != 1 {
		t.Error("nothing should have been allocated")
	}
}
