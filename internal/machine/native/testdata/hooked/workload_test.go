package hooked

import (
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search/strategy"
)

func w1() {
	var n atomic.Int64
	parallel(3, func(int) {
		for range 2 {
			n.Store(n.Load() + 1)
		}
	})
}

func w2() {
	var mu sync.Mutex
	n := 0
	parallel(3, func(int) {
		for range 2 {
			mu.Lock()
			n++
			mu.Unlock()
		}
	})
}

func w4() {
	var n atomic.Int64
	parallel(3, func(int) {
		for range 100 {
			n.Add(1)
		}
	})
}

// repeat runs a schedule of body for as long as more says.
func repeat(tb testing.TB, body func(), more func() bool) {
	m := machine(tb)
	var r engine.Run
	var set strategy.Set
	cfg := random(&set, 0)
	for ; more(); cfg.Seed++ {
		r.Begin(cfg)
		m.Execute(&r, body)
		if r.Failure() != nil || r.Abandoned() != nil {
			tb.Fatal(outcome(&r))
		}
	}
}

func BenchmarkW1(b *testing.B) { repeat(b, w1, b.Loop) }
func BenchmarkW2(b *testing.B) { repeat(b, w2, b.Loop) }
func BenchmarkW4(b *testing.B) { repeat(b, w4, b.Loop) }

// litter leaves behind a goroutine in each state that a run can end with.
func litter() {
	c := make(chan int)
	var mu sync.Mutex
	mu.Lock()
	go func() { <-c }()
	go func() {
		select {
		case <-c:
		case <-time.Tick(time.Second):
		}
	}()
	go mu.Lock()
	go time.Sleep(time.Hour)
}

// BenchmarkLitter reports what the process holds after its schedules, which is
// to be the same for any number of them.
func BenchmarkLitter(b *testing.B) {
	repeat(b, litter, b.Loop)
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	b.ReportMetric(float64(runtime.NumGoroutine()), "goroutines")
	b.ReportMetric(float64(stats.HeapAlloc+stats.StackInuse)/1024, "live-KiB")
	b.ReportMetric(float64(stats.Sys)/1024, "peak-KiB")
}

func TestNoGoroutineRemains(t *testing.T) {
	machine(t)
	before, runs := runtime.NumGoroutine(), 0
	repeat(t, litter, func() bool { runs++; return runs <= 1000 })
	if after := runtime.NumGoroutine(); after > before {
		t.Errorf("%d goroutines before, %d after", before, after)
	}
}
