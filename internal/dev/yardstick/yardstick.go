// Package yardstick is for Heddle's own benchmarks. It measures R, the unit of their
// figures: one switch to a coroutine of iter.Pull and back.
package yardstick

import (
	"iter"
	"slices"
	"testing"
	"time"
)

// RoundTrips switches to a coroutine and back n times.
func RoundTrips(n int) {
	next, stop := iter.Pull(func(yield func(struct{}) bool) {
		for yield(struct{}{}) {
		}
	})
	defer stop()
	for range n {
		next()
	}
}

// R returns the nanoseconds that a round trip takes just now.
func R() float64 {
	const trips = 1 << 17
	began := time.Now()
	RoundTrips(trips)
	return float64(time.Since(began)) / trips
}

// Report has run make b.N schedules, and reports the cost of one in R. The speed of
// a shared machine drifts, so the two take turns, and the figure is the median.
func Report(b *testing.B, turn int, run func(schedules int)) {
	b.ReportAllocs()
	var ratios []float64
	for left := b.N; left > 0; left -= turn {
		n, began := min(left, turn), time.Now()
		run(n)
		each := float64(time.Since(began)) / float64(n)
		b.StopTimer()
		ratios = append(ratios, each/R())
		b.StartTimer()
	}
	slices.Sort(ratios)
	b.ReportMetric(ratios[len(ratios)/2], "R/op")
}
