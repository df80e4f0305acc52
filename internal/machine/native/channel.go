package native

import (
	"slices"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// A channel operation is a step, and then the runtime's own code. If that has
// to wait it reaches onBlock, and whoever ends the wait reaches onWake.

func onChannel(g *goroutine, f *frame, o op.Op, c unsafe.Pointer, block bool) {
	r := g.m.run
	if g.m.firing { // a timer sends within the step that fires it
		r.Touch(o, c)
		g.synchronize(o, c)
		return
	}
	g.locate(f)
	g.step(o, c)
	g.forgetChannels()
	if c == nil || o == op.Len {
		if !block {
			r.Fruitless()
		}
		return
	}
	if won := g.m.clock.timedOut; won != nil && o == op.Close {
		won.noteClose(g, c)
	}
	state := g.inspect(o, c)
	if !block && len(g.timers) > 0 {
		g.m.noteSelect(g.timers[0])
	}
	if state&closed != 0 {
		r.Detail(1, 0)
	}
	if o == op.Receive && state&closed != 0 || o != op.Close && !block && state&canProceed == 0 {
		r.Fruitless()
	}
}

// forgetChannels clears what is known of g's last operation on channels.
func (g *goroutine) forgetChannels() {
	g.timers = g.timers[:0]
	g.foreignChannel, g.unbubbledChannel = false, false
}

// inspect returns what o would find in c, or abandons the run if o would reach a
// goroutine outside it. Afterwards is too late: a worker outside that is given a
// job would wait for ever to answer a goroutine that has been torn down.
func (g *goroutine) inspect(o op.Op, c unsafe.Pointer) channelState {
	state, madeIn, t := rt.inspect(c, o != op.Receive)
	foreign := madeIn != g.run
	if state&outsiderWaits != 0 || foreign && o != op.Receive && g.m.outside.exist() {
		g.abandon(sharedChannel)
	}
	if o == op.Receive {
		g.selecting().addInbox(c)
	}
	if g.m.bubbles != nil {
		g.checkChannelBubble(o, c, !foreign)
	}
	switch {
	case t != nil && t.run == g.run:
		g.timers = append(g.timers, t)
		if g.m.fireIfDue(t) {
			state, _, _ = rt.inspect(c, false)
		}
	case t != nil && state&canProceed == 0:
		g.foreignChannel, g.m.outside.realTimer = true, true
	case foreign:
		g.foreignChannel = true
	}
	return state
}

func onSelect(g *goroutine, f *frame, cases []selectCase, sends int, block bool) {
	r := g.m.run
	g.locate(f)
	first := slices.IndexFunc(cases, func(c selectCase) bool { return c.channel != nil })
	if first < 0 {
		g.step(op.Select, nil)
	} else {
		g.step(op.Select, cases[first].channel)
	}
	g.forgetChannels()

	var few [8]int
	ready, idle := few[:0], true
	for i, c := range cases {
		if c.channel == nil {
			continue
		}
		if i != first {
			r.Touch(op.Select, c.channel)
		}
		if state := g.inspect(direction(i, sends), c.channel); state&canProceed != 0 {
			ready = append(ready, i)
			idle = idle && state&closed != 0
		}
	}
	switch {
	case len(ready) > 0:
		chosen := ready[r.Choose(len(ready))]
		g.synchronize(direction(chosen, sends), cases[chosen].channel)
		if won := g.m.clock.timedOut; won != nil && block {
			g.keepSelect(f, cases, sends)
			won.noteEnded(g, cases[chosen].channel)
		}
		if r.Tracing() { // for the report to say which case it was
			r.Touch(direction(chosen, sends), cases[chosen].channel)
		}
		for _, i := range ready {
			if i != chosen {
				cases[i].channel = nil
			}
		}
	case block:
		s := g.keepSelect(f, cases, sends)
		g.g.Sending = len(s.sends) > 0 && len(s.receives) == 0
		for i, c := range cases {
			g.synchronize(direction(i, sends), c.channel)
		}
		g.dropDuplicates(cases[:sends])
		g.dropDuplicates(cases[sends:])
		return
	}
	if idle {
		r.Fruitless()
	}
}

// direction returns what case i of a select does: the sends come first.
func direction(i, sends int) op.Op {
	if i < sends {
		return op.Send
	}
	return op.Receive
}

// maxDuplicateCases bounds the search for duplicates, which takes quadratic time.
const maxDuplicateCases = 64

// dropDuplicates keeps one of the cases on each channel. The runtime would pick one at random.
func (g *goroutine) dropDuplicates(cases []selectCase) {
	for i := range min(len(cases), maxDuplicateCases) {
		for j := range i {
			if c := cases[i].channel; c != nil && c == cases[j].channel {
				cases[[...]int{i, j}[g.m.run.Choose(2)]].channel = nil
			}
		}
	}
}

// onBlock leaves it to the driver to tell the engine. The goroutine is in the
// queues of its channels, and must not wait for anything else: if the engine
// allocated on it, it could have to wait for the collector.
func onBlock(g *goroutine) *goroutine {
	g.blocked, g.m.blocking = true, true
	return &g.m.driver
}

func onWake(g, other *goroutine) {
	other.follow(g)
	if won := g.m.clock.timedOut; won != nil {
		won.noteWoken(other)
	}
	g.m.wake(other)
	if other.bubble != nil {
		other.releaseBubble()
	}
}
