package engine_test

import (
	"slices"
	"testing"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/sched"
)

// The engine never switches goroutines, so these tests need no machine. Each either
// calls it on behalf of whichever goroutine is current, or has execute do so.

const (
	loadOp  = op.Load | op.Uint32
	storeOp = op.Store | op.Uint32
	addOp   = op.Add | op.Uint32
)

var whenFree = op.Condition{Test: op.NoneSet, Value: op.Locked}

// instruction is one step. Do is its effect, and reports whether to go on to the next.
type instruction struct {
	op   op.Op
	word *uint32
	cond op.Condition
	do   func() bool
}

// code is what one goroutine does.
type code = []instruction

func once(o op.Op, word *uint32, effect func()) instruction {
	return instruction{op: o, word: word, do: func() bool { effect(); return true }}
}

func forever(o op.Op, word *uint32, effect func()) instruction {
	return instruction{op: o, word: word, do: func() bool { effect(); return false }}
}

func nothing() {}

func yield() instruction                    { return once(op.Yield, nil, nothing) }
func load(w *uint32) instruction            { return once(loadOp, w, nothing) }
func store(w *uint32, v uint32) instruction { return once(storeOp, w, func() { *w = v }) }
func add(w *uint32) instruction             { return once(addOp, w, func() { *w++ }) }
func unlock(w *uint32) instruction          { return once(op.Unlock, w, func() { *w = 0 }) }

func lock(w *uint32) instruction {
	in := once(op.Lock, w, func() { *w = op.Locked })
	in.cond = whenFree
	return in
}

// poll loads w until it is not zero.
func poll(w *uint32) instruction {
	return instruction{op: loadOp, word: w, do: func() bool { return *w != 0 }}
}

func times(n int, in ...instruction) code { return slices.Repeat(in, n) }

// begin starts a run in which goroutine 0 has spawned so many others.
func begin(cfg engine.Config, others int) *engine.Run {
	r := new(engine.Run)
	r.Begin(cfg)
	for range others {
		r.Spawn(0)
	}
	return r
}

// execute runs a program to its end. The first code is that of goroutine 0.
func execute(cfg engine.Config, program ...code) *engine.Run {
	r := begin(cfg, len(program)-1)
	finish(r, nil, program...)
	return r
}

// finish runs a program in r, which has just spawned its goroutines. A daemon calls fire, once.
func finish(r *engine.Run, fire func(), program ...code) {
	left := slices.Clone(program)
	started := make([]bool, len(program))
	for g := r.Current(); g != nil; {
		if g.Daemon() {
			fire()
			r.Disarm(g)
			g = r.Next()
			continue
		}
		if started[g.ID] && left[g.ID][0].do() {
			left[g.ID] = left[g.ID][1:]
		}
		started[g.ID] = true
		g = announce(r, left[g.ID])
	}
}

func announce(r *engine.Run, left code) *engine.G {
	if len(left) == 0 {
		return r.Exit()
	}
	in := left[0]
	if in.cond.Test != op.Always {
		return r.Await(in.op, unsafe.Pointer(in.word), in.cond)
	}
	return r.Step(in.op, unsafe.Pointer(in.word))
}

// segments makes a schedule of pairs: a goroutine, and how many steps it takes.
func segments(pairs ...int32) engine.Schedule {
	var s engine.Schedule
	for pair := range slices.Chunk(pairs, 2) {
		s.Segments = append(s.Segments, engine.Segment{Goroutine: pair[0], Steps: pair[1]})
	}
	return s
}

func wantSchedule(t *testing.T, r *engine.Run, pairs ...int32) {
	t.Helper()
	if want := segments(pairs...).Segments; !slices.Equal(r.Schedule.Segments, want) {
		t.Errorf("the schedule is %v, want %v", r.Schedule.Segments, want)
	}
}

func wantNext(t *testing.T, g *engine.G, id int32) {
	t.Helper()
	if g == nil || g.ID != id {
		t.Fatalf("next is %+v, want goroutine %d", g, id)
	}
}

// verdict is the kind of r's failure, or "abandoned", or "ok".
func verdict(r *engine.Run) string {
	switch {
	case r.Failure() != nil:
		return string(r.Failure().Kind)
	case r.Abandoned() != nil:
		return "abandoned"
	}
	return "ok"
}

// fixed is a strategy that always gives the same answers.
type fixed struct{ pick, choice int }

func (fixed) Begin(uint64)                      {}
func (f fixed) Pick([]sched.Candidate, int) int { return f.pick }
func (f fixed) Choose(int) int                  { return f.choice }

// spy is Serial, and keeps what each Pick was offered.
type spy struct {
	engine.Serial
	offers [][]sched.Candidate
}

func (s *spy) Pick(ready []sched.Candidate, running int) int {
	s.offers = append(s.offers, slices.Clone(ready))
	return s.Serial.Pick(ready, running)
}
