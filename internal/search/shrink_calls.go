package search

import (
	"slices"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/sched"
)

// callSchedule is a schedule counted in calls rather than steps, so that it still means
// something when calls are taken out of the scenario.
type callSchedule struct {
	scenario scenario.Scenario
	first    int32 // the goroutine of the first parallel list
	turns    []turn
}

// turn runs a goroutine until it has waited, or is so many steps past so many returns.
type turn struct {
	goroutine      int32
	returns, steps int
}

// callSchedule returns the schedule of the best case, in calls.
func (k *shrinker) callSchedule() callSchedule {
	cs := callSchedule{scenario: *k.best.Scenario, first: 1}
	if k.use(k.best.Scenario) != nil {
		return cs
	}
	r := k.vary(engine.Config{Script: k.best.Schedule, Record: true})
	at := make([]turn, len(r.Goroutines()))
	last := int32(0)
	for _, e := range r.Events {
		if !e.Beside && e.Switch != engine.NoSwitch {
			end := turn{last, at[last].returns, at[last].steps}
			if e.Switch == engine.Waiting || e.Switch == engine.Ended {
				end.returns = untilItWaits
			}
			cs.turns = append(cs.turns, end)
			last = e.Goroutine
		}
		switch p := &at[e.Goroutine]; {
		case !e.Beside:
			p.steps++
		case e.Op == op.Return:
			p.returns, p.steps = p.returns+1, 0
		case e.Op == op.Invoke && int(e.Other) == len(cs.scenario.Before):
			cs.first = e.Goroutine
		}
	}
	cs.turns = append(cs.turns, turn{goroutine: last, returns: untilItWaits})
	return cs
}

// adapt returns the turns of cs for sc, which has fewer calls.
func (cs callSchedule) adapt(sc scenario.Scenario) []turn {
	old := cs.scenario.Parallel
	became, next := make([]int, len(old)), 0 // for each old list, its index in sc, or -1
	for g, calls := range old {
		became[g] = -1
		if next < len(sc.Parallel) && (len(old)-g == len(sc.Parallel)-next || kept(calls, sc.Parallel[next]) == len(sc.Parallel[next])) {
			became[g], next = next, next+1
		}
	}
	var turns []turn
	for _, t := range cs.turns {
		switch g := int(t.goroutine - cs.first); {
		case g < 0:
			t.returns = untilItWaits
		case g >= len(old):
			t.goroutine -= int32(len(old) - len(sc.Parallel))
		case became[g] < 0:
			continue
		default:
			t.goroutine = cs.first + int32(became[g])
			if calls := sc.Parallel[became[g]]; t.returns < len(old[g]) && len(calls) < len(old[g]) {
				before := kept(old[g][:t.returns], calls)
				if kept(old[g][:t.returns+1], calls) == before {
					t.steps = 0
				}
				t.returns = before
			}
		}
		turns = append(turns, t)
	}
	return turns
}

// kept returns how many of the first calls of fewer occur, in order, in calls.
func kept(calls, fewer []scenario.Call) (n int) {
	for _, call := range calls {
		if n < len(fewer) && call.Op == fewer[n].Op && slices.Equal(call.Args, fewer[n].Args) {
			n++
		}
	}
	return n
}

// follower is the strategy that takes the turns of a callSchedule, each ended up to
// jitter steps early or late.
type follower struct {
	engine.Serial
	run     *engine.Run
	planned []turn
	jitter  int

	turns []turn
	at    []turn // by goroutine
	marks int
}

func (f *follower) Begin(seed uint64) {
	stream := rng.Stream(seed)
	f.turns = slices.Clone(f.planned)
	f.at, f.marks = f.at[:0], 0
	for i := range f.turns {
		if f.jitter > 0 && stream.Intn(3) == 0 {
			f.turns[i].steps += within(&stream, f.jitter)
		}
	}
}

func (f *follower) Pick(ready []sched.Candidate, running int) int {
	for len(f.at) < len(f.run.Goroutines()) {
		f.at = append(f.at, turn{})
	}
	for p := &f.at[f.run.Current().ID]; f.marks < len(f.run.Marks); f.marks++ {
		if f.run.Marks[f.marks].Return {
			p.returns, p.steps = p.returns+1, 0
		}
	}
	pick := -1
	for pick < 0 && len(f.turns) > 0 {
		t := f.turns[0]
		pick = slices.IndexFunc(ready, func(c sched.Candidate) bool {
			p := f.at[c.Goroutine]
			return c.Goroutine == t.goroutine && (p.returns < t.returns || p.returns == t.returns && p.steps < t.steps)
		})
		if pick < 0 {
			f.turns = f.turns[1:]
		}
	}
	if pick < 0 {
		pick = f.Serial.Pick(ready, running)
	}
	f.at[ready[pick].Goroutine].steps++
	return pick
}
