package engine

import "github.com/heddle-go/heddle/internal/engine/op"

// A goroutine spins when it keeps yielding, or re-reading what nobody has
// changed. The strategy then does not see it until something that it read
// changes, which resumes it. That is a guess, since the loop may be finite, so
// a spinner still runs when nothing else can, and a script may name it at any time.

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
	turns          int
	mark           int32 // the marked object; 0 only in the zero loop
	since, stretch int32 // steps since the mark was last met, and how many make it move on
}

// noObject stands in a loop for a step that has none, such as a yield.
const noObject = -1

func (l *loop) visit(object int32) {
	l.since++
	if object == l.mark {
		l.turns++
		l.since = 0
	} else if l.since > l.stretch {
		l.mark, l.since = object, 0
		l.stretch = 2*l.stretch + 1
	}
}

// sawNothingNew accounts for a step of g that left its object as it was.
func (r *Run) sawNothingNew(g *G, o op.Op, object int32) {
	switch obj := &r.objects.all[object]; {
	case object == 0:
		if o == op.Yield {
			r.fairness.yielded = r.Steps
		}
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

// sawChange accounts for a step of g that changed its object.
func (r *Run) sawChange(g *G, o op.Op, object int32) {
	obj := &r.objects.all[object]
	if r.spinners.count > 0 {
		r.resumeReaders(obj)
	}
	if obj.waiters != nil || obj.lines != nil {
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

// resumeReaders resumes the spinners that have read obj, which has changed. In a
// crowd it looks only at the newest, and the others wait for their turn.
func (r *Run) resumeReaders(obj *object) {
	left := r.spinners.count
	if left > Crowd && r.SecondEdition() {
		left = frontOfLine
		r.missedChange = r.missedChange || obj.seenBy != 0
	}
	for g := r.spinners.last; left > 0; left-- {
		older := g.links[inSpinners].prev
		if obj.seenBy&g.bit() != 0 {
			r.resume(g)
			r.Global()
		}
		g = older
	}
}

// resumeSpinners gives the spinners their turn in a fair window. Of a crowd that has
// missed no change, only the oldest get one: all would fill the window with their loops.
func (r *Run) resumeSpinners() {
	left := r.spinners.count
	if left > Crowd && !r.missedChange && r.SecondEdition() {
		left = Crowd
	}
	r.missedChange = false
	for range left {
		r.resume(r.spinners.first)
	}
}

// markSpinning deals with a g that has used up its turns. In a wait-free call it
// runs alone instead of last, which shows whether it needs another goroutine's help.
func (r *Run) markSpinning(g *G) {
	// A loop that yields or reads the clock says that it waits. Any other may just be long.
	if r.Steps < r.cfg.Hold && !g.waitFree && g.op != op.Yield && g.op != op.Now {
		return
	}
	r.Global()
	switch {
	case !g.waitFree:
		if r.enabled() > 1 {
			r.SpinCut = true
			r.disable(g, spinning)
			r.spinners.push(g)
		}
	case g.turns >= blockingSpin:
		r.failBlocking(g, "spins, waiting")
	case r.solo == nil:
		r.solo = g
		r.planIntervention()
	}
}

// resume makes a spinner a candidate again.
func (r *Run) resume(g *G) {
	r.disable(g, blocked)
	r.enable(g)
	g.turns, g.allowed = 0, r.cfg.Spin
}

// resumeOldestSpinner gives the spinner that has waited longest a turn, twice as
// long as its last.
func (r *Run) resumeOldestSpinner() *G {
	g := r.spinners.first
	allowed := g.allowed
	r.resume(g)
	g.allowed = max(allowed, min(2*allowed, maxBurst))
	return g
}
