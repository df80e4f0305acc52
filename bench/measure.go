package main

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"time"
)

const (
	// rowTime ends a row early when single turns are long, as in filling a large map.
	rowTime = 8 * time.Second
	// minRounds are run whatever the time.
	minRounds = 5
)

// measure prints the rows for one type of key and one size of map.
func measure[K comparable](p plan, t *table, keyType string, size int, key func(int) K) {
	all := contenders[K]()
	label := func(workload string) string { return fmt.Sprintf("%s %d %s", keyType, size, workload) }
	// The maps start with the first half of the keys. As many deletes as stores
	// over all the keys keep them at that size, with half of the loads missing.
	keys := make([]K, 2*size)
	for i := range keys {
		keys[i] = key(i)
	}
	present := keys[:size]

	if p.rows.MatchString(label("bytes")) {
		var bytes []float64
		for _, c := range all {
			bytes = append(bytes, bytesPerEntry(c.empty, present))
		}
		t.memory = append(t.memory, row{label("bytes"), bytes})
	}
	if p.rows.MatchString(label("growth")) {
		t.rates(label("growth"), p.takeTurns(len(all), func(c int) float64 {
			runtime.GC() // nobody pays for the maps of the one before
			return grow(all[c].empty, present, p.turn)
		}))
	}

	type workload struct {
		name string
		turn func(concurrentMap[K]) float64
	}
	mixed := func(keys []K, x mix) func(concurrentMap[K]) float64 {
		return func(m concurrentMap[K]) float64 { return run(m, keys, x, p.turn) }
	}
	var maps []concurrentMap[K]
	for _, w := range []workload{
		{"iteration", func(m concurrentMap[K]) float64 { return iterate(m, p.turn) }},
		{"100% reads", mixed(present, mix{})},
		{"90% reads, overwrites", mixed(present, mix{stores: 100})},
		{"99% reads", mixed(keys, mix{stores: 5, deletes: 5})},
		{"90% reads", mixed(keys, mix{stores: 50, deletes: 50})},
		{"50% reads", mixed(keys, mix{stores: 250, deletes: 250})},
	} {
		if !p.rows.MatchString(label(w.name)) {
			continue
		}
		for _, c := range all[len(maps):] {
			m := c.empty()
			fill(m, present)
			maps = append(maps, m)
		}
		runtime.GC()
		t.rates(label(w.name), p.takeTurns(len(all), func(c int) float64 { return w.turn(maps[c]) }))
	}
}

// takeTurns returns the rate of each contender in each round. The order changes
// from round to round, so that none always inherits the caches of another.
func (p plan) takeTurns(contenders int, turn func(contender int) float64) (rates [][]float64) {
	rates = make([][]float64, contenders)
	start := time.Now()
	for round := 0; round < p.rounds && (round < minRounds || time.Since(start) < rowTime); round++ {
		for _, c := range rand.Perm(contenders) {
			rates[c] = append(rates[c], turn(c))
		}
	}
	return rates
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

// medianRatio returns the median of a[i]/b[i].
func medianRatio(a, b []float64) float64 {
	ratios := make([]float64, len(a))
	for i := range a {
		ratios[i] = a[i] / b[i]
	}
	return median(ratios)
}
