package native

import (
	"reflect"
	"slices"
	"sync"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// group is a WaitGroup whose counter the run has moved.
type group struct {
	wg      unsafe.Pointer
	counter unsafe.Pointer
	added   int
	bubble  *bubble // in which it was added to
}

// groups is what the run has added to WaitGroups, and who waits for them.
type groups struct {
	open    []group
	waiting []wait
}

// wait is a call of Wait that has yet to return. It has no step for its start,
// which may therefore be at any moment since its goroutine's last step.
type wait struct {
	g        *goroutine
	counter  unsafe.Pointer
	early    bool // the counter was above zero at that step
	sawRound bool // it has risen from zero since
}

// bubbleOf returns the bubble in which the group with this counter was added to, or nil.
func (s *groups) bubbleOf(counter unsafe.Pointer) *bubble {
	if i := slices.IndexFunc(s.open, func(g group) bool { return g.counter == counter }); i >= 0 {
		return s.open[i].bubble
	}
	return nil
}

// beginRound is called as g raises a counter from zero. A Wait that may have begun
// in an earlier round could wake now, and would then panic.
func (g *goroutine) beginRound(counter unsafe.Pointer) {
	for i := range g.m.groups.waiting {
		w := &g.m.groups.waiting[i]
		if w.counter != counter {
			continue
		}
		if w.early || w.sawRound && g.m.run.SecondEdition() {
			g.fail(engine.Panic, "sync: WaitGroup is reused before previous Wait has returned")
		}
		w.sawRound = true
	}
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
	i := len(s.open) - 1
	for i >= 0 && s.open[i].wg != wg {
		i--
	}
	if i < 0 {
		i = len(s.open)
		s.open = append(s.open, group{wg: wg, counter: counter, bubble: g.bubble})
	}
	if s.open[i].bubble != g.bubble && g.m.run.SecondEdition() {
		g.fail(engine.Panic, "fatal error: sync: a WaitGroup is used both inside and outside a synctest bubble")
	}
	s.open[i].added += delta
	if s.open[i].added == 0 {
		s.open = slices.Delete(s.open, i, i+1)
	}
}

func (g *goroutine) groupWait(f *frame, state unsafe.Pointer) {
	counter, s := counterOf(state), &g.m.groups
	early := load(counter) != 0
	if early && detector.write != nil && !slices.ContainsFunc(s.waiting, func(w wait) bool { return w.early && w.counter == counter }) {
		tellOfFirstWait(f, state)
	}
	s.waiting = append(s.waiting, wait{g: g, counter: counter, early: early})
	if !early {
		// Had it come before the last Done, a later Add would be a misuse.
		g.m.run.Touch(op.GroupWait, counter)
	}
	g.await(op.GroupWait, counter, op.Condition{Test: op.NoneSet, Value: ^uint32(0)})
	i := slices.IndexFunc(s.waiting, func(w wait) bool { return w.g == g })
	last := len(s.waiting) - 1
	s.waiting[i] = s.waiting[last]
	s.waiting = s.waiting[:last]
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
	for _, g := range s.open {
		if undo && int(int32(load(g.counter))) >= g.added {
			(*sync.WaitGroup)(g.wg).Add(-g.added)
		}
	}
	s.open, s.waiting = s.open[:0], s.waiting[:0]
}
