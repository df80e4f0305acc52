package programs

import (
	"sync"
	"sync/atomic"
	"testing"
	"time"
	_ "unsafe" // for linkname
)

//go:linkname procPin runtime.procPin
func procPin() int

//go:linkname procUnpin runtime.procUnpin
func procUnpin()

// unmodelled are programs whose bounds must name what the search left out.
var unmodelled = []program{
	{"clean-trylock", func(t *testing.T, _ bool) {
		var mu sync.Mutex
		var winners atomic.Int32
		parallel(2, func(int) {
			if mu.TryLock() {
				winners.Add(1)
			}
		})
		want(t, winners.Load(), 1)
	}},
	{"clean-value-swap", func(t *testing.T, _ bool) {
		var v atomic.Value
		parallel(2, func(i int) { v.CompareAndSwap(nil, i) })
		want(t, v.Load() != nil, true)
	}},
	{"clean-stopped-twice", func(t *testing.T, _ bool) {
		timer := time.NewTimer(time.Microsecond)
		timer.Stop()
		want(t, timer.Stop(), false)
	}},
	{"clean-stopwatch", func(t *testing.T, _ bool) {
		start := time.Now()
		want(t, time.Since(start) < time.Minute, true)
	}},
	{"clean-pinned", func(t *testing.T, _ bool) {
		var n atomic.Int32
		parallel(2, func(int) {
			procPin()
			n.Add(1)
			procUnpin()
		})
		want(t, n.Load(), 2)
	}},
}
