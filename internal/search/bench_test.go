package search_test

import (
	"testing"

	"github.com/heddle-go/heddle/internal/dev/yardstick"
	"github.com/heddle-go/heddle/internal/machine/coro"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/sched"
)

func BenchmarkR(b *testing.B) { yardstick.RoundTrips(b.N) }

func three(s sched.Scheduler, f func()) {
	a, b, c := sched.Go(s, f), sched.Go(s, f), sched.Go(s, f)
	a.Join()
	b.Join()
	c.Join()
}

func bench(b *testing.B, f func(s sched.Scheduler)) {
	p := program{coro.New(), func(s sched.Scheduler, _ func(bool, string)) { f(s) }}
	defer p.machine.Close()
	yardstick.Report(b, 10_000, func(n int) { search.Run(p, search.Config{Strategy: "random", Runs: int64(n)}) })
}

func BenchmarkW1(b *testing.B) {
	bench(b, func(s sched.Scheduler) {
		var n sched.Int64
		three(s, func() {
			for range 2 {
				n.Store(s, n.Load(s)+1)
			}
		})
	})
}

func BenchmarkW2(b *testing.B) {
	bench(b, func(s sched.Scheduler) {
		var mu sched.Mutex
		n := 0
		three(s, func() {
			for range 2 {
				mu.Lock(s)
				n++
				mu.Unlock(s)
			}
		})
	})
}

func BenchmarkW4(b *testing.B) {
	bench(b, func(s sched.Scheduler) {
		var n sched.Int64
		three(s, func() {
			for range 100 {
				n.Add(s, 1)
			}
		})
	})
}
