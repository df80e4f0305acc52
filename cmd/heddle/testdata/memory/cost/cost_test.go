// Package cost has programs with no race, for benchmarks.
package cost

import (
	"sync"
	"sync/atomic"
	"testing"
)

func thrice(f func(i int)) {
	var wg sync.WaitGroup
	for i := range 3 {
		wg.Go(func() { f(i) })
	}
	wg.Wait()
}

func TestW1(t *testing.T) {
	var n atomic.Int64
	thrice(func(int) {
		for range 2 {
			n.Store(n.Load() + 1)
		}
	})
}

func TestW2(t *testing.T) {
	var mu sync.Mutex
	n := 0
	thrice(func(int) {
		for range 2 {
			mu.Lock()
			n++
			mu.Unlock()
		}
	})
}

func TestW4(t *testing.T) {
	var n atomic.Int64
	thrice(func(int) {
		for range 100 {
			n.Add(1)
		}
	})
}

// TestFill writes each word of 1 GiB.
func TestFill(t *testing.T) {
	const third = 1 << 27 / 3
	words := make([]uint64, 1<<27)
	thrice(func(i int) {
		part := words[i*third : (i+1)*third]
		for j := range part {
			part[j] = 1
		}
	})
}
