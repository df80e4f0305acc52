package programs

import (
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"
	"weak"
)

type node struct {
	mu     sync.Mutex
	parent atomic.Pointer[node]
}

// depth and climb have large frames, so that they soon fill a stack.
func (n *node) depth() int {
	var padding [64]int
	if parent := n.parent.Load(); parent != nil {
		return parent.depth() + 1 + padding[len(os.Args)%2]
	}
	return 0
}

func climb(parents [2]int, from int) int {
	var padding [64]int
	if from < 0 {
		return 0
	}
	return climb(parents, parents[from]) + 1 + padding[from]
}

// cycle lets two goroutines make each of two nodes the other's parent, unless fixed.
func cycle(fixed bool) *[2]node {
	var nodes [2]node
	parallel(2, func(i int) {
		locked(&nodes[pick(fixed, 0, i)].mu, func() {
			if other := &nodes[1-i]; other.parent.Load() == nil {
				nodes[i].parent.Store(other)
			}
		})
	})
	return &nodes
}

var process = []program{
	{"panic-endless-recursion", func(t *testing.T, fixed bool) { cycle(fixed)[0].depth() }},
	{"panic-endless-recursion-without-steps", func(t *testing.T, fixed bool) {
		nodes, parents := cycle(fixed), [2]int{-1, -1}
		for i := range nodes {
			if nodes[i].parent.Load() != nil {
				parents[i] = 1 - i
			}
		}
		climb(parents, 0)
	}},
	{"deadlock-exit-skips-done", func(t *testing.T, fixed bool) {
		var wg sync.WaitGroup
		var quit atomic.Bool
		wg.Add(1)
		go func() {
			if fixed {
				defer wg.Done()
			}
			if quit.Load() {
				runtime.Goexit()
			}
			if !fixed {
				wg.Done()
			}
		}()
		quit.Store(true)
		wg.Wait()
	}},
	{"assertion-locked-thread-and-collector", func(t *testing.T, fixed bool) {
		var n atomic.Int32
		parallel(2, func(int) {
			runtime.LockOSThread()
			defer runtime.UnlockOSThread()
			runtime.GC()
			pick(fixed, func() { n.Add(1) }, func() { n.Store(n.Load() + 1) })()
		})
		want(t, n.Load(), 2)
	}},
	{"assertion-counting-goroutines", func(t *testing.T, fixed bool) {
		time.Sleep(time.Second) // for those of earlier subtests to end
		before, done := runtime.NumGoroutine(), make(chan int)
		var ended atomic.Bool
		go func() { close(done); ended.Store(true) }()
		for <-done; fixed && runtime.NumGoroutine() > before; {
		}
		want(t, runtime.NumGoroutine() > before, false)
	}},
	{"clean-finalizer-stops-janitor", func(t *testing.T, _ bool) {
		stop := make(chan int)
		go func() { <-stop }()
		runtime.SetFinalizer(&node{}, func(*node) { stop <- 1 })
		runtime.AddCleanup(&node{}, func(stop chan int) { stop <- 1 }, stop)
		parallel(2, func(int) { sink.Store(new([1 << 20]byte)) })
	}},
}

var sink atomic.Pointer[[1 << 20]byte]

// Each subtest passes in the ordinary way, and cannot be checked.
func TestUnchecked(t *testing.T) {
	t.Run("finalizer", func(t *testing.T) {
		called := make(chan int)
		runtime.SetFinalizer(&node{}, func(*node) { close(called) })
		runtime.GC()
		select {
		case <-called:
		case <-time.After(time.Minute):
			t.Error("the finalizer was not called")
		}
	})
	t.Run("weak", func(t *testing.T) {
		p := weak.Make(&node{})
		runtime.GC()
		want(t, p.Value(), nil)
	})
	t.Run("thread", func(t *testing.T) {
		parallel(2, func(int) {
			runtime.LockOSThread()
			os.Stat(".")
		})
	})
}
