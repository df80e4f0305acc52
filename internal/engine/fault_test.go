package engine

import (
	"slices"
	"testing"
)

// faultsOf returns the chances, of so many, at which a run has its faults.
func faultsOf(r *Run, cfg Config, chances int) (at []int) {
	r.Begin(cfg)
	for i := range chances {
		if Fault(r, nil, []uint8{7, 9}) != 0 {
			at = append(at, i)
		}
	}
	return at
}

func TestFaultsAreFewSpreadAndRepeated(t *testing.T) {
	var r Run
	counts, late := map[int]int{}, 0
	for seed := range uint64(500) {
		at := faultsOf(&r, Config{Strategy: new(Uniform), Seed: seed}, 100)
		counts[len(at)]++
		if len(at) > 0 && at[len(at)-1] >= 50 {
			late++
		}
		if again := faultsOf(&r, Config{Script: r.Schedule.Clone()}, 100); !slices.Equal(again, at) || r.Faults != len(at) {
			t.Fatalf("seed %d: the faults %v are replayed as %v", seed, at, again)
		}
	}
	if len(counts) != MaxFaults+1 || late < 25 {
		t.Errorf("the runs by their number of faults are %v, and %d have one in their second half", counts, late)
	}
	if at := faultsOf(&r, Config{}, 100); at != nil {
		t.Errorf("the default schedule has faults at %v", at)
	}
}
