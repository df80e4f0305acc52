package programs

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
)

var errFailed = errors.New("failed")

var (
	registryOnce sync.Once
	registry     atomic.Pointer[atomic.Int32]

	tableOnce sync.Once
	table     [4]int

	limitsOnce sync.Once
	limits     sync.Map
)

var services = []program{
	{"panic-pool-submit-and-stop", func(t *testing.T, fixed bool) {
		var mu sync.RWMutex
		var stopped atomic.Bool
		var workers sync.WaitGroup
		jobs := make(chan func())
		for range 2 {
			workers.Go(func() {
				for job := range jobs {
					job()
				}
			})
		}
		parallel(3, func(i int) {
			if i == 2 {
				locked(&mu, func() { stopped.Store(true); close(jobs) })
				return
			}
			if fixed {
				mu.RLock()
				defer mu.RUnlock()
			}
			if !stopped.Load() {
				jobs <- func() {}
			}
		})
		workers.Wait()
	}},
	{"assertion-group-first-error", func(t *testing.T, fixed bool) {
		ctx, cancel := context.WithCancelCause(t.Context())
		defer cancel(nil)
		var once sync.Once
		var first error
		fail := func(err error) {
			if !fixed {
				cancel(err)
			}
			once.Do(func() { first = err; cancel(err) })
		}
		parallel(2, func(i int) {
			if i == 0 {
				fail(errFailed)
				return
			}
			<-ctx.Done()
			fail(ctx.Err())
		})
		want(t, first, errFailed)
	}},
	{"assertion-single-flight", func(t *testing.T, fixed bool) {
		type call struct {
			done  sync.WaitGroup
			value atomic.Int32
		}
		var mu sync.Mutex
		var flying *call
		parallel(3, func(int) {
			mu.Lock()
			c, leads := flying, flying == nil
			if leads {
				c = new(call)
				if flying = c; fixed {
					c.done.Add(1)
				}
			}
			mu.Unlock()
			if leads {
				if !fixed {
					c.done.Add(1)
				}
				c.value.Store(7)
				c.done.Done()
				locked(&mu, func() { flying = nil })
			}
			c.done.Wait()
			want(t, c.value.Load(), 7)
		})
	}},
	{"leak-pipeline-stage", func(t *testing.T, fixed bool) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		numbers, squares := make(chan int), make(chan int)
		go func() {
			defer close(numbers)
			for i := range 3 {
				select {
				case numbers <- i:
				case <-ctx.Done():
					return
				}
			}
		}()
		go func() {
			for n := range numbers {
				select {
				case squares <- n * n:
				case <-pick(fixed, ctx.Done(), nil):
				}
			}
		}()
		want(t, <-squares, 0)
	}},
	{"deadlock-unsubscribe-while-publishing", func(t *testing.T, fixed bool) {
		var mu sync.RWMutex
		events, gone := make(chan int), make(chan int)
		subscribers := map[chan int]chan int{events: gone}
		parallel(2, func(i int) {
			if i == 0 {
				locked(mu.RLocker(), func() {
					for c, gone := range subscribers {
						select {
						case c <- 1:
						case <-gone:
						}
					}
				})
				return
			}
			if fixed {
				close(gone)
			}
			locked(&mu, func() { delete(subscribers, events) })
		})
	}},
	{"deadlock-stop-after-cancel", func(t *testing.T, fixed bool) {
		root, cancel := context.WithCancel(t.Context())
		child, cancelChild := context.WithCancel(context.WithValue(root, &root, 1))
		defer cancelChild()
		released := make(chan int)
		stop := context.AfterFunc(child, func() { close(released) })
		go cancel()
		stopped := stop()
		if pick(fixed, !stopped, child.Err() != nil) {
			<-released
		}
	}},
	{"deadlock-one-condition-for-both-ends", func(t *testing.T, fixed bool) {
		cond, full := sync.NewCond(new(sync.Mutex)), false
		parallel(4, func(i int) {
			locked(cond.L, func() {
				for full == (i < 2) {
					cond.Wait()
				}
				full = !full
				pick(fixed, cond.Broadcast, cond.Signal)()
			})
		})
	}},
	{"assertion-merge-stops-at-first-close", func(t *testing.T, fixed bool) {
		var cases []reflect.SelectCase
		for range 2 {
			c := make(chan int, 1)
			cases = append(cases, reflect.SelectCase{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(c)})
			go func() { c <- 1; close(c) }()
		}
		received := 0
		for len(cases) > pick(fixed, 0, 1) {
			if i, _, ok := reflect.Select(cases); ok {
				received++
			} else {
				cases = slices.Delete(cases, i, i+1)
			}
		}
		want(t, received, 2)
	}},
	{"assertion-combiner-misses-work", func(t *testing.T, fixed bool) {
		var mu sync.Mutex
		var pending atomic.Int32
		done := 0
		parallel(2, func(int) {
			pending.Add(1)
			for again := true; again && mu.TryLock(); again = fixed && pending.Load() > 0 {
				done += int(pending.Swap(0))
				mu.Unlock()
			}
		})
		want(t, done, 2)
	}},
	{"assertion-global-once-that-is-reset", func(t *testing.T, fixed bool) {
		registryOnce = sync.Once{}
		registry.Store(nil)
		parallel(2, func(int) {
			if fixed || registry.Load() == nil {
				registryOnce.Do(func() {
					registry.Store(new(atomic.Int32))
					parallel(1, func(int) { registry.Load().Store(1) })
				})
			}
			want(t, registry.Load().Load(), 1)
		})
	}},
	{"assertion-set-up-on-a-rare-path", func(t *testing.T, fixed bool) {
		var arrived, total atomic.Int32
		parallel(3, func(i int) {
			if arrived.Add(1) > 1 || i != 2 {
				total.Add(1)
				return
			}
			limitsOnce.Do(func() {
				for key := range 20 {
					limits.Store(key, key)
				}
			})
			pick(fixed, func() { total.Add(1) }, func() { total.Store(total.Load() + 1) })()
		})
		want(t, total.Load(), 3)
	}},
	{"clean-set-up-in-parallel", func(t *testing.T, _ bool) {
		parallel(2, func(i int) {
			tableOnce.Do(func() { parallel(len(table), func(i int) { table[i] = i * i }) })
			want(t, table[i+2], (i+2)*(i+2))
		})
	}},
}
