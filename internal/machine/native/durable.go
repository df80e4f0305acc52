package native

import (
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// A wait is durable if only the goroutine's own bubble can end it: a sleep, a wait
// on a Cond, on channels that were made in the bubble, or on a WaitGroup that was
// added to there. A bubble's time moves, and synctest.Wait returns, only when all
// its goroutines wait durably. A wait for a lock or a Once is never durable. Nor
// is one on a socket, unless it has a deadline, which goes by the bubble's time.

// waitsOnOutside reports whether g, which cannot run, is in a wait that is not durable.
func (g *goroutine) waitsOnOutside() bool {
	if g.waitsOn == nil {
		return g.blocked && g.unbubbledChannel || g.onSocket && g.alarm.index == 0
	}
	switch g.g.Pending().Op {
	case op.CondWait:
		return false
	case op.GroupWait:
		return g.m.groups.bubbleOf(g.waitsOn) != g.bubble
	}
	return true
}

// holdBubble looks for a wait that is not durable in a bubble whose goroutines all
// wait. If there is one, the bubble does not need the clock until that wait ends.
func (m *Machine) holdBubble(b *bubble) (held bool) {
	for ; len(b.doubted) > 0; b.doubted = b.doubted[:len(b.doubted)-1] {
		g := b.doubted[len(b.doubted)-1]
		if g.bubble == b && g.real != nil && g.waitsOnOutside() && m.run.SecondEdition() {
			b.heldBy = g
			return true
		}
		g.doubted = false
	}
	return false
}

// doubt has holdBubble look at g, which is in a bubble, and may be about to wait.
func (g *goroutine) doubt() {
	if !g.doubted {
		g.doubted = true
		g.bubble.doubted = append(g.bubble.doubted, g)
	}
}

// releaseBubble is called when a wait of g, which is in a bubble, ends.
func (g *goroutine) releaseBubble() {
	if g.bubble.heldBy == g {
		g.bubble.heldBy = nil
		g.m.arm()
	}
}

// checkChannelBubble notes whether c, which this run made if ours is set, is of g's
// bubble. As in Go, it is fatal to do o to a channel of another.
func (g *goroutine) checkChannelBubble(o op.Op, c unsafe.Pointer, ours bool) {
	var home uintptr
	if ours {
		home = rt.bubbleOf(c)
	}
	if home == uintptr(unsafe.Pointer(g.bubble)) {
		return
	}
	g.unbubbledChannel = true
	if g.bubble != nil {
		g.doubt()
	}
	if home != 0 && g.m.run.SecondEdition() {
		g.fail(engine.Panic, "fatal error: "+o.String()+" on a channel of a synctest bubble, from outside that bubble")
	}
}
