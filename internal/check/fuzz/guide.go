package fuzz

import (
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/rng"
)

// A guide makes a new interleaving count as new coverage. What it counts is a pair
// of conflicting steps whose goroutines overlap (an alias pair; Xu and others,
// Krace, IEEE S&P 2020). A step is known by what it and the step before it did,
// which stands in for a place in the code, and is the same in every scenario.
type guide struct {
	objects    []accesses
	goroutines []place
	seen       [cells]bool
}

// accesses is the last write and the last read of an object.
type accesses struct{ write, read access }

type access struct {
	place     place
	goroutine int32
	step      int
}

type place struct {
	history uint32 // the last two operations, and whether each changed anything
	since   int    // the step at which the goroutine began its call, or 0
	ended   int    // the step at which it last ended one
}

// observe notes the pairs of a recorded run.
func (g *guide) observe(r *engine.Run) {
	g.objects = append(g.objects[:0], make([]accesses, r.Objects()+1)...)
	g.goroutines = append(g.goroutines[:0], make([]place, len(r.Goroutines()))...)
	for i := range r.Events {
		e := &r.Events[i]
		p := &g.goroutines[e.Goroutine]
		switch {
		case e.Op == op.Invoke:
			p.since = e.Step
		case e.Op == op.Return, e.Op == op.Exit:
			p.history, p.ended = 0, e.Step
		case e.Object != 0:
			p.history = p.history<<16 | uint32(e.Op)<<1
			if e.Changed {
				p.history |= 1
			}
			g.step(e, *p)
		}
	}
}

// report tells the fuzzer of the pairs that were observed since it was last called.
func (g *guide) report() {
	for cell, hit := range &g.seen {
		if hit {
			cover(uint(cell))
		}
	}
	clear(g.seen[:])
}

func (g *guide) step(e *engine.Event, here place) {
	o, now := &g.objects[e.Object], access{here, e.Goroutine, e.Step}
	conflict := func(earlier access) {
		other := &g.goroutines[earlier.goroutine]
		overlap := other.ended < earlier.step || 0 < here.since && here.since < earlier.step
		if earlier.step > 0 && earlier.goroutine != e.Goroutine && overlap {
			g.seen[rng.Mix(uint64(earlier.place.history), uint64(here.history))%cells] = true
		}
	}
	conflict(o.write)
	if e.Changed {
		conflict(o.read)
		*o = accesses{write: now}
	} else {
		o.read = now
	}
}
