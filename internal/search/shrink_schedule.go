package search

import (
	"slices"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search/exhaustive"
	"github.com/heddle-go/heddle/internal/search/strategy"
)

const (
	// untilItWaits is the length of a segment that is not to be preempted.
	untilItWaits = 1 << 20
	// boundedRuns are spent on each bound in the search for fewer preemptions,
	// and freshRuns on sampling for a smaller failure than edits can reach.
	boundedRuns = 1_500
	freshRuns   = 300
	// Of a schedule of longSchedule segments or more, only the part that engine.Serial
	// does not choose is edited, and spareSegments after it.
	longSchedule  = 200
	spareSegments = 2
)

// schedule edits the best schedule until no edit makes it smaller.
func (k *shrinker) schedule() {
	if k.use(k.best.Scenario) != nil {
		return
	}
	for improved := true; improved && !k.spent(); {
		before := k.size
		k.simplerChoices()
		k.cutShort()
		for width := len(k.editable()); width > 2; width = (width + 1) / 2 {
			k.regroup(width)
		}
		k.joinPairs()
		improved = k.size != before
	}
}

func (k *shrinker) trySegments(segments []engine.Segment) bool {
	schedule := k.best.Schedule
	schedule.Segments = segments
	_, better := k.try(engine.Config{Script: schedule})
	return better
}

func (k *shrinker) simplerChoices() {
	if schedule := k.best.Schedule; schedule.Data != 0 {
		schedule.Data = 0
		k.try(engine.Config{Script: schedule})
	}
	for width := len(k.best.Schedule.Choices); width > 0; width /= 2 {
		for i := 0; i+width <= len(k.best.Schedule.Choices) && !k.spent(); i += width {
			if schedule := k.best.Schedule; slices.Max(schedule.Choices[i:i+width]) > 0 {
				schedule.Choices = slices.Clone(schedule.Choices)
				clear(schedule.Choices[i : i+width])
				k.try(engine.Config{Script: schedule})
			}
		}
	}
}

// cutShort leaves the end of the schedule to engine.Serial.
func (k *shrinker) cutShort() {
	k.lead = 0
	for n := 0; n < len(k.best.Schedule.Segments) && !k.spent(); n += 1 + n/8 {
		schedule := k.best.Schedule
		schedule.Segments = schedule.Segments[:n]
		same, better := k.try(engine.Config{Script: schedule})
		if better || same && len(k.best.Schedule.Segments) >= longSchedule && measure(k.scenario, &k.run) == k.size {
			k.lead = n + spareSegments
			return
		}
	}
}

// editable returns the segments of the best schedule. Of a long one it leaves out the end
// that engine.Serial chooses anyway, which is nearly all if the test polls before it gives up.
func (k *shrinker) editable() []engine.Segment {
	segments := k.best.Schedule.Segments
	if k.lead == 0 || len(segments) < longSchedule {
		return segments
	}
	return segments[:min(k.lead, len(segments))]
}

// regroup gives each goroutine one turn in every stretch of width segments.
func (k *shrinker) regroup(width int) {
	for i := 0; i+1 < len(k.editable()) && !k.spent(); i += width {
		segments := k.editable()
		end := min(i+width, len(segments))
		var turns []engine.Segment
		at := make(map[int32]int)
		for _, seg := range segments[i:end] {
			if j, seen := at[seg.Goroutine]; seen {
				turns[j].Steps += seg.Steps
			} else {
				at[seg.Goroutine] = len(turns)
				turns = append(turns, seg)
			}
		}
		if len(turns) < end-i && !k.trySegments(slices.Concat(segments[:i], turns, segments[end:])) {
			slices.Reverse(turns)
			k.trySegments(slices.Concat(segments[:i], turns, segments[end:]))
		}
	}
}

// joinPairs tries, for each switch, the ways of doing without it.
func (k *shrinker) joinPairs() {
	for i := 0; i < len(k.editable()) && !k.spent(); i++ {
		segments := k.editable()
		this, before, after := segments[i], segments[:i], segments[i+1:]
		edits := [][]engine.Segment{
			slices.Concat(before, []engine.Segment{{Goroutine: this.Goroutine, Steps: untilItWaits}}, after),
			slices.Concat(before, after),
		}
		if j := slices.IndexFunc(after, func(seg engine.Segment) bool { return seg.Goroutine == this.Goroutine }); j >= 0 {
			both := []engine.Segment{{Goroutine: this.Goroutine, Steps: this.Steps + after[j].Steps}}
			edits = append(edits, slices.Concat(before, both, after[:j], after[j+1:]), slices.Concat(before, after[:j], both, after[j+1:]))
		}
		if slices.ContainsFunc(edits, k.trySegments) {
			i--
		}
	}
}

// fewerFaults samples afresh. Edits seldom drop a fault that others follow, since all
// later choices then move.
func (k *shrinker) fewerFaults() {
	before := k.size
	if before.faults < 2 || k.use(k.best.Scenario) != nil {
		return
	}
	for seed := uint64(0); seed < freshRuns && k.size.faults > 1; seed++ {
		k.try(k.plans.Config(strategy.Choose("auto", seed, k.run.Branches)))
	}
	if k.size != before {
		k.schedule()
	}
}

// fewerPreemptions searches afresh, which for a small program finds the fewest.
func (k *shrinker) fewerPreemptions() {
	if k.use(k.best.Scenario) != nil {
		return
	}
	before, data := k.size, k.best.Schedule.Data
	covered := true
	for bound := 0; bound < k.size.preemptions && covered; bound++ {
		e := exhaustive.New(exhaustive.Options{Bounded: true, Preemptions: bound})
		for n := 0; bound < k.size.preemptions; n++ {
			cfg, more := e.Next(&k.run)
			covered = n < boundedRuns && !k.spent()
			if !more || !covered {
				break
			}
			cfg.Script.Data = data
			e.Done(k.vary(cfg))
			k.consider(&k.run)
		}
	}
	for seed := uint64(0); seed < freshRuns && !k.spent() && !covered && k.size.preemptions > 1; seed++ {
		k.try(k.plans.Config(strategy.Choose("pct", seed, k.run.Branches)))
	}
	if k.size != before {
		k.schedule()
	}
}
