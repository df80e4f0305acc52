package sched_test

import (
	"fmt"
	"runtime"
	"sync/atomic"
	"testing"
	"unsafe"

	"github.com/heddle-go/heddle/sched"
)

func Example() {
	var s sched.Scheduler // nil: real goroutines. A check passes its own.
	var hits sched.Int64
	other := sched.Go(s, func() { hits.Add(s, 1) })
	hits.Add(s, 1)
	other.Join()
	fmt.Println(hits.Load(s))
	// Output: 2
}

// jostler is a scheduler of a user's own, which never holds a goroutine back.
type jostler struct{ steps atomic.Int64 }

func (j *jostler) Step(sched.Op, unsafe.Pointer) { j.steps.Add(1); runtime.Gosched() }
func (j *jostler) Go(f func()) sched.Task        { return sched.Go(nil, f) }
func (j *jostler) Rand() uint64                  { return 4 }

func onRealGoroutines(t *testing.T, test func(t *testing.T, s sched.Scheduler)) {
	t.Run("no scheduler", func(t *testing.T) { test(t, nil) })
	t.Run("own scheduler", func(t *testing.T) {
		j := new(jostler)
		if test(t, j); j.steps.Load() == 0 {
			t.Error("the scheduler saw no step")
		}
	})
}

func TestAtomics(t *testing.T) {
	onRealGoroutines(t, func(t *testing.T, s sched.Scheduler) {
		var i32 sched.Int32
		var i64 sched.Int64
		var b sched.Bool
		var p sched.Pointer[int]
		x, y := new(int), new(int)
		i32.Store(s, 1)
		i64.Store(s, 1<<40)
		b.Store(s, true)
		p.Store(s, x)
		for i, ok := range []bool{
			i32.Add(s, 2) == 3, i32.Swap(s, 4) == 3, !i32.CompareAndSwap(s, 3, 9), i32.CompareAndSwap(s, 4, 5), i32.Load(s) == 5,
			i64.Add(s, -1<<40) == 0, i64.Swap(s, 4) == 0, !i64.CompareAndSwap(s, 3, 9), i64.CompareAndSwap(s, 4, 5), i64.Load(s) == 5,
			b.Swap(s, false), !b.CompareAndSwap(s, true, true), b.CompareAndSwap(s, false, true), b.Load(s),
			p.Swap(s, y) == x, !p.CompareAndSwap(s, x, nil), p.CompareAndSwap(s, y, x), p.Load(s) == x,
		} {
			if !ok {
				t.Errorf("check %d failed", i)
			}
		}
	})
}

func TestTryLock(t *testing.T) {
	onRealGoroutines(t, func(t *testing.T, s sched.Scheduler) {
		var mu sched.Mutex
		var read, write sched.RWMutex
		got := fmt.Sprint(mu.TryLock(s), mu.TryLock(s), read.TryRLock(s), read.TryRLock(s), read.TryLock(s), write.TryLock(s), write.TryRLock(s))
		if want := "true false true true false true false"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	})
}

// Goroutines take turns through a condition, and count under a read-write lock.
func TestWaiting(t *testing.T) {
	onRealGoroutines(t, func(t *testing.T, s sched.Scheduler) {
		const goroutines, rounds = 3, 50
		var mu sched.Mutex
		var rw sched.RWMutex
		var cond sched.Cond
		var finished sched.Parker
		turn, total := 0, 0
		var tasks []sched.Task
		for id := range goroutines {
			tasks = append(tasks, sched.Go(s, func() {
				for round := range rounds {
					rw.Lock(s)
					total++
					rw.Unlock(s)
					rw.RLock(s)
					if total <= round {
						t.Errorf("total %d in round %d", total, round)
					}
					rw.RUnlock(s)
					mu.Lock(s)
					for turn%goroutines != id {
						cond.Wait(s, &mu)
					}
					if turn++; turn == goroutines*rounds {
						finished.Unpark(s)
					}
					cond.Broadcast(s)
					mu.Unlock(s)
				}
			}))
		}
		finished.Park(s)
		for _, task := range tasks {
			task.Join()
		}
		if total != goroutines*rounds {
			t.Errorf("total %d, want %d", total, goroutines*rounds)
		}
	})
}
