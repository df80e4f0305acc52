package native

import (
	"reflect"
	"sync"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// group is a WaitGroup whose counter the run has moved.
type group struct {
	wg     unsafe.Pointer
	added  int
	bubble *bubble // in which it was added to
}

// groups is what the run has added to WaitGroups, and who waits for them, by counter.
type groups struct {
	open    keyed[group]
	waiting keyed[groupWaits]
}

// groupWaits counts the calls of Wait on one group that have yet to return. A call has no
// step for its start, which may therefore be at any moment since its goroutine's last step.
type groupWaits struct {
	all      int
	early    int // those for which the counter was above zero at that step
	sawRound int // those for which it has risen from zero since
	rounds   int // how often it has
}

// bubbleOf returns the bubble in which the group with this counter was added to, or nil.
func (s *groups) bubbleOf(counter unsafe.Pointer) *bubble {
	if open := s.open.find(counter); open != nil {
		return open.bubble
	}
	return nil
}

// beginRound is called as g raises a counter from zero. A Wait that may have begun
// in an earlier round could wake now, and would then panic.
func (g *goroutine) beginRound(counter unsafe.Pointer) {
	w := g.m.groups.waiting.find(counter)
	if w == nil {
		return
	}
	if w.early > 0 || w.sawRound > 0 && g.m.run.SecondEdition() {
		g.fail(engine.Panic, "sync: WaitGroup is reused before previous Wait has returned")
	}
	w.sawRound = w.all
	w.rounds++
}

// counterOf returns the upper half of a WaitGroup's state. The lower half counts
// its waiters, of which those of a run are never one.
func counterOf(state unsafe.Pointer) unsafe.Pointer { return unsafe.Add(state, 4) }

func (g *goroutine) groupAdd(wg, state unsafe.Pointer, delta int) {
	counter, s := counterOf(state), &g.m.groups
	o := op.GroupAdd
	if delta < 0 {
		o = op.GroupDone
	}
	g.step(o, counter)
	if load(state) != 0 {
		g.abandon("the test shares a WaitGroup with a goroutine outside it")
	}
	if delta > 0 && load(counter) == 0 {
		g.beginRound(counter)
	}
	open := s.open.findOrAdd(counter, group{wg: wg, bubble: g.bubble})
	if open.bubble != g.bubble && g.m.run.SecondEdition() {
		g.fail(engine.Panic, "fatal error: sync: a WaitGroup is used both inside and outside a synctest bubble")
	}
	open.added += delta
	if open.added == 0 {
		s.open.remove(counter)
	}
}

func (g *goroutine) groupWait(f *frame, state unsafe.Pointer) {
	counter, s := counterOf(state), &g.m.groups
	w := s.waiting.findOrAdd(counter, groupWaits{})
	early, rounds := load(counter) != 0, w.rounds
	if early && w.early == 0 && detector.write != nil {
		tellOfFirstWait(f, state)
	}
	w.all++
	if early {
		w.early++
	} else {
		// Had it come before the last Done, a later Add would be a misuse.
		g.m.run.Touch(op.GroupWait, counter)
	}
	g.await(op.GroupWait, counter, op.Condition{Test: op.NoneSet, Value: ^uint32(0)})
	w = s.waiting.find(counter)
	w.all--
	if early {
		w.early--
	}
	if w.rounds != rounds {
		w.sawRound--
	}
	if w.all == 0 {
		s.waiting.remove(counter)
	}
}

// tellOfFirstWait does what the real Wait would, had it to wait. To the race
// detector the first waiter writes the word after the state, and an Add from zero
// reads it, so that an Add which may come too late is a race.
func tellOfFirstWait(f *frame, state unsafe.Pointer) {
	var callerPC uintptr
	if f != nil {
		callerPC = f.pc
	}
	detector.write(unsafe.Add(state, 8), callerPC, reflect.ValueOf((*sync.WaitGroup).Wait).Pointer())
}

// restore forgets a run that is over. If undo is set it takes back what the run
// added, since a WaitGroup may be a global. An abandoned run does not undo: a
// goroutine outside it might yet call Done.
func (s *groups) restore(undo bool) {
	for _, e := range s.open.entries {
		if g := e.value; undo && int(int32(load(e.key))) >= g.added {
			(*sync.WaitGroup)(g.wg).Add(-g.added)
		}
	}
	s.open.reset()
	s.waiting.reset()
}
