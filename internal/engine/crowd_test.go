package engine_test

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/sched"
)

// widest is Uniform, and notes the most candidates that it was offered after some step.
type widest struct {
	engine.Uniform
	run   *engine.Run
	after int
	most  int
}

func (w *widest) Pick(ready []sched.Candidate, running int) int {
	if w.run != nil && w.run.Steps > w.after {
		w.most = max(w.most, len(ready))
	}
	return w.Uniform.Pick(ready, running)
}

// crowdAtLock is n goroutines that each take a lock, which goroutine 0 has at first.
// Entered lists them as they get it. Startup has them all come to wait.
func crowdAtLock(t *testing.T, n int) (program []code, entered *[]int, startup engine.Schedule) {
	word, entered := new(uint32(op.Locked)), new([]int)
	program = []code{{unlock(word)}}
	for id := 1; id <= n; id++ {
		in := lock(word)
		in.do = func() bool {
			if *word != 0 {
				t.Errorf("goroutine %d got a lock that was held", id)
			}
			*word, *entered = op.Locked, append(*entered, id)
			return true
		}
		program = append(program, code{in, unlock(word)})
		startup.Segments = append(startup.Segments, engine.Segment{Goroutine: int32(id), Steps: 1})
	}
	return program, entered, startup
}

func TestOnlyTheFrontOfACrowdIsOffered(t *testing.T) {
	for _, c := range []struct {
		waiters int
		edition engine.Edition
		inLine  bool
	}{{engine.Crowd, engine.AnyEdition, false}, {300, engine.AnyEdition, true}, {300, engine.First, false}} {
		program, entered, script := crowdAtLock(t, c.waiters)
		script.Edition = c.edition
		w := &widest{after: c.waiters + 2}
		w.run = begin(engine.Config{Script: script, Strategy: w}, c.waiters)
		finish(w.run, nil, program...)
		r := w.run
		if len(*entered) != c.waiters || !r.Settled || w.most < 10 != c.inLine || r.Forced != c.inLine || r.Schedule.Edition == engine.Second != c.inLine {
			t.Errorf("%+v: %d entered, at most %d were offered, forced: %v, edition %d", c, len(*entered), w.most, r.Forced, r.Schedule.Edition)
		}
	}
}

func TestAScriptMayNameAnyOfACrowd(t *testing.T) {
	const n = 200
	program, entered, script := crowdAtLock(t, n)
	script.Segments = append(script.Segments, engine.Segment{Goroutine: 0, Steps: 1})
	var want []int
	for i := range n {
		id := i*77%n + 1
		want = append(want, id)
		script.Segments = append(script.Segments, engine.Segment{Goroutine: int32(id), Steps: 2})
	}
	if r := execute(engine.Config{Script: script}, program...); r.Diverged || !slices.Equal(*entered, want) {
		t.Errorf("they entered in the order %v", *entered)
	}
}

// mixedCrowd is goroutines that lock, wait for tickets and spin, as kinds says.
func mixedCrowd(kinds []int) []code {
	var mutex, served, flag uint32
	program := []code{nil}
	tickets := uint32(0)
	for _, kind := range kinds {
		switch kind {
		case 0:
			program = append(program, times(2, lock(&mutex), unlock(&mutex)))
		case 1:
			wait := once(op.CondWait, &served, nothing)
			wait.cond = op.Condition{Test: op.Past, Value: tickets}
			tickets++
			program = append(program, code{wait})
		default:
			program = append(program, code{poll(&flag)})
		}
	}
	signal := once(op.Signal, &served, func() { served++ })
	delay := times(4, add(new(uint32)))
	program[0] = slices.Concat(code{lock(&mutex)}, times(len(kinds), delay...), code{unlock(&mutex), store(&flag, 1)}, times(int(tickets), signal))
	return program
}

func TestACrowdFinishesAndReplays(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		kinds := rapid.SliceOfN(rapid.IntRange(0, 2), 300, 400).Draw(t, "kinds")
		r := execute(engine.Config{Strategy: new(engine.Uniform), Seed: rapid.Uint64().Draw(t, "seed")}, mixedCrowd(kinds)...)
		if verdict(r) != "ok" || slices.ContainsFunc(r.Goroutines(), func(g *engine.G) bool { return !g.Done() }) {
			t.Fatalf("%s, or a goroutine was left behind", verdict(r))
		}
		again := execute(engine.Config{Script: r.Schedule, Spin: 2}, mixedCrowd(kinds)...)
		if again.Diverged || again.Fingerprint != r.Fingerprint {
			t.Fatal("the schedule does not replay")
		}
	})
}

func TestSerialPicksTheSameInACrowd(t *testing.T) {
	kinds := slices.Repeat([]int{0, 1, 2, 0}, 100)
	scanning := execute(engine.Config{Strategy: engine.Serial{}}, mixedCrowd(kinds)...)
	ranking := execute(engine.Config{}, mixedCrowd(kinds)...)
	if !slices.Equal(scanning.Schedule.Segments, ranking.Schedule.Segments) {
		t.Error("the schedules differ")
	}
}

func TestSpinnersTakeStepsInProportion(t *testing.T) {
	steps := func(n int) int {
		var begun, open uint32
		all := once(op.GroupWait, &begun, nothing)
		all.cond = op.Condition{Test: op.Past, Value: uint32(n - 1)}
		program := []code{{all, store(&open, 1)}}
		for range n {
			program = append(program, code{once(op.GroupDone, &begun, func() { begun++ }), poll(&open)})
		}
		r := execute(engine.Config{}, program...)
		if verdict(r) != "ok" {
			t.Fatal(verdict(r))
		}
		return r.Steps
	}
	if few, many := steps(1000), steps(10_000); many > 12*few {
		t.Errorf("%d steps for 1,000 spinners, and %d for 10,000", few, many)
	}
}
