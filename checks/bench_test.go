package checks_test

import (
	"iter"
	"testing"
	"time"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/impl"
	"github.com/heddle-go/heddle/impl/jdk8"
	"github.com/heddle-go/heddle/sched"
)

// roundTrips switches to a coroutine and back n times. One such trip is R.
func roundTrips(n int) {
	next, stop := iter.Pull(func(yield func(struct{}) bool) {
		for yield(struct{}{}) {
		}
	})
	defer stop()
	for range n {
		next()
	}
}

func BenchmarkR(b *testing.B) { roundTrips(b.N) }

// BenchmarkM1 runs one schedule to an iteration: a fresh jdk8 map, two goroutines
// with three calls each on two keys, and the history recorded and judged.
func BenchmarkM1(b *testing.B) {
	b.ReportAllocs()
	checks.Map(&listener{TB: b}, func(s sched.Scheduler) any { return jdk8.New[int, int](impl.WithScheduler(s)) },
		checks.Goroutine(checks.Call("Store", 1, 1), checks.Call("Load", 2), checks.Call("Delete", 1)),
		checks.Goroutine(checks.Call("Store", 2, 2), checks.Call("LoadOrStore", 1, 3), checks.Call("Load", 1)),
		checks.Runs(b.N), checks.Setting("strategy", "random"), checks.Setting("workers", "1"), checks.Setting("save", "false"))
	b.StopTimer()

	const trips = 2_000_000
	began := time.Now()
	roundTrips(trips)
	b.ReportMetric(b.Elapsed().Seconds()/float64(b.N)/(time.Since(began).Seconds()/trips), "R/op")
}
