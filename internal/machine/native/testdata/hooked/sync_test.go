package hooked

import (
	"iter"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"unsafe"
)

// parallel calls f(0) to f(n-1), each on a goroutine, and waits for them.
func parallel(n int, f func(i int)) {
	var wg sync.WaitGroup
	for i := range n {
		wg.Go(func() { f(i) })
	}
	wg.Wait()
}

func TestAtomics(t *testing.T) {
	runTwins(t, []twin{
		{"functions", "assertion", func(fixed bool) {
			var n int64
			parallel(2, func(int) {
				if fixed {
					atomic.AddInt64(&n, 1)
				} else {
					atomic.StoreInt64(&n, atomic.LoadInt64(&n)+1)
				}
			})
			check(n == 2)
		}},
		{"bits", "assertion", func(fixed bool) {
			var bits atomic.Uint32
			parallel(2, func(i int) {
				if fixed {
					bits.Or(1 << i)
				} else {
					bits.Swap(bits.Load() | 1<<i)
				}
			})
			check(bits.Load() == 3)
		}},
		{"pointer", "assertion", func(fixed bool) {
			var p unsafe.Pointer
			var winners atomic.Int32
			parallel(2, func(i int) {
				if fixed && atomic.CompareAndSwapPointer(&p, nil, unsafe.Pointer(&i)) {
					winners.Add(1)
				} else if !fixed && atomic.LoadPointer(&p) == nil {
					atomic.StorePointer(&p, unsafe.Pointer(&i))
					winners.Add(1)
				}
			})
			check(winners.Load() == 1)
		}},
		{"Value", "assertion", func(fixed bool) {
			var v atomic.Value
			v.Store(0)
			parallel(2, func(int) {
				old := v.Load().(int)
				for fixed && !v.CompareAndSwap(old, old+1) {
					old = v.Load().(int)
				}
				if !fixed {
					v.Store(old + 1)
				}
			})
			check(v.Load() == 2)
		}},
		{"spin", "livelock", func(fixed bool) {
			var v atomic.Value
			go func() {
				if fixed {
					v.Store(true)
				}
			}()
			for v.Load() == nil {
				runtime.Gosched()
			}
		}},
		{"nil", "panic: runtime error: invalid memory address", func(fixed bool) {
			var p *int64
			if fixed {
				p = new(int64)
			}
			atomic.AddInt64(p, 1)
		}},
	})
}

var (
	globalMutex sync.Mutex
	globalRW    sync.RWMutex
	globalGroup sync.WaitGroup
	globalCond  = sync.NewCond(new(sync.Mutex))
	globalPool  sync.Pool
)

// The locks are globals, so the fixed twin also shows that a failed run left none held.
func TestLocks(t *testing.T) {
	runTwins(t, []twin{
		{"order", "deadlock", func(fixed bool) {
			parallel(2, func(i int) {
				first, second := sync.Locker(&globalMutex), sync.Locker(&globalRW)
				if i == 1 && !fixed {
					first, second = second, first
				}
				first.Lock()
				defer first.Unlock()
				second.Lock()
				defer second.Unlock()
			})
		}},
		{"nested RLock", "deadlock", func(fixed bool) {
			parallel(3, func(i int) {
				if i == 0 {
					globalRW.Lock()
					defer globalRW.Unlock()
					return
				}
				globalRW.RLock()
				defer globalRW.RUnlock()
				if !fixed {
					globalRW.RLock()
					defer globalRW.RUnlock()
				}
			})
		}},
		{"write under RLock", "assertion", func(fixed bool) {
			var rw sync.RWMutex
			var inside atomic.Int32
			parallel(3, func(i int) {
				lock := rw.RLocker()
				if fixed && i > 0 {
					lock = &rw
				}
				lock.Lock()
				defer lock.Unlock()
				check(inside.Add(1) == 1)
				inside.Add(-1)
			})
		}},
		{"TryLock", "panic: fatal error: sync: unlock of unlocked mutex", func(fixed bool) {
			parallel(2, func(int) {
				if globalMutex.TryLock() || !fixed {
					globalMutex.Unlock()
				}
			})
		}},
		{"TryRLock", "panic: fatal error: sync: RUnlock of unlocked", func(fixed bool) {
			parallel(2, func(i int) {
				if i == 0 && globalRW.TryLock() {
					globalRW.Unlock()
				} else if i == 1 && (globalRW.TryRLock() || !fixed) {
					globalRW.RUnlock()
				}
			})
		}},
		{"Cond", "deadlock", func(fixed bool) {
			ready := false
			parallel(3, func(i int) {
				globalCond.L.Lock()
				defer globalCond.L.Unlock()
				for i > 0 && !ready {
					globalCond.Wait()
				}
				if ready = true; i == 0 || fixed {
					globalCond.Signal()
				}
			})
		}},
		{"late Add", "assertion", func(fixed bool) {
			var done atomic.Bool
			if fixed {
				globalGroup.Add(1)
			}
			go func() {
				if !fixed {
					globalGroup.Add(1)
				}
				done.Store(true)
				globalGroup.Done()
			}()
			globalGroup.Wait()
			check(done.Load())
		}},
		{"missing Done", "deadlock", func(fixed bool) {
			globalGroup.Add(1)
			if fixed {
				go globalGroup.Done()
			}
			globalGroup.Wait()
		}},
		{"reused group", "panic: sync: WaitGroup is reused", func(fixed bool) {
			var wg sync.WaitGroup
			wg.Add(1)
			go func() {
				if fixed {
					wg.Add(1)
				}
				wg.Done()
				if !fixed {
					wg.Add(1)
				}
				wg.Done()
			}()
			wg.Wait()
		}},
		{"negative group", "panic: sync: negative WaitGroup", func(fixed bool) {
			globalGroup.Add(1)
			parallel(2, func(i int) {
				if i == 0 || !fixed {
					globalGroup.Done()
				}
			})
			globalGroup.Wait()
		}},
		{"Once", "assertion", func(fixed bool) {
			var once sync.Once
			var began, set atomic.Bool
			parallel(2, func(int) {
				if fixed || !began.Load() {
					once.Do(func() { began.Store(true); set.Store(true) })
				}
				check(set.Load())
			})
		}},
		{"Once within Once", "deadlock", func(fixed bool) {
			var outer, inner sync.Once
			inner.Do(func() {})
			parallel(2, func(int) { outer.Do(func() { pick(fixed, &inner, &outer).Do(func() {}) }) })
		}},
		{"Map", "assertion", func(fixed bool) {
			var m sync.Map
			var winners atomic.Int32
			parallel(2, func(i int) {
				var taken bool
				if fixed {
					_, taken = m.LoadOrStore("key", i)
				} else if _, taken = m.Load("key"); !taken {
					m.Store("key", i)
				}
				if !taken {
					winners.Add(1)
				}
			})
			check(winners.Load() == 1)
		}},
		{"Pool", "assertion", func(fixed bool) {
			check(globalPool.Get() == nil)
			parallel(2, func(i int) {
				cell, ok := globalPool.Get().(*atomic.Int64)
				if !ok {
					cell = new(atomic.Int64)
				}
				cell.Store(int64(i))
				if fixed {
					defer globalPool.Put(cell)
				} else {
					globalPool.Put(cell)
				}
				check(cell.Load() == int64(i))
			})
		}},
		{"iter.Pull", "deadlock", func(fixed bool) {
			values := make(chan int)
			next, stop := iter.Pull(func(yield func(int) bool) {
				for v := range values {
					if !yield(v) {
						return
					}
				}
			})
			defer stop()
			go func() {
				values <- 1
				if fixed {
					close(values)
				}
			}()
			parallel(1, func(int) { v, _ := next(); check(v == 1) })
			_, more := next()
			check(!more)
		}},
	})
}
