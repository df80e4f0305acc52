package native

import (
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// bubbleEpoch is the date at which a bubble starts: 1 January 2000, UTC.
const bubbleEpoch = 946_684_800 * int64(time.Second)

// bubble is a call of synctest.Test. Its goroutines have a time of their own,
// which is exact, and moves only when all of them wait durably.
type bubble struct {
	timerQueue
	waiter  *goroutine   // in synctest.Wait
	heldBy  *goroutine   // in a wait that is not durable
	doubted []*goroutine // all that may be in such a wait
}

func (g *goroutine) enterBubble() {
	if g.bubble != nil {
		g.fail(engine.Panic, "synctest.Run called from within a synctest bubble")
	}
	g.bubble = &bubble{timerQueue: timerQueue{now: bubbleEpoch}}
	g.m.clock.bubbles = append(g.m.clock.bubbles, g.bubble)
	g.m.bubbles = append(g.m.bubbles, g.bubble)
}

// waitInBubble is synctest.Wait, and reports whether g is in a bubble.
func (g *goroutine) waitInBubble() bool {
	b, m := g.bubble, g.m
	if b == nil {
		return false
	}
	g.step(op.Yield, nil)
	if b.waiter != nil {
		g.fail(engine.Panic, "wait already in progress")
	}
	b.waiter = g
	m.arm()
	g.pass(m.run.Block())
	g.followBubble()
	return true
}

// followBubble orders all that the goroutines of g's bubble have done before what g does next.
func (g *goroutine) followBubble() {
	if detector.count == nil && !g.m.plain.watching {
		return
	}
	rt.follow(nil)
	for _, other := range g.m.all() {
		if other.bubble != g.bubble {
			continue
		}
		g.follow(other)
		if other.real != nil {
			rt.follow(other)
		}
	}
}

func (g *goroutine) leaveBubble() {
	b, m := g.bubble, g.m
	if g.othersInBubble() != nil {
		g.waitInBubble()
	}
	if blocked := g.othersInBubble(); blocked != nil {
		g.engine().FailBlocked("the function of synctest.Test has returned, and goroutines of its bubble remain blocked", blocked)
		g.pass(m.run.Next())
	}
	g.followBubble()
	g.bubble, g.doubted = nil, false
	m.clock.bubbles = slices.DeleteFunc(m.clock.bubbles, func(other *bubble) bool { return other == b })
}

func (g *goroutine) othersInBubble() (others []*engine.G) {
	for _, other := range g.m.all() {
		if other != g && other.bubble == g.bubble && other.real != nil {
			others = append(others, other.g)
		}
	}
	return others
}

func (b *bubble) needsClock() bool { return b.heldBy == nil && (b.waiter != nil || len(b.timers) > 0) }

// firesAtOnce reports whether a timer of b is due, and so races with the goroutines
// that others of the same deadline have woken.
func (m *Machine) firesAtOnce(b *bubble) bool { return b.due() && m.run.SecondEdition() }

// serveBubble moves on a bubble in which no goroutine can run, and reports whether there was one.
func (m *Machine) serveBubble() bool {
	for _, b := range m.clock.bubbles {
		if m.firesAtOnce(b) {
			m.fire(m.earliest(&b.timerQueue, 0))
			return true
		}
		if !b.needsClock() || m.run.AnyEnabled(func(g *engine.G) bool { return m.of(g).bubble == b }) {
			continue
		}
		if !b.due() && m.holdBubble(b) {
			return true
		}
		if b.waiter != nil && !b.due() {
			m.run.Wake(b.waiter.g)
			b.waiter = nil
			return true
		}
		m.fire(m.earliest(&b.timerQueue, 0))
		for b.due() && !m.run.SecondEdition() {
			m.fire(m.earliest(&b.timerQueue, 0))
		}
		return true
	}
	return false
}
