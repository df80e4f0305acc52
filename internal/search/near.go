package search

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/search/strategy"
	"github.com/heddle-go/heddle/sched"
)

const (
	// The most that is spent near a saved schedule that no longer fits.
	nearRuns  = 5_000
	nearSteps = 20 * longRun
	// Stale saved failures together get at most 1/nearShare of the budget.
	nearShare = 4
)

// searchNear runs variations of a schedule that no longer fits the code.
func (s *searcher) searchNear(c Case) {
	runs, share := int64(nearRuns), int64(nearShare*max(len(s.cfg.First), 1))
	if s.cfg.Only {
		share = 1
	}
	if s.budget.runs > 0 {
		runs = min(runs, s.budget.runs/share)
	}
	end, steps := s.budget.elapsed()+s.budget.time/time.Duration(share), s.Steps+nearSteps
	if s.cfg.Memory == MemoryOn && len(s.Sites) == 0 {
		s.Sites = c.Schedule.Sites // those of lines that have moved are found again
	}
	e := newElastic(&s.run, c.Schedule.Segments)
	for i := int64(0); i < runs && s.Steps < steps && !s.exhausted() && (s.budget.time == 0 || s.budget.polled < end); i++ {
		cfg := engine.Config{Strategy: e, Seed: uint64(i), Script: engine.Schedule{Choices: c.Schedule.Choices, Data: c.Schedule.Data}}
		if i%8 == 7 { // the failure may have moved too far for the rest to be of use
			seed := rng.Mix(s.cfg.Seed.Number(), uint64(i))
			cfg = s.plans.Config(strategy.Choose("auto", seed, s.run.Branches))
			cfg.Script = engine.Schedule{Choices: c.Schedule.Choices, Data: c.Schedule.Data}
			cfg.Script.Segments = c.Schedule.Segments[:seed%uint64(len(c.Schedule.Segments)+1)]
		}
		cfg.Watch = s.watchIsDue()
		if !s.attempt(&cfg) {
			return
		}
		if i == 0 {
			e.has = stepsOf(s.run.Schedule.Segments)
		}
		s.count(uint64(i))
		if !s.judge(nil) {
			return
		}
	}
}

// elastic is the strategy that keeps the order of a schedule's segments, and
// guesses where each of them ends in code that has gained or lost steps.
type elastic struct {
	engine.Serial
	run        *engine.Run
	segments   []engine.Segment
	goroutines []int32
	had, has   map[int32]int // the steps of each goroutine, in the schedule and in the code as it is

	ends  []int // for each segment, how many steps its goroutine is to have taken
	next  int
	taken map[int32]int
}

func newElastic(r *engine.Run, segments []engine.Segment) *elastic {
	had := stepsOf(segments)
	return &elastic{Serial: engine.Serial{Run: r}, run: r, segments: segments, goroutines: slices.Sorted(maps.Keys(had)), had: had, taken: map[int32]int{}}
}

func stepsOf(segments []engine.Segment) map[int32]int {
	steps := map[int32]int{}
	for _, seg := range segments {
		steps[seg.Goroutine] += int(seg.Steps)
	}
	return steps
}

// Begin guesses the ends. Seed 0 lets each goroutine run to its end, to be measured.
func (e *elastic) Begin(seed uint64) {
	stream := rng.Stream(rng.Mix(seed, 0))
	// An edit of the code mostly moves all goroutines alike, or only one.
	shared, only := guess(&stream), int32(-1)
	scattered := stream.Intn(3) == 0
	if !scattered && len(e.segments) > 0 && stream.Intn(2) == 0 {
		only = e.segments[stream.Intn(len(e.segments))].Goroutine
	}
	// The schedule does not say whether a goroutine's last segment ended with it, or was preempted.
	finishing := [...]int{0, 0, 1, 2, 2}[stream.Intn(5)]
	if seed == 0 {
		shared = edit{}
		scattered, finishing = false, 2
	} else if n := int(seed / 4); seed%4 == 1 && len(e.goroutines) > 0 {
		// The commonest edit is not left to chance: one goroutine moves by 1, 2, 3... steps.
		scattered, finishing = false, n%2*2
		only = e.goroutines[n/4%len(e.goroutines)]
		shared = edit{shift: (1 - n&2) * (1 + n/4/len(e.goroutines))}
	}
	e.ends, e.next = e.ends[:0], 0
	clear(e.taken)
	for _, seg := range e.segments {
		g := seg.Goroutine
		e.taken[g] += int(seg.Steps)
		end := e.taken[g]
		switch last := end == e.had[g]; {
		case last && stream.Intn(2) < finishing, !last && scattered && stream.Intn(len(e.segments)) == 0:
			end = endless
		case only < 0 || g == only:
			end = shared.move(end, e.had[g], e.has[g], &stream)
		}
		if scattered && stream.Intn(max(len(e.segments)/3, 1)) == 0 {
			end += within(&stream, 2)
		}
		e.ends = append(e.ends, end)
	}
	clear(e.taken)
}

// endless is the end of a segment that lasts until its goroutine waits.
const endless = 1 << 30

func (e *elastic) Pick(ready []sched.Candidate, running int) int {
	pick := -1
	for all := e.run.Goroutines(); pick < 0 && e.next < len(e.segments); {
		g := e.segments[e.next].Goroutine
		if e.taken[g] < e.ends[e.next] {
			pick = slices.IndexFunc(ready, func(c sched.Candidate) bool { return c.Goroutine == g })
			// One that has yet to be started or woken may only need the running one to go further.
			if pick < 0 && (int(g) >= len(all) || !all[g].Done()) {
				pick = running
			}
		}
		if pick < 0 {
			e.next++
		}
	}
	if pick < 0 {
		pick = e.Serial.Pick(ready, running)
	}
	e.taken[ready[pick].Goroutine]++
	return pick
}

// edit is a guess at what has become of the steps before some point of a goroutine.
type edit struct {
	growth float64 // for each step, as when the body of a loop has changed
	spread bool    // the steps that the goroutine has gained are spread evenly over it
	before float64 // the part of that gain which came before the point
	shift  int
}

var growths = [...]float64{1, 1, 1. / 2, 2, 1. / 3, 1. / 4, -1. / 2, -1. / 3}

func guess(stream *rng.Stream) (e edit) {
	reach := 1
	switch stream.Intn(8) {
	case 0, 1:
		return edit{growth: growths[stream.Intn(len(growths))]}
	case 2:
		e.spread = true
	case 3:
		e.before = min(float64(stream.Intn(2048))/1024, 1)
	default:
		reach = 1 << stream.Intn(6)
	}
	e.shift = within(stream, reach)
	return e
}

// within returns a number from -reach to reach.
func within(stream *rng.Stream, reach int) int { return stream.Intn(2*reach+1) - reach }

// move returns where step at of a goroutine is now.
func (e edit) move(at, had, has int, stream *rng.Stream) int {
	if e.spread {
		e.before = float64(at) / float64(max(had, 1))
	}
	inLoop := at - 1 - stream.Intn(3) // less its start, and the few steps since the loop
	return at + int(math.Round(e.growth*float64(inLoop)+e.before*float64(has-had))) + e.shift
}
