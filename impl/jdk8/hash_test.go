package jdk8

import (
	"fmt"
	"strings"
	"testing"
)

// meanProbes returns how many nodes a successful Load looks at, on average.
func meanProbes[K comparable](key func(i int) K) float64 {
	const keys = 2000 // in 4096 bins, where a random hash takes 1.24 probes
	m := New[K, int]()
	for i := range keys {
		m.Store(key(i), i)
	}
	t, probes := m.table.Load(nil), 0
	for i := range t.bins {
		if head := t.bins[i].Load(nil); head != nil {
			size := m.binSize(head)
			probes += size * (size + 1) / 2
		}
	}
	return float64(probes) / keys
}

func TestDefaultHashSpreadsRegularKeys(t *testing.T) {
	const most = 1.4 // over ten standard deviations above a random hash
	for shift := range 52 {
		for _, odd := range []uint64{1, 3, 625} {
			if probes := meanProbes(func(i int) uint64 { return uint64(i) * odd << shift }); probes > most {
				t.Errorf("multiples of %d<<%d take %.2f probes", odd, shift, probes)
			}
		}
	}
	for length := range 40 {
		for _, at := range []int{0, length / 3, length / 2, length} {
			before, after := strings.Repeat("a", at), strings.Repeat("a", length-at)
			if probes := meanProbes(func(i int) string { return fmt.Sprintf("%s%d%s", before, i, after) }); probes > most {
				t.Errorf("strings with a number after %d of %d letters take %.2f probes", at, length, probes)
			}
		}
	}
}
