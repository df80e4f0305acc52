package search

import (
	"math"
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/rng"
	"github.com/heddle-go/heddle/internal/strategy"
	"github.com/heddle-go/heddle/sched"
)

const (
	// The most that is spent near a saved schedule that no longer fits.
	nearRuns  = 2_000
	nearSteps = 20 * longRun
	// nearShare divides the budget: stale files together get no more than that part.
	nearShare = 4
)

// searchNear runs variations of a schedule that no longer fits the code.
func (s *searcher) searchNear(c Case) {
	runs, share := int64(nearRuns), int64(nearShare*len(s.cfg.First))
	if s.cfg.Only {
		share = 1
	}
	if s.budget.runs > 0 {
		runs = min(runs, s.budget.runs/share)
	}
	end, steps := s.budget.elapsed()+s.budget.time/time.Duration(share), s.Steps+nearSteps
	e := newElastic(&s.run, c.Schedule.Segments)
	for i := int64(0); i < runs && s.Steps < steps && !s.exhausted() && (s.budget.time == 0 || s.budget.polled < end); i++ {
		cfg := engine.Config{Strategy: e, Seed: uint64(i), Script: engine.Schedule{Choices: c.Schedule.Choices, Data: c.Schedule.Data}}
		if i%8 == 7 { // the failure may have moved too far for the rest to be of use
			seed := rng.Mix(s.cfg.Seed.number, uint64(i))
			cfg = s.plans.Config(strategy.Choose("auto", seed, s.run.Branches))
			cfg.Script = c.Schedule
			cfg.Script.Segments = c.Schedule.Segments[:seed%uint64(len(c.Schedule.Segments)+1)]
		}
		if !s.attempt(cfg) {
			return
		}
		if i == 0 {
			e.measure(s.run.Schedule.Segments)
		}
		if s.count(uint64(i)); !s.judge(nil) {
			return
		}
	}
}

// elastic is the strategy that keeps the order of a schedule's segments, and
// guesses where each of them ends in code that has gained or lost steps.
type elastic struct {
	engine.Serial
	run      *engine.Run
	segments []engine.Segment
	had, has map[int32]int // the steps of each goroutine, in the schedule and in the code as it is

	ends  []int // for each segment, how many steps its goroutine is to have taken
	next  int
	taken map[int32]int
}

func newElastic(r *engine.Run, segments []engine.Segment) *elastic {
	return &elastic{run: r, segments: segments, had: stepsOf(segments), taken: map[int32]int{}}
}

func stepsOf(segments []engine.Segment) map[int32]int {
	steps := map[int32]int{}
	for _, seg := range segments {
		steps[seg.Goroutine] += int(seg.Steps)
	}
	return steps
}

// measure learns the length of each goroutine from a run of the code as it is.
func (e *elastic) measure(segments []engine.Segment) { e.has = stepsOf(segments) }

// Begin guesses the ends. Seed 0 moves none but the last of each goroutine.
func (e *elastic) Begin(seed uint64) {
	stream := rng.Stream(rng.Mix(seed, 0))
	// One edit mostly moves all goroutines alike, so they share a guess.
	shared := guess(&stream)
	e.ends, e.next = e.ends[:0], 0
	clear(e.taken)
	for _, seg := range e.segments {
		g := seg.Goroutine
		e.taken[g] += int(seg.Steps)
		end, last := e.taken[g], e.taken[g] == e.had[g]
		switch {
		case last && (seed == 0 || stream.Intn(8) > 0):
			end = endless
		case seed == 0:
		case stream.Intn(len(e.segments)) == 0:
			end = endless // it may have ended in a wait
		case stream.Intn(max(len(e.segments)/2, 3)) == 0:
			end = guess(&stream).move(end, e.had[g], e.has[g])
		default:
			end = shared.move(end, e.had[g], e.has[g])
		}
		e.ends = append(e.ends, end)
	}
	clear(e.taken)
}

// endless is the end of a segment that lasts until its goroutine waits.
const endless = 1 << 30

// Pick implements sched.Strategy.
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
	spread bool    // the steps that it gained are spread evenly, as in a loop
	before float64 // otherwise, this part of them came before the point
	shift  int
}

func guess(stream *rng.Stream) (e edit) {
	switch stream.Intn(4) {
	case 0:
		e.spread = true
	case 1:
		e.before = 1
	case 2:
		e.before = float64(stream.Intn(1025)) / 1024
	}
	if stream.Intn(2) == 0 {
		reach := 1 << stream.Intn(4)
		e.shift = stream.Intn(2*reach+1) - reach
	}
	return e
}

// move returns where step at of a goroutine is now.
func (e edit) move(at, had, has int) int {
	if e.spread {
		e.before = float64(at) / float64(max(had, 1))
	}
	return at + int(math.Round(e.before*float64(has-had))) + e.shift
}
