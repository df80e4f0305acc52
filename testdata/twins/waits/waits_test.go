package waits

import (
	"sync"
	"sync/atomic"
	"testing"

	"twins/twin"
)

func TestBuggy(t *testing.T) { twin.Run(t, false, pairs) }
func TestFixed(t *testing.T) { twin.Run(t, true, pairs) }

var pairs = []twin.Pair{
	{Name: "panic-stolen-item", Run: stolenItem},
	{Name: "deadlock-signal-for-all", Run: signalForAll},
	{Name: "assertion-late-add", Run: lateAdd},
	{Name: "assertion-home-made-once", Run: homeMadeOnce},
	{Name: "deadlock-once-and-lock", Run: onceAndLock},
}

// A consumer trusts its wake-up, though another has taken the item.
func stolenItem(t *testing.T, fixed bool) {
	var queue []int
	filled := sync.NewCond(new(sync.Mutex))
	take := func() {
		filled.L.Lock()
		defer filled.L.Unlock()
		for len(queue) == 0 {
			if filled.Wait(); !fixed {
				break
			}
		}
		queue = queue[1:]
	}
	twin.Together(take, take, func() {
		for item := range 2 {
			filled.L.Lock()
			queue = append(queue, item)
			filled.L.Unlock()
			filled.Broadcast()
		}
	})
}

// One of two waiters is woken.
func signalForAll(t *testing.T, fixed bool) {
	open := false
	gate := sync.NewCond(new(sync.Mutex))
	pass := func() {
		gate.L.Lock()
		defer gate.L.Unlock()
		for !open {
			gate.Wait()
		}
	}
	twin.Together(func() {
		gate.L.Lock()
		defer gate.L.Unlock()
		if open = true; fixed {
			gate.Broadcast()
		} else {
			gate.Signal()
		}
	}, pass, pass)
}

// A task is added to the group only after the one that started it is done.
func lateAdd(t *testing.T, fixed bool) {
	var wg sync.WaitGroup
	var done atomic.Int32
	wg.Go(func() {
		if fixed {
			wg.Go(func() { done.Add(1) })
			return
		}
		go func() {
			wg.Add(1)
			defer wg.Done()
			done.Add(1)
		}()
	})
	wg.Wait()
	if done.Load() != 1 {
		t.Error("Wait returned before the task ran")
	}
}

// The loser does not wait for the winner's set-up.
func homeMadeOnce(t *testing.T, fixed bool) {
	var once sync.Once
	var claimed atomic.Bool
	var port atomic.Int32
	use := func() {
		if fixed {
			once.Do(func() { port.Store(80) })
		} else if claimed.CompareAndSwap(false, true) {
			port.Store(80)
		}
		if port.Load() != 80 {
			t.Error("used before it was set up")
		}
	}
	twin.Together(use, use)
}

// One goroutine takes the lock inside Do, and the other calls Do inside the lock.
func onceAndLock(t *testing.T, fixed bool) {
	var mu sync.Mutex
	var once sync.Once
	twin.Together(func() {
		once.Do(func() {
			mu.Lock()
			defer mu.Unlock()
		})
	}, func() {
		if fixed {
			once.Do(func() {})
		}
		mu.Lock()
		defer mu.Unlock()
		once.Do(func() {})
	})
}
