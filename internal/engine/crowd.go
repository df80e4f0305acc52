package engine

import (
	"iter"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// A step must cost the same among any number of goroutines. But each change to an
// object enables or suspends all that await it, and each unlock would so cost as
// much as the lock has waiters. So once an object has more than Crowd waiters, they
// stand in lines, one for each condition. While a line's condition holds, only the
// few at its front are candidates. The rest count as enabled, and a script may name
// them, but the strategy does not see them until others have left.
const (
	// Crowd is the most goroutines that one step looks at.
	Crowd = 64
	// frontOfLine is how many of a line are called to its front.
	frontOfLine = 4
)

// lines is the waiters of an object that has had a crowd of them.
type lines struct {
	all []*line // a lock has three conditions at most

	// Each waiter of a Cond has a condition of its own, its ticket, which holds
	// for good once it does. So they are never looked at again once served.
	tickets ranking
	served  line
}

// line is the goroutines that await one condition of one object.
type line struct {
	cond        op.Condition
	open        bool // cond holds
	front, rest list // the front is empty unless the line is open; the rest are waiting
}

// recheckLines is recheck for an object that has lines.
func (r *Run) recheckLines(obj *object) {
	all, word := obj.lines, *(*uint32)(obj.addr)
	all.join(obj.waiters)
	obj.waiters = nil
	for len(all.tickets) > 0 && all.tickets[0].g.cond.Accepts(word) {
		g := all.tickets.pop()
		g.line = &all.served
		all.served.front.push(g)
		r.enable(g)
	}
	for _, l := range all.all {
		l.open = l.cond.Accepts(word)
		for !l.open && l.front.first != nil {
			g := l.front.first
			l.front.remove(g)
			l.rest.push(g)
			r.putOff(g)
		}
		r.fillFront(l)
	}
}

// join puts the waiters that have come since the last change in their lines, oldest first.
func (all *lines) join(newest *G) {
	g := newest
	for g != nil && g.links[inLine].next != nil {
		g = g.links[inLine].next
	}
	for g != nil {
		newer := g.links[inLine].prev
		switch {
		case g.state != waiting:
			g.line = all.lineFor(g.cond)
			g.line.front.push(g)
		case g.cond.Test == op.Past:
			all.tickets.push(g, g.cond.Value)
		default:
			g.line = all.lineFor(g.cond)
			g.line.rest.push(g)
		}
		g = newer
	}
}

func (all *lines) lineFor(c op.Condition) *line {
	if c.Test == op.Past {
		return &all.served
	}
	for _, l := range all.all {
		if l.cond == c {
			return l
		}
	}
	l := &line{cond: c}
	all.all = append(all.all, l)
	return l
}

// fillFront keeps an open line from having waiters and no candidate.
func (r *Run) fillFront(l *line) {
	for l.open && l.rest.first != nil && l.front.count < frontOfLine {
		r.callToFront(l.rest.first)
	}
	r.Forced = r.Forced || l.open && l.rest.first != nil
}

func (r *Run) callToFront(g *G) {
	g.line.rest.remove(g)
	g.line.front.push(g)
	r.enable(g)
}

// leaveLine is called as g, which is at the front of its line, takes its step.
func (r *Run) leaveLine(g *G) {
	l := g.line
	l.front.remove(g)
	g.line = nil
	r.fillFront(l)
}

// inOpenLine reports whether g could take its step, and only waits for its turn to be offered.
func (g *G) inOpenLine() bool { return g.state == waiting && g.line != nil && g.line.open }

// Awaiting yields the goroutines whose pending step awaits c, which is no ticket, of the word at addr.
func (r *Run) Awaiting(addr unsafe.Pointer, c op.Condition) iter.Seq[*G] {
	obj := r.objects.all[r.objects.number(addr)]
	firsts := []*G{obj.waiters}
	if obj.lines != nil {
		l := obj.lines.lineFor(c)
		firsts = append(firsts, l.front.first, l.rest.first)
	}
	return func(yield func(*G) bool) {
		for _, g := range firsts {
			for ; g != nil; g = g.links[inLine].next {
				if g.cond == c && !yield(g) {
					return
				}
			}
		}
	}
}

// Oldest returns the index among the candidates of the oldest that is no daemon.
// There must be one. From its first call on, the run keeps them in order.
func (r *Run) Oldest() int {
	if !r.ranksByAge {
		r.ranksByAge = true
		for _, g := range r.readyG {
			r.rankByAge(g)
		}
	}
	for r.byAge[0].g.state != ready {
		r.byAge.pop().ranked = false
	}
	return int(r.byAge[0].g.index)
}

func (r *Run) rankByAge(g *G) {
	if !g.ranked && !g.daemon {
		g.ranked = true
		r.byAge.push(g, uint32(g.ID))
	}
}
