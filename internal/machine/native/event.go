package native

import (
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// onNotice comes before event e. If it reports true, the hooked function skips its real work.
func onNotice(g *goroutine, f *frame, e event) (handled bool) {
	m := g.m
	g.noticeUncontrolled(f, e)
	switch e {
	case entersBubble:
		g.enterBubble()
		return true
	case waitsInBubble:
		return g.waitInBubble()
	case leavesBubble:
		g.leaveBubble()
	case failsTest:
		g.abandonIfInputArrived()
		if won := m.clock.timedOut; won != nil {
			won.noteFailure(m.run.Steps)
		}
		if m.clock.graceOver {
			g.abandon("a guard fired after the test had ended")
		}
	case usesFile:
		if g.inSetUp == 0 {
			g.step(op.IO, nil)
			m.run.Global()
		}
	case usesPath:
		g.useProcess()
	case logs:
		return g.log(f)
	case endsTest:
		m.endTest()
	case pins:
		if g.inSetUp == 0 && m.callers.of(f) == fromUser {
			m.run.Unmodelled |= engine.SwitchInPin
		}
	case stopsOldTimer:
		m.run.Global() // what follows depends on the timer's channel
		return g.inSetUp == 0
	case findsFreshTick:
		return m.run.SecondEdition() && m.run.Choose(2) == 1
	case countsGoroutines:
		g.step(op.Yield, nil)
		m.run.Global()
		m.noteSlowExits()
	case rangesSyncMap:
		m.run.UsedRand = m.run.UsedRand || g.takesSteps(f)
	case setsFinalizer, watchesMemory, readsMemStats:
		// No schedule can describe the collector. A finalizer would come at any
		// time, and then wait for goroutines that are long gone, so it is dropped.
		handled = g.takesSteps(f)
		if handled && isOfSocket(f) {
			break
		}
		m.memoryWatched = m.memoryWatched || handled
		if handled && e == setsFinalizer {
			m.run.Unmodelled |= engine.Finalizers
		}
	case collects:
		if m.memoryWatched {
			g.abandon("the test runs the garbage collector and looks for its effects")
		}
		g.step(op.Yield, nil)
		m.awaitExits() // a collection takes that long
		return true
	}
	return handled
}
