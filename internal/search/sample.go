package search

import (
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/search/exhaustive"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/internal/search/strategy"
)

// Sampling goes in batches. What a batch does depends only on the seed and its
// number, so workers and shards divide a search by dividing the numbers.
const batchRuns = 256

// A single strategy gives each generated scenario scenarioRuns schedules. Auto
// gives it a few, and more for each run of a new length: where the order of steps
// changes no goroutine's path, there is seldom a bug.
const (
	scenarioRuns     = 16
	leastRuns        = 4
	runsForNewLength = 2
	mostRuns         = 32
)

// lengths is a set of the lengths of runs, modulo 256.
type lengths [4]uint64

func (l *lengths) add(steps int) (isNew bool) {
	word, bit := &l[steps/64%len(l)], uint64(1)<<(steps%64)
	isNew = *word&bit == 0
	*word |= bit
	return isNew
}

// origin is how a sampled schedule came about.
type origin struct {
	plan         strategy.Plan
	scenarioSeed uint64
}

// sample runs the batches of share, whose Runs counts those of all its parts.
func (s *searcher) sample(share Share) {
	if share.Parts == 1 && s.budget.runs > 0 {
		share.Runs = s.budget.runs - s.Schedules
		if share.Runs <= 0 {
			return
		}
	}
	s.workers.offer = func() {
		if share.Runs == 0 || (share.Batch+1)*batchRuns < share.Runs {
			share.Parts = s.delegate(share)
		}
	}
	defer func() { s.workers.offer = nil }()
	for share.Batch += int64(share.Part); !s.budget.spent; share.Batch += int64(share.Parts) {
		runs := int64(batchRuns)
		if share.Runs > 0 {
			runs = min(runs, share.Runs-share.Batch*batchRuns)
		}
		if runs <= 0 || !s.batch(share.Batch, int(runs)) {
			return
		}
	}
}

// batch runs this shard's batch number, and reports whether the search goes on.
func (s *searcher) batch(number int64, runs int) bool {
	seeds := rng.Stream(rng.Mix(s.cfg.Seed.Number(), uint64(number*int64(s.cfg.Shards)+int64(s.cfg.Shard))))
	if !s.varied() {
		return s.sampleScenario(&seeds, origin{}, runs, runs, true)
	}
	for first := true; runs > 0; first = false {
		from := origin{scenarioSeed: seeds.Uint64()>>32 | scenario.Refined}
		sc := s.generated.Generate(from.scenarioSeed)
		if err := s.use(&sc); err != nil {
			s.giveUp(Unfit, "a generated scenario cannot be run: "+err.Error())
			return false
		}
		before := s.Schedules
		var goOn bool
		switch {
		case s.exhaustive():
			_, goOn = s.walk(exhaustive.New(s.exhaustiveOptions()), int64(runs), nil)
		case s.cfg.Custom == nil && s.cfg.Strategy == "auto":
			goOn = s.sampleScenario(&seeds, from, leastRuns, min(runs, mostRuns), first)
		default:
			goOn = s.sampleScenario(&seeds, from, scenarioRuns, min(runs, scenarioRuns), first)
		}
		runs -= max(1, int(s.Schedules-before))
		if !goOn {
			return false
		}
	}
	return true
}

// sampleScenario samples schedules of the scenario in use: runs, and more for each
// new length, up to most. With recheck, the first is run twice, to test determinism.
func (s *searcher) sampleScenario(seeds *rng.Stream, from origin, runs, most int, recheck bool) bool {
	length := s.warm.branches
	var seen lengths
	var targets strategy.Targets
	for i := 0; i < min(runs, most); i++ {
		from.plan = strategy.Choose(s.cfg.Strategy, seeds.Uint64(), length)
		if s.cfg.Strategy == "auto" && s.cfg.Custom == nil && !s.varied() {
			from.plan = from.plan.OrPatient(s.warm.Steps)
			if s.warm.large {
				from.plan = targets.Refocus(from.plan, s.warm.Steps)
			}
		}
		cfg, known := s.plans.Config(from.plan), &from
		if s.cfg.Custom != nil {
			cfg.Strategy, known = s.cfg.Custom, nil
		}
		cfg.Script.Stalls = s.stallsOf(from.plan.Seed)
		cfg.Watch = s.watchIsDue() || s.timing.onlyTimeouts
		if !s.attemptInHaste(&cfg) {
			return false
		}
		s.count(from.plan.Seed)
		targets.Learn(&s.plans, from.plan)
		if from.plan.Kind < strategy.Patient { // the others have far fewer choices, or far more
			length = learn(length, s.run.Branches, i)
		}
		if seen.add(s.run.Steps) {
			runs += runsForNewLength
		}
		if !s.judge(known) {
			return false
		}
		s.learnPace()
		if i == 0 && recheck {
			s.recheck(len(s.references) < maxReferences/2)
		}
	}
	return true
}

// learn returns the number of choices to expect of the next schedule, given
// that of schedule i. One long spin must not move it far.
func learn(length, branches, i int) int {
	if i == 0 {
		return branches
	}
	return (3*length + min(branches+branches/4, 3*length+8) + 2) / 4
}
