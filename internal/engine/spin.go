package engine

import "github.com/heddle-go/heddle/internal/engine/op"

// A goroutine spins when it keeps yielding, or re-reading what nobody has
// changed. It is then put aside: the strategy does not see it until something
// that it read changes. That is a guess, since the loop may be finite, so a
// spinner still runs when nothing else can, and a script may name it at any time.

const (
	// maxBurst bounds how long one spinner runs before the next gets a turn.
	maxBurst = 1 << 10
	// blockingSpin is how many turns a wait-free call must spin to count as waiting.
	blockingSpin = 3_000
)

// bit stands for g in object.seenBy. Goroutines may share one, which at worst
// makes a first read look like a second.
func (g *G) bit() uint64 { return 1 << (g.ID & 63) }

// loop counts the turns of a loop in which a goroutine learns nothing, by Brent's
// method: a turn is a return to a marked object, and the mark moves on at
// doubling distances until it lies in the loop.
type loop struct {
	turns                int
	mark, since, stretch int32 // mark is 0 only in the zero loop
}

// noObject stands in a loop for a step that has none, such as a yield.
const noObject = -1

func (l *loop) visit(object int32) {
	if l.since++; object == l.mark {
		l.turns, l.since = l.turns+1, 0
	} else if l.since > l.stretch {
		l.mark, l.since, l.stretch = object, 0, 2*l.stretch+1
	}
}

func (r *Run) sawNothingNew(g *G, o op.Op, object int32) {
	switch obj := &r.objects.all[object]; {
	case object == 0:
		if o == op.Yield || r.fruitless {
			g.visit(noObject)
		}
	case obj.seenBy&g.bit() != 0:
		g.visit(object)
	default:
		obj.seenBy |= g.bit()
		g.loop = loop{mark: object}
	}
}

func (r *Run) sawChange(g *G, o op.Op, object int32) {
	obj := &r.objects.all[object]
	for i := len(r.aside) - 1; i >= 0; i-- {
		if spinner := r.aside[i]; obj.seenBy&spinner.bit() != 0 {
			r.recall(spinner)
			r.Global()
		}
	}
	if obj.waiters != nil {
		r.recheck(obj)
	}
	r.progress.change(r.Steps)
	if o >= op.Lock && o <= op.Drain {
		// A loop that polls under a lock gets no further by locking it.
		obj.seenBy = g.bit()
		return
	}
	obj.seenBy, g.loop = 0, loop{}
	if op.Word(o) != 0 && r.Steps >= r.cfg.Limit {
		r.progress.sawValue(object, readWord(o, obj.addr), r.Steps)
	}
}

func (r *Run) putAside(g *G) {
	r.Global()
	switch {
	case !g.waitFree:
		if len(r.ready)+len(r.aside) > 1 {
			r.SpinCut = true
			r.disable(g, aside)
			r.aside = append(r.aside, g)
		}
	case g.turns >= blockingSpin:
		r.failBlocking(g, "spins, waiting")
	case r.solo == nil:
		r.solo = g
		r.steer()
	}
}

func (r *Run) recall(g *G) {
	r.disable(g, blocked)
	r.enable(g)
	g.turns, g.allowed = 0, r.cfg.Spin
}

// recallSpinner gives the spinner that has waited longest a turn, twice as
// long as its last.
func (r *Run) recallSpinner() *G {
	g := r.aside[0]
	allowed := g.allowed
	r.recall(g)
	g.allowed = max(allowed, min(2*allowed, maxBurst))
	return g
}
