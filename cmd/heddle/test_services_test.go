package main

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"
)

const services = "../../testdata/services"

func TestServices(t *testing.T) {
	onlyInLongRun(t, "shrinks many long schedules")
	u := newProgrammer(t, services)
	u.checkTwins(u.hooked("."), kindOf, "-heddle.runs=2000", "-heddle.time=1m")
}

// BenchmarkServices prints how many schedules each strategy takes to each bug, as the
// geometric mean over b.N seeds. A search that misses counts as its budget.
//
//	go test -run '^$' -bench Services/auto -benchtime 5x -timeout 1h -v ./cmd/heddle
func BenchmarkServices(b *testing.B) {
	u := newProgrammer(b, services)
	binary := u.hooked(".")
	for _, strategy := range []string{"auto", "random", "pct", "pos"} {
		b.Run(strategy, func(b *testing.B) {
			logs, seeds := map[string]float64{}, 0.0
			for b.Loop() {
				seeds++
				seed := fmt.Sprint("-heddle.seed=", seeds)
				for _, r := range u.programs(1, binary, "TestBuggy", seed, "-heddle.strategy="+strategy, "-heddle.runs=1000", "-heddle.time=1h") {
					logs[r.Test] += math.Log(float64(r.Schedules))
				}
			}
			sum := 0.0
			for _, test := range slices.Sorted(maps.Keys(logs)) {
				sum += logs[test] / seeds
				b.Logf("%s %.0f", test, math.Exp(logs[test]/seeds))
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(math.Exp(sum/float64(len(logs))), "schedules")
		})
	}
}
