package search_test

import (
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/sched"
)

func TestSavedCaseThatNoLongerFits(t *testing.T) {
	found := explore(search.Config{}, counter(false))
	cfg := search.Config{First: []search.Saved{{Name: "file", Case: found.Finding.Case}}, Only: true}
	moved := explore(cfg, func(s sched.Scheduler, assert func(bool, string)) {
		var n, other sched.Int64
		parallel(s, 3, func(int) {
			other.Add(s, 1)
			n.Store(s, n.Load(s)+1)
		})
		assert(n.Load(s) == 3, "lost update")
	})
	wantBug(t, moved, engine.Assertion)
	if fixed := explore(cfg, counter(true)); fixed.Verdict() != search.Incomplete || fixed.Fates[cfg.First[0].Name] != search.NoLongerFits || fixed.Schedules < 2 {
		t.Error(describe(fixed))
	}
}

// windows fails only if two goroutines are each preempted at one step. Goroutine
// i takes before[i] steps ahead of that, and after[i] behind it.
func windows(setUp int, before, after [3]int) body {
	return func(s sched.Scheduler, assert func(bool, string)) {
		var noise, x, y sched.Int64
		pass := func(steps int) {
			for range steps {
				noise.Add(s, 1)
			}
		}
		pass(setUp)
		parallel(s, 3, func(i int) {
			switch pass(before[i]); {
			case i == 0:
				x.Store(s, 1)
				x.Store(s, 0)
			case i == 1 && x.Load(s) == 1:
				y.Store(s, 1)
				y.Store(s, 0)
			case i == 2:
				assert(y.Load(s) == 0, "both windows were open")
			}
			pass(after[i])
		})
	}
}

func TestSearchNearFollowsAnEdit(t *testing.T) {
	old := [3]int{100, 120, 90}
	c := search.Case{Kind: engine.Assertion, Shrunk: true, Steps: 102 + 123 + 92}
	c.Schedule.Segments = []engine.Segment{{}, {Goroutine: 1, Steps: 102}, {Goroutine: 2, Steps: 123}, {Goroutine: 3, Steps: 92}}
	cfg := search.Config{First: []search.Saved{{Name: "file", Case: c}}, Only: true, Runs: 10_000}
	if res := explore(cfg, windows(0, old, old)); res.Verdict() != search.Bug || len(res.Notes) > 0 {
		t.Fatal(describe(res))
	}
	for name, edited := range map[string]body{
		"set-up in goroutine 0": windows(30, old, old),
		"a step more in each":   windows(0, [3]int{101, 121, 91}, old),
		"three fewer in each":   windows(0, [3]int{97, 117, 87}, old),
		"a dozen more in one":   windows(0, [3]int{100, 132, 90}, old),
		"a few more in two":     windows(2, [3]int{102, 124, 90}, [3]int{101, 120, 95}),
		"twice the steps":       windows(0, [3]int{200, 240, 180}, [3]int{200, 240, 180}),
	} {
		res := explore(cfg, edited)
		if res.Verdict() != search.Bug || res.Fates["file"] != search.StillFails {
			t.Errorf("%s: %s", name, describe(res))
		}
		t.Logf("%s: %d schedules", name, res.Schedules)
	}
}

func TestStaleFilesLeaveMostOfTheBudget(t *testing.T) {
	stale := search.Saved{Name: "file", Case: explore(search.Config{}, counter(false)).Finding.Case}
	res := explore(search.Config{Strategy: "dpor", Runs: 130, First: []search.Saved{stale, stale, stale}}, counter(true))
	if res.Verdict() != search.Complete || res.Fates["file"] != search.NoLongerFits {
		t.Error(describe(res))
	}
}

func TestSeedOfALeakFitsOnlyItsRun(t *testing.T) {
	found := explore(search.Config{}, twins[len(twins)-1].build(false))
	wantBug(t, found, engine.Leak)
	janitors := func(s sched.Scheduler, _ func(bool, string)) {
		for range 2 {
			sched.Go(s, func() {
				for range 3 {
					sched.Yield(s)
				}
				new(sched.Parker).Park(s)
			})
		}
		for range 3 {
			sched.Yield(s)
		}
	}
	for _, cfg := range []search.Config{{Seed: parse(t, found.Seed)}, {First: []search.Saved{{Name: "file", Case: found.Finding.Case}}}} {
		if res := explore(cfg, janitors); res.Verdict() == search.Bug || len(res.Notes) != 1 && res.Fates["file"] != search.NoLongerFits {
			t.Error(describe(res))
		}
	}
}

// lockstep takes two steps for each round. It fails if its goroutines took turns
// nearly all the time, which no short schedule describes.
func lockstep(rounds, turns int) body {
	return func(s sched.Scheduler, assert func(bool, string)) {
		var n sched.Int64
		switches, last := 0, 0
		parallel(s, 2, func(i int) {
			for range rounds {
				if n.Add(s, 1); i != last {
					switches, last = switches+1, i
				}
			}
		})
		assert(switches < turns, "in lockstep")
	}
}

func TestAMillionStepsReplay(t *testing.T) {
	const rounds = 500_000
	c := search.Case{Kind: engine.Assertion, Shrunk: true, Steps: 2*rounds + 4, Schedule: engine.Schedule{Segments: []engine.Segment{{}}}}
	for i := range int32(2*rounds + 2) {
		c.Schedule.Segments = append(c.Schedule.Segments, engine.Segment{Goroutine: 1 + i%2, Steps: 1})
	}
	res := explore(search.Config{First: []search.Saved{{Name: "file", Case: c}}}, lockstep(rounds, 2*rounds-1))
	wantBug(t, res, engine.Assertion)
	if f := res.Finding; res.Schedules != 1 || f.From != "file" || !f.Seedless || res.Seed != "0" || len(res.Notes) > 0 {
		t.Errorf("%s, from %q with the seed %.40s", describe(res), f.From, res.Seed)
	}
	if !long() {
		return
	}
	b := lockstep(rounds, rounds*9/10)
	found := explore(search.Config{Strategy: "random"}, b)
	wantBug(t, found, engine.Assertion)
	for _, cfg := range []search.Config{{Seed: parse(t, found.Seed), Runs: 1}, {First: []search.Saved{{Name: "file", Case: found.Finding.Case}}, Only: true}} {
		if res := explore(cfg, b); res.Verdict() != search.Bug || res.Schedules != 1 || len(res.Seed) > 64 {
			t.Errorf("%s, with the seed %.80s", describe(res), res.Seed)
		}
	}
}
