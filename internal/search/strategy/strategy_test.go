package strategy

import (
	"testing"

	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/sched"
)

// Whatever is ready, a strategy picks one of them, picks the same from the same
// seed, and leaves none out for good.
func TestPicksAreValidRepeatableAndReachEveryone(t *testing.T) {
	var one, other Set
	for kind := range kinds {
		for _, n := range []int{1, 2, 5, crowd, crowd + 1, 3 * crowd} {
			ready, picked := make([]sched.Candidate, n), map[int]bool{}
			for seed := range uint64(4000) {
				plan, world := Plan{Kind: kind, Length: 10, Seed: rng.Mix(seed, 0)}, rng.Stream(seed)
				for i := range ready {
					ready[i] = sched.Candidate{Goroutine: int32(i), Object: int32(world.Intn(4)), Op: []sched.Op{op.Load, op.Store}[world.Intn(2)]}
				}
				a, b := one.strategy(plan), other.strategy(plan)
				a.Begin(plan.Seed)
				b.Begin(plan.Seed)
				for step, running := 0, -1; step < 4; step++ {
					i := a.Pick(ready, running)
					if j := b.Pick(ready, running); i != j || i < 0 || i >= n {
						t.Fatalf("%+v picked %d and then %d of %d", plan, i, j, n)
					}
					picked[i], running = true, i
				}
			}
			if len(picked) != n {
				t.Errorf("kind %d picked only %d of %d", kind, len(picked), n)
			}
		}
	}
}

func TestPatientPlansCostNoMoreThanTheRest(t *testing.T) {
	const plans = 100_000
	var set Set
	for steps, want := range map[int]int{0: plans / 256, 10_000: plans / 20, 1_000_000: plans / 4} {
		patient := 0
		for seed := range uint64(plans) {
			switch hold := set.Config(Choose("auto", rng.Mix(seed, 0), 10).OrPatient(steps)).Hold; {
			case hold >= max(leastHold, 2*steps):
				patient++
			case hold != 0:
				t.Fatalf("a hold of %d for runs of %d steps", hold, steps)
			}
		}
		if patient < want*3/4 || patient > want*5/4 {
			t.Errorf("runs of %d steps: %d patient plans, want about %d", steps, patient, want)
		}
	}
}
