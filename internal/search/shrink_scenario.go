package search

import (
	"iter"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/internal/search/strategy"
)

// efforts is how many schedules a smaller scenario gets to fail in, pass by pass.
var efforts = []int{1, 40, 400}

// scenarios shrinks the scenario, and the schedule along with it.
func (k *shrinker) scenarios() {
	for _, effort := range efforts {
		for k.pass(effort) {
			k.schedule()
		}
	}
}

// pass tries each edit of the scenario once, going on from the same place after one that helps.
func (k *shrinker) pass(effort int) (improved bool) {
	for skip, again := 0, true; again && !k.spent(); {
		again = false
		before, old := k.size, k.callSchedule()
		n := 0
		for sc := range smaller(*k.best.Scenario) {
			n++
			if n <= skip {
				continue
			}
			k.tryScenario(sc, old, effort)
			if k.size != before {
				skip = n - 1
				again, improved = true, true
				break
			}
		}
	}
	return improved
}

// tryScenario runs sc until it fails: in the order of old, near it, and at random.
func (k *shrinker) tryScenario(sc scenario.Scenario, old callSchedule, effort int) {
	if k.spent() || k.use(&sc) != nil {
		return
	}
	f := &follower{run: &k.run, planned: old.adapt(sc)}
	for i := range uint64(effort) {
		f.jitter = int(min(i, 1+i%4))
		cfg := engine.Config{Strategy: f, Seed: i}
		cfg.Script = engine.Schedule{Choices: k.best.Schedule.Choices, Data: k.best.Schedule.Data}
		if i%2 == 1 {
			cfg = k.plans.Config(strategy.Choose("auto", rng.Mix(i, 0), k.run.Branches))
		}
		if same, _ := k.try(cfg); same {
			return
		}
	}
}

// smaller yields the scenarios that are one edit simpler than sc, boldest first.
func smaller(sc scenario.Scenario) iter.Seq[scenario.Scenario] {
	return func(yield func(scenario.Scenario) bool) {
		stopped := false
		edit := func(change func(c *scenario.Scenario)) {
			if stopped {
				return
			}
			c := sc.Clone()
			change(&c)
			c.Parallel = slices.DeleteFunc(c.Parallel, func(calls []scenario.Call) bool { return len(calls) == 0 })
			stopped = !yield(c)
		}
		for l, calls := range lists(&sc) {
			for width := len(*calls); width > 0; width /= 2 {
				for end := len(*calls); end >= width; end -= width {
					edit(func(c *scenario.Scenario) { list := lists(c)[l]; *list = slices.Delete(*list, end-width, end) })
				}
			}
		}
		for g, calls := range sc.Parallel {
			if last := len(calls) - 1; last >= 0 {
				edit(func(c *scenario.Scenario) { c.Before, c.Parallel[g] = append(c.Before, calls[0]), c.Parallel[g][1:] })
				edit(func(c *scenario.Scenario) {
					c.After, c.Parallel[g] = slices.Insert(c.After, 0, calls[last]), c.Parallel[g][:last]
				})
			}
		}
		for l, calls := range lists(&sc) {
			for i, call := range *calls {
				if name, cancelled := strings.CutSuffix(call.Op, scenario.Cancelled); cancelled {
					edit(func(c *scenario.Scenario) { (*lists(c)[l])[i].Op = name })
				}
			}
		}
		for variant := range min(sc.Variant, 8) {
			edit(func(c *scenario.Scenario) { c.Variant = variant })
		}
		simplerArguments(sc, edit)
	}
}

// simplerArguments swaps a number that stands in one position of the calls for a
// smaller one that does not, which keeps equal arguments equal.
func simplerArguments(sc scenario.Scenario, edit func(func(*scenario.Scenario))) {
	var used [][]int
	for _, call := range sc.Calls() {
		for i, arg := range call.Args {
			if i == len(used) {
				used = append(used, nil)
			}
			if !slices.Contains(used[i], arg) {
				used[i] = append(used[i], arg)
			}
		}
	}
	for position, numbers := range used {
		for _, from := range numbers {
			for to, offered := min(position, 1), 0; to < from && offered < 2; to++ {
				if slices.Contains(numbers, to) {
					continue
				}
				offered++
				edit(func(c *scenario.Scenario) { replace(c, position, from, to) })
			}
		}
	}
}

// replace treats the first argument as one family of numbers, and the rest as another.
func replace(sc *scenario.Scenario, position, from, to int) {
	for _, list := range lists(sc) {
		for i := range *list {
			call := &(*list)[i]
			call.Args = slices.Clone(call.Args)
			for p, arg := range call.Args {
				if arg == from && (p == 0) == (position == 0) {
					call.Args[p] = to
				}
			}
		}
	}
}

func lists(sc *scenario.Scenario) []*[]scenario.Call {
	all := make([]*[]scenario.Call, 0, len(sc.Parallel)+2)
	for g := range sc.Parallel {
		all = append(all, &sc.Parallel[g])
	}
	return append(all, &sc.After, &sc.Before)
}
