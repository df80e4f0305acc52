package main

import (
	"fmt"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/dev/yardstick"
)

// BenchmarkRate prints what a schedule of an ordinary test costs its user: seconds over
// schedules of its JSON line, with one worker. For W1, W2 and W4 that is in R, under
// the strategy random. For H1 it is under auto, in ordinary runs on real sockets.
//
//	go test -run '^$' -bench Rate -benchtime 1x ./cmd/heddle
func BenchmarkRate(b *testing.B) {
	u := newProgrammer(b, "testdata/memory")
	binary := u.hooked("./cost")
	for _, w := range []struct {
		name string
		runs int
	}{{"W1", 30_000}, {"W2", 30_000}, {"W4", 8_000}} {
		b.Run(w.name, func(b *testing.B) {
			reportMedian(b, "R/schedule", func() float64 {
				return u.nanosecondsPerSchedule(binary, w.name, "random", w.runs) / yardstick.R()
			})
		})
	}
	b.Run("H1", func(b *testing.B) {
		const runs = 500
		u := newProgrammer(b, services)
		hooked, ordinary := u.hooked("."), filepath.Join(b.TempDir(), "ordinary.exe")
		u.execute(0, "go", "test", "-c", "-vet=off", "-o", ordinary, ".")
		timed := func(count int) time.Duration {
			began := time.Now()
			u.execute(0, ordinary, "-test.run=^TestH1$", fmt.Sprint("-test.count=", count))
			return time.Since(began)
		}
		reportMedian(b, "ordinary-runs/schedule", func() float64 {
			each := float64(timed(1+runs)-timed(1)) / runs // less the start of the process
			return u.nanosecondsPerSchedule(hooked, "H1", "auto", runs) / each
		})
	})
}

func (u user) nanosecondsPerSchedule(binary, workload, strategy string, runs int) float64 {
	u.Helper()
	test := "Test" + workload
	_, all := u.withLines(0, binary, "-test.run=^"+test+"$", "-heddle.strategy="+strategy, fmt.Sprint("-heddle.runs=", runs))
	r := u.line(all, test)
	return r.Seconds * 1e9 / float64(r.Schedules)
}

// reportMedian reports the median of a few turns of measure.
func reportMedian(b *testing.B, unit string, measure func() float64) {
	var turns [11]float64
	for i := range turns {
		turns[i] = measure()
	}
	slices.Sort(turns[:])
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(turns[len(turns)/2], unit)
}
