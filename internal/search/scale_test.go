//go:build unix

package search_test

import (
	"fmt"
	"math"
	"runtime"
	"syscall"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/machine/coro"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/search/strategy"
	"github.com/heddle-go/heddle/sched"
)

// busy takes about so many steps, of several kinds, in four goroutines.
func busy(steps int) body {
	return func(s sched.Scheduler, _ func(bool, string)) {
		var n sched.Int64
		var mu sched.Mutex
		parallel(s, 4, func(int) {
			var own sched.Int64
			for range steps / 20 {
				own.Store(s, n.Load(s))
				mu.Lock(s)
				n.Add(s, 1)
				mu.Unlock(s)
			}
		})
	}
}

// adding takes about so many of the cheapest steps, in three goroutines.
func adding(steps int) body {
	return func(s sched.Scheduler, _ func(bool, string)) {
		var n sched.Int64
		parallel(s, 3, func(int) {
			for range steps / 3 {
				n.Add(s, 1)
			}
		})
	}
}

// liveBytes returns what the heap holds.
func liveBytes() float64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

// processorTime returns the nanoseconds that the process has run for, which a busy machine does not stretch.
func processorTime() float64 {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		panic(err)
	}
	return float64(usage.Utime.Nano() + usage.Stime.Nano())
}

// sampler runs sampled schedules of one length.
type sampler struct {
	program
	steps int
	run   engine.Run
	plans strategy.Set
}

// sample runs the plans from first on, and returns the time for each.
func (s *sampler) sample(kind strategy.Kind, first, runs int) float64 {
	start := processorTime()
	for i := range runs {
		s.run.Begin(s.plans.Config(strategy.Plan{Kind: kind, Length: s.steps, Seed: rng.Mix(uint64(first+i), 0)}))
		s.Run(&s.run)
	}
	return (processorTime() - start) / float64(runs)
}

// BenchmarkTenfold prints by what factor the time and the memory of a sampled
// schedule grow with ten times the steps, for each kind of strategy in the order
// of strategy.Kind. The limit for both is 12.
//
//	go test -run '^$' -bench Tenfold -benchtime 1x ./internal/search
func BenchmarkTenfold(b *testing.B) {
	for kind := strategy.Kind(0); (strategy.Plan{Kind: kind}).Valid(); kind++ {
		for _, steps := range []int{100, 1_000, 10_000, 100_000} {
			for i, build := range []func(int) body{busy, adding} {
				b.Run(fmt.Sprintf("kind=%d/steps=%d/%s", kind, steps, [...]string{"busy", "adding"}[i]), func(b *testing.B) {
					times, bytes := tenfold(kind, steps, build)
					b.ReportMetric(0, "ns/op")
					b.ReportMetric(times, "x-time")
					b.ReportMetric(bytes, "x-memory")
				})
			}
		}
	}
}

// tenfold runs the same plans at both lengths, in turns. It counts the fastest of
// a few tries of each.
func tenfold(kind strategy.Kind, steps int, build func(int) body) (times, bytes float64) {
	m := coro.New()
	defer m.Close()
	const plans, tries = 16, 3
	runs := max(10_000/steps, 1)
	var samplers [2]*sampler
	var held, took [2]float64
	for i, steps := range [...]int{steps, 10 * steps} {
		before := liveBytes()
		samplers[i] = &sampler{program: program{m, build(steps)}, steps: steps}
		samplers[i].sample(kind, 0, plans*runs)
		held[i] = liveBytes() - before
	}
	for plan := range plans {
		for i, s := range samplers {
			best := math.Inf(1)
			for range tries {
				best = min(best, s.sample(kind, plan*runs, runs))
			}
			took[i] += best
		}
	}
	return took[1] / took[0], held[1] / held[0]
}

// gauge is a program that notes the most memory that the process has had in use.
type gauge struct {
	program
	runs int
	peak uint64
}

func (g *gauge) Run(r *engine.Run) {
	g.program.Run(r)
	if g.runs++; g.runs%500 == 0 {
		var stats runtime.MemStats
		runtime.ReadMemStats(&stats)
		g.peak = max(g.peak, stats.HeapInuse+stats.StackInuse)
	}
}

// TestMemoryStaysFlat compares the peak of memory after 1,000,000 schedules with that after 100,000.
//
//	HEDDLE_LONG=1 go test -v -run MemoryStaysFlat ./internal/search
func TestMemoryStaysFlat(t *testing.T) {
	if !long() {
		t.Skip("runs millions of schedules: set HEDDLE_LONG=1")
	}
	for _, strategy := range search.Strategies() {
		peak := func(runs int64) float64 {
			m := coro.New()
			defer m.Close()
			runtime.GC()
			g := &gauge{program: program{m, busy(60)}}
			if res := search.Run(g, search.Config{Strategy: strategy, Runs: runs}); res.Schedules != runs {
				t.Fatal(describe(res))
			}
			return float64(g.peak) / (1 << 20)
		}
		few, many := peak(100_000), peak(1_000_000)
		t.Logf("%s: %.1f MiB after 100,000 schedules, %.1f MiB after 1,000,000: %.2f times", strategy, few, many, many/few)
		if many > 1.5*few {
			t.Errorf("%s: memory grows with the schedules", strategy)
		}
	}
}
