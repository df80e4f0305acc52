//go:build unix

package hooked

import (
	"fmt"
	"maps"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search/exhaustive"
	"github.com/heddle-go/heddle/internal/search/strategy"
)

// gather runs f in n goroutines, and calls release once they have all begun.
func gather(n int, f func(i int), release func()) {
	var begun, ended sync.WaitGroup
	begun.Add(n)
	for i := range n {
		ended.Go(func() {
			begun.Done()
			f(i)
		})
	}
	begun.Wait()
	release()
	ended.Wait()
}

// crowds are programs in which n goroutines each take a few steps.
var crowds = map[string]func(n int){
	"Mutex": func(n int) {
		var mu sync.Mutex
		sum := 0
		mu.Lock()
		gather(n, func(int) { mu.Lock(); sum++; mu.Unlock() }, mu.Unlock)
		check(sum == n)
	},
	"RWMutex": func(n int) {
		var mu sync.RWMutex
		mu.Lock()
		gather(n, func(i int) {
			l := pick[sync.Locker](i%2 == 0, &mu, mu.RLocker())
			l.Lock()
			l.Unlock()
		}, mu.Unlock)
	},
	"Readers": func(n int) {
		var mu sync.RWMutex
		var inside sync.WaitGroup
		inside.Add(n)
		mu.Lock()
		gather(n, func(int) {
			mu.RLock()
			inside.Done()
			inside.Wait()
			mu.RUnlock()
		}, func() { time.Sleep(time.Hour); mu.Unlock() })
	},
	"Cond": func(n int) {
		cond, tokens := sync.NewCond(new(sync.Mutex)), 0
		gather(n, func(int) {
			cond.L.Lock()
			for tokens == 0 {
				cond.Wait()
			}
			tokens--
			cond.L.Unlock()
		}, func() {
			for range n / 2 {
				cond.L.Lock()
				tokens++
				cond.L.Unlock()
				cond.Signal()
			}
			cond.L.Lock()
			tokens += n - n/2
			cond.L.Unlock()
			cond.Broadcast()
		})
	},
	"WaitGroup": func(n int) {
		var wg sync.WaitGroup
		wg.Add(n)
		parallel(n, func(int) { wg.Done(); wg.Wait() })
	},
	"WaitGroups": func(n int) {
		groups := make([]sync.WaitGroup, n)
		for i := range groups {
			groups[i].Add(1)
		}
		gather(n, func(i int) { groups[i].Wait() }, func() {
			for i := range groups {
				groups[i].Done()
			}
		})
	},
	"Once": func(n int) {
		var once sync.Once
		gate := make(chan int)
		gather(n, func(int) { once.Do(func() { <-gate }) }, func() { close(gate) })
	},
	"Locks": func(n int) {
		locks := make([]sync.Mutex, n)
		gate := make(chan int)
		gather(n, func(i int) { locks[i].Lock(); <-gate; locks[i].Unlock() }, func() { close(gate) })
	},
	"Channel": func(n int) {
		c := make(chan int)
		gather(n, func(i int) { c <- i }, func() {
			for range n {
				<-c
			}
		})
	},
	"Select": func(n int) {
		done := make(chan int)
		gather(n, func(int) {
			select {
			case <-done:
			case <-make(chan int):
			}
		}, func() { close(done) })
	},
	"Leaks": func(n int) {
		var begun sync.WaitGroup
		begun.Add(n)
		never := make(chan int)
		for range n {
			go func() { begun.Done(); <-never }()
		}
		begun.Wait()
	},
	"Sleepers": func(n int) { parallel(n, func(i int) { time.Sleep(time.Duration(i%100) * time.Second) }) },
	"Timeouts": func(n int) {
		parallel(n, func(int) {
			select {
			case <-time.After(time.Hour):
			case <-time.After(2 * time.Hour):
			}
		})
	},
	"Pool": func(n int) {
		var pool sync.Pool
		for i := range n {
			pool.Put(i) //nolint:staticcheck // what it allocates does not matter
		}
		parallel(n, func(int) { pool.Get() })
	},
	"Counting": func(n int) { parallel(n, func(int) { runtime.NumGoroutine() }) },
	"Spinners": func(n int) {
		var open atomic.Bool
		gather(n, func(int) {
			for !open.Load() {
				runtime.Gosched()
			}
		}, func() { open.Store(true) })
	},
	"InTurn": func(n int) {
		for range n {
			parallel(1, func(int) {})
		}
	},
}

// crowdStrategies returns the configuration of a run under each strategy.
func crowdStrategies(r *engine.Run) map[string]func() engine.Config {
	all := map[string]func() engine.Config{
		"serial": func() engine.Config { return engine.Config{} },
		"dpor": func() engine.Config {
			cfg, _ := exhaustive.New(exhaustive.Options{Reduce: true}).Next(r)
			return cfg
		},
	}
	for kind, name := range []string{"random", "pct", "pos", "burst", "handoff"} {
		all[name] = func() engine.Config {
			cfg := new(strategy.Set).Config(strategy.Plan{Kind: strategy.Kind(kind), Length: 1000, Seed: 1})
			cfg.Spin, cfg.Patience = engine.DefaultSpin, 300
			return cfg
		}
	}
	return all
}

func TestCrowds(t *testing.T) {
	m := machine(t)
	var r engine.Run
	for name, crowd := range crowds {
		for strategy, config := range crowdStrategies(&r) {
			body := func() { crowd(3 * engine.Crowd) }
			r.Begin(config())
			m.Execute(&r, body)
			got, fingerprint := outcome(&r), r.Fingerprint
			r.Begin(engine.Config{Script: r.Schedule.Clone()})
			m.Execute(&r, body)
			if got != pick(name == "Leaks", "leak", "") || r.Fingerprint != fingerprint {
				t.Errorf("%s under %s: %q; replays: %v", name, strategy, got, r.Fingerprint == fingerprint)
			}
		}
	}
}

// BenchmarkCrowds prints by what factor the processor time of a schedule grows from
// a tenth of so many goroutines to all of them. The limit is 15.
//
//	heddle test -run '^$' -bench Crowds -benchtime 1x ./internal/machine/native/testdata/hooked
func BenchmarkCrowds(b *testing.B) {
	m := machine(b)
	var r engine.Run
	strategies := crowdStrategies(&r)
	for _, name := range slices.Sorted(maps.Keys(crowds)) {
		for _, strategy := range slices.Sorted(maps.Keys(strategies)) {
			timeOf := func(b *testing.B, n, runs int) float64 {
				start := processorTime()
				for range runs {
					r.Begin(strategies[strategy]())
					m.Execute(&r, func() { crowds[name](n) })
					if r.Failure() != nil || r.Abandoned() != nil {
						b.Fatal(outcome(&r))
					}
				}
				return (processorTime() - start) / float64(runs)
			}
			for n := 1000; n <= 100_000; n *= 10 {
				b.Run(fmt.Sprint(name, "/", strategy, "/", n), func(b *testing.B) {
					timeOf(b, n, 1) // the process gets its memory
					all := timeOf(b, n, 1)
					b.ReportMetric(all, "ns/op")
					b.ReportMetric(all/timeOf(b, n/10, 10), "x-time")
				})
			}
		}
	}
}

// processorTime returns the nanoseconds that the process has run for, which a busy machine does not stretch.
func processorTime() float64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		panic(err)
	}
	return float64(usage.Utime.Nano() + usage.Stime.Nano())
}
