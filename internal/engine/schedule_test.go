package engine_test

import (
	"slices"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/sched"
)

func TestScripts(t *testing.T) {
	for _, c := range []struct {
		name                 string
		script, want         []int32
		preemptions          int
		diverged, unscripted bool
	}{
		{"whole", []int32{0, 2, 1, 3}, []int32{0, 2, 1, 3}, 0, false, false},
		{"alternating", []int32{0, 1, 1, 2, 0, 1, 1, 1}, []int32{0, 1, 1, 2, 0, 1, 1, 1}, 2, false, false},
		{"short", []int32{1, 1}, []int32{0, 0, 1, 3, 0, 2}, 1, false, true},
		{"too many steps", []int32{0, 9, 1, 3}, []int32{0, 2, 1, 3}, 0, true, false},
		{"no such goroutine", []int32{2, 1, -1, 1, 1, 3, 0, 2}, []int32{0, 0, 1, 3, 0, 2}, 1, true, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			two := times(2, add(new(uint32)))
			r := execute(engine.Config{Script: segments(c.script...)}, two, two)
			wantSchedule(t, r, c.want...)
			if r.Preemptions != c.preemptions || r.Diverged != c.diverged || r.Unscripted != c.unscripted {
				t.Errorf("got %+v", r.Outcome)
			}
		})
	}
}

func TestOnlyASwitchFromAGoroutineThatWouldGoOnIsAPreemption(t *testing.T) {
	x := new(uint32)
	for want, first := range map[engine.Switch]code{
		engine.Preempted: times(2, add(x)),
		engine.Yielded:   {add(x), yield()},
		engine.Waiting:   {add(x), lock(new(uint32(op.Locked)))},
		engine.Ended:     {add(x)},
	} {
		r := execute(engine.Config{Script: segments(0, 1, 1, 1), Record: true}, first, nil)
		got := steps(r.Events)[1].Switch
		if got != want || (r.Preemptions == 1) != (want == engine.Preempted) {
			t.Errorf("switch %d with %d preemptions, want switch %d", got, r.Preemptions, want)
		}
	}
}

func TestChoicesComeFromTheScriptAndThenTheStrategy(t *testing.T) {
	for first, diverged := range map[int32]bool{1: false, 4: true} {
		r := begin(engine.Config{Script: engine.Schedule{Choices: []int32{first}}, Strategy: fixed{choice: 2}}, 0)
		got := []int{r.Choose(1), r.Choose(3), r.Choose(3)}
		if !slices.Equal(got, []int{0, 1, 2}) || !slices.Equal(r.Schedule.Choices, []int32{1, 2}) || r.Diverged != diverged {
			t.Errorf("script %d: chose %v: %+v", first, got, r.Outcome)
		}
	}
}

func TestTheFingerprintTellsRunsApart(t *testing.T) {
	x, y := new(uint32), new(uint32)
	seen := map[uint64]string{}
	distinct := func(name string, r *engine.Run) {
		if other, ok := seen[r.Fingerprint]; ok {
			t.Errorf("%s looks like %s", name, other)
		}
		seen[r.Fingerprint] = name
	}
	distinct("two loads", execute(engine.Config{}, code{load(x), load(x)}))
	distinct("another object", execute(engine.Config{}, code{load(x), load(y)}))
	distinct("another operation", execute(engine.Config{}, code{load(x), add(x)}))
	distinct("1 before 2", execute(engine.Config{Script: segments(1, 1)}, nil, nil, nil))
	distinct("2 before 1", execute(engine.Config{Script: segments(2, 1)}, nil, nil, nil))
	for choice, name := range []string{"choice 0", "choice 1"} {
		r := begin(engine.Config{Strategy: fixed{choice: choice}}, 0)
		r.Choose(2)
		distinct(name, r)
	}
}

// Saved seeds depend on these numbers.
func TestUniformKeepsItsDraws(t *testing.T) {
	var u engine.Uniform
	u.Begin(1)
	ready := make([]sched.Candidate, 1000)
	got := []int{u.Pick(ready, 0), u.Pick(ready, 0), u.Choose(1000), u.Pick(ready, 0)}
	if want := []int{566, 968, 745, 834}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// runRandomProgram runs the program that seed stands for, and returns its memory.
func runRandomProgram(r *engine.Run, cfg engine.Config, seed uint64) [6]uint32 {
	random := rng.Stream(seed)
	memory := new([6]uint32)
	words, locks := memory[:4], memory[4:]
	program := make([]code, 2+random.Intn(3))
	for i := range program {
		for range random.Intn(8) {
			w, mu := &words[random.Intn(len(words))], &locks[random.Intn(len(locks))]
			pieces := []code{
				times(1+random.Intn(8), load(w)),
				times(1+random.Intn(8), add(w)),
				{yield()},
				{poll(w)},
				{lock(mu), add(w), unlock(mu)},
				{lock(mu)},
				{once(storeOp, w, func() { *w = *w*3 + uint32(r.Choose(3)) })},
				{once(storeOp, w, func() { *w ^= uint32(r.Rand()) })},
			}
			program[i] = append(program[i], pieces[random.Intn(len(pieces))]...)
		}
	}
	cfg.Patience, cfg.Limit = 5<<random.Intn(4), 500
	r.Begin(cfg)
	for range len(program) - 1 {
		r.Spawn(0)
	}
	finish(r, nil, program...)
	return *memory
}

func TestARecordedScheduleReplays(t *testing.T) {
	reused, verdicts := new(engine.Run), map[string]int{}
	for seed := range uint64(1000) {
		cfg := engine.Config{Strategy: new(engine.Uniform), Seed: rng.Mix(seed, 1), Script: engine.Schedule{Data: seed}}
		want := runRandomProgram(reused, cfg, seed)
		verdicts[verdict(reused)]++

		// Recording takes loads and adds down the general path, which must agree with their own.
		for name, again := range map[string]engine.Config{
			"script":        {Script: reused.Schedule.Clone()},
			"recorded seed": {Strategy: cfg.Strategy, Seed: cfg.Seed, Script: cfg.Script, Record: true},
		} {
			r := new(engine.Run)
			got := runRandomProgram(r, again, seed)
			same := r.Fingerprint == reused.Fingerprint && slices.Equal(r.Schedule.Segments, reused.Schedule.Segments)
			if !same || got != want || r.Diverged || verdict(r) != verdict(reused) {
				t.Fatalf("program %d from its %s: %s with %v, want %s with %v\n%v\n%v",
					seed, name, verdict(r), got, verdict(reused), want, r.Schedule, reused.Schedule)
			}
		}
	}
	for _, v := range []string{"ok", "deadlock", "livelock"} {
		if verdicts[v] < 50 {
			t.Errorf("too few runs end as %s: %v", v, verdicts)
		}
	}
}
