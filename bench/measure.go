package main

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"time"
)

const (
	// growthTime ends a row of growth early, since a large map takes many turns to fill.
	growthTime = 12 * time.Second
	// roundsPerBuild is how long one set of maps is used. Where a large map lies in
	// memory changes its speed by a tenth, so each row is taken over several sets.
	roundsPerBuild = 4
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
		var rates [][]float64
		for start := time.Now(); len(rates) < p.rounds && time.Since(start) < growthTime; {
			rates = append(rates, round(len(all), func(c int) float64 {
				runtime.GC() // so that no contender pays to collect another's maps
				return grow(all[c].empty, present, p.turn)
			}))
		}
		t.rates(label("growth"), rates)
	}

	type workload struct {
		name  string
		turn  func(concurrentMap[K]) float64
		rates [][]float64
	}
	mixed := func(keys []K, x mix) func(concurrentMap[K]) float64 {
		return func(m concurrentMap[K]) float64 { return run(m, keys, x, p.turn) }
	}
	workloads := []*workload{
		{name: "iteration", turn: func(m concurrentMap[K]) float64 { return iterate(m, p.turn) }},
		{name: "100% reads", turn: mixed(present, mix{})},
		{name: "90% reads, overwrites", turn: mixed(present, mix{stores: 100})},
		{name: "99% reads", turn: mixed(keys, mix{stores: 5, deletes: 5})},
		{name: "90% reads", turn: mixed(keys, mix{stores: 50, deletes: 50})},
		{name: "50% reads", turn: mixed(keys, mix{stores: 250, deletes: 250})},
	}
	workloads = slices.DeleteFunc(workloads, func(w *workload) bool { return !p.rows.MatchString(label(w.name)) })

	for done := 0; done < p.rounds && len(workloads) > 0; done += roundsPerBuild {
		maps := make([]concurrentMap[K], len(all))
		for _, c := range rand.Perm(len(all)) {
			maps[c] = all[c].empty()
			fill(maps[c], present)
		}
		runtime.GC()
		for _, w := range workloads {
			for range min(roundsPerBuild, p.rounds-done) {
				w.rates = append(w.rates, round(len(all), func(c int) float64 { return w.turn(maps[c]) }))
			}
		}
	}
	for _, w := range workloads {
		t.rates(label(w.name), w.rates)
	}
}

// round gives each contender one turn, and returns their rates. The order is
// random, so that none always inherits the caches of another.
func round(contenders int, turn func(contender int) float64) []float64 {
	rates := make([]float64, contenders)
	for _, c := range rand.Perm(contenders) {
		rates[c] = turn(c)
	}
	return rates
}
