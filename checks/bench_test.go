package checks_test

import (
	"testing"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/impl"
	"github.com/heddle-go/heddle/impl/jdk8"
	"github.com/heddle-go/heddle/internal/dev/yardstick"
	"github.com/heddle-go/heddle/sched"
)

func BenchmarkR(b *testing.B) { yardstick.RoundTrips(b.N) }

// BenchmarkM1 runs one schedule to an iteration: a fresh jdk8 map, two goroutines
// with three calls each on two keys, and the history recorded and judged.
func BenchmarkM1(b *testing.B) {
	yardstick.Report(b, 10_000, func(n int) {
		checks.Map(&listener{TB: b}, func(s sched.Scheduler) any { return jdk8.New[int, int](impl.WithScheduler(s)) },
			checks.Goroutine(checks.Call("Store", 1, 1), checks.Call("Load", 2), checks.Call("Delete", 1)),
			checks.Goroutine(checks.Call("Store", 2, 2), checks.Call("LoadOrStore", 1, 3), checks.Call("Load", 1)),
			checks.Runs(n), checks.Setting("strategy", "random"), checks.Setting("workers", "1"), checks.Setting("save", "false"))
	})
}
