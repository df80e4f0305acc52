package native

import (
	"fmt"
	"slices"
	"testing"

	"github.com/heddle-go/heddle/internal/dev/yardstick"
)

// BenchmarkUnmodified prints the cost of one schedule of unmodified code in R,
// which it measures in this ordinary build, in turns with the hooked one. It
// then prints what a process holds after few schedules and after many.
//
//	go test -run '^$' -bench Unmodified -benchtime 1x ./internal/machine/native
func BenchmarkUnmodified(b *testing.B) {
	binary := build(b, "hooked", nil)
	bench := func(b *testing.B, name, length string) string {
		return mustRun(b, []string{"GOMAXPROCS=1"}, binary, "-test.run=^$", "-test.bench=^Benchmark"+name+"$", "-test.benchtime="+length)
	}
	for _, name := range []string{"W1", "W2", "W4"} {
		b.Run(name, func(b *testing.B) {
			var rs, schedules []float64
			for range 25 {
				rs, schedules = append(rs, yardstick.R()), append(schedules, number(b, bench(b, name, "20ms"), "ns/op"))
			}
			b.ReportMetric(slices.Min(schedules), "ns/op")
			b.ReportMetric(slices.Min(rs), "ns/R")
			b.ReportMetric(slices.Min(schedules)/slices.Min(rs), "R/schedule")
		})
	}
	for _, schedules := range []int{100_000, 1_000_000} {
		b.Run(fmt.Sprint("Litter/", schedules), func(b *testing.B) {
			out := bench(b, "Litter", fmt.Sprint(schedules, "x"))
			for _, unit := range []string{"ns/op", "goroutines", "live-KiB", "peak-KiB"} {
				b.ReportMetric(number(b, out, unit), unit)
			}
		})
	}
}
