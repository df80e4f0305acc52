package engine

import "github.com/heddle-go/heddle/internal/op"

// A goroutine spins when it keeps yielding, or re-reading what nobody has
// changed. It is then put aside: the strategy does not see it until something
// that it read changes. That is a guess, since the loop may be finite, so a
// spinner still runs when nothing else can, and a script may name it at any time.

const (
	// maxBurst bounds how long one spinner runs before the next gets a turn.
	maxBurst = 1 << 12
	// blockingSpin is how long a wait-free call must spin to count as waiting.
	blockingSpin = 10_000
)

// bit stands for g in object.seenBy. Goroutines may share one, which at worst
// makes a first read look like a second.
func (g *G) bit() uint64 { return 1 << (g.ID & 63) }

func (r *Run) sawNothingNew(g *G, o op.Op, obj *object) {
	switch bit := g.bit(); {
	case o == op.Yield, r.fruitless && obj.addr == nil:
		g.stale++
	case obj.addr == nil:
	case obj.seenBy&bit != 0:
		g.stale++
	default:
		obj.seenBy |= bit
		g.stale = 0
	}
}

func (r *Run) sawChange(g *G, o op.Op, object int32) {
	obj := &r.objects.all[object]
	for i := len(r.aside) - 1; i >= 0; i-- {
		if spinner := r.aside[i]; obj.seenBy&spinner.bit() != 0 {
			r.recall(spinner)
		}
	}
	if obj.waiters != nil {
		r.recheck(obj)
	}
	r.progress.changed = r.Steps
	if o >= op.Lock && o <= op.Drain {
		// A loop that polls under a lock gets no further by locking it.
		obj.seenBy = g.bit()
		return
	}
	obj.seenBy, g.stale = 0, 0
	if op.Word(o) != 0 && r.Steps >= r.cfg.Limit {
		r.progress.sawValue(object, readWord(o, obj.addr), r.Steps)
	}
}

func (r *Run) putAside(g *G) {
	switch {
	case !g.waitFree:
		if len(r.ready)+len(r.aside) > 1 {
			r.SpinCut = true
			r.disable(g, aside)
			r.aside = append(r.aside, g)
		}
	case g.stale >= blockingSpin:
		r.failBlocking(g, "spins, waiting")
	case r.solo == nil:
		r.solo = g
		r.steer()
	}
}

func (r *Run) recall(g *G) {
	r.disable(g, blocked)
	r.enable(g)
	g.stale, g.allowed = 0, r.cfg.Spin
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
