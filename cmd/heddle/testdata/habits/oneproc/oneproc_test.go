// Package oneproc holds tests that set GOMAXPROCS to 1.
package oneproc

import (
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
)

// count is long enough for the default schedule to preempt, and too short for Go to do so often.
func count(t *testing.T, increment func(*atomic.Int32)) {
	const workers, turns = 200, 50
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	var total atomic.Int32
	var wg sync.WaitGroup
	for range workers {
		wg.Go(func() {
			for range turns {
				increment(&total)
			}
		})
	}
	wg.Wait()
	if lost := workers*turns - total.Load(); lost != 0 {
		t.Errorf("%d increments are lost", lost)
	}
}

func TestCountRacy(t *testing.T)  { count(t, func(n *atomic.Int32) { n.Store(n.Load() + 1) }) }
func TestCountFixed(t *testing.T) { count(t, func(n *atomic.Int32) { n.Add(1) }) }

func TestYields(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	var ran atomic.Bool
	var turns atomic.Int32
	go ran.Store(true)
	for !ran.Load() {
		if turns.Add(1) > 20 {
			t.Fatal("the goroutine has not run")
		}
		runtime.Gosched()
	}
}
