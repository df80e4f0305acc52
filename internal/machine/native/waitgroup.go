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
}

// groups is what the run has added to WaitGroups, and who waits for them.
type groups struct {
	open    []group
	waiting []unsafe.Pointer // a counter for each Wait that found it above zero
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
	if delta > 0 && load(counter) == 0 && slices.Contains(s.waiting, counter) {
		g.fail(engine.Panic, "sync: WaitGroup is reused before previous Wait has returned")
	}
	i := len(s.open) - 1
	for i >= 0 && s.open[i].wg != wg {
		i--
	}
	if i < 0 {
		i = len(s.open)
		s.open = append(s.open, group{wg: wg, counter: counter})
	}
	s.open[i].added += delta
	if s.open[i].added == 0 {
		s.open = slices.Delete(s.open, i, i+1)
	}
}

func (g *goroutine) groupWait(f *frame, state unsafe.Pointer) {
	counter, s := counterOf(state), &g.m.groups
	waits := load(counter) != 0
	if waits {
		if detector.write != nil && !slices.Contains(s.waiting, counter) {
			tellOfFirstWait(f, state)
		}
		s.waiting = append(s.waiting, counter)
	} else {
		// Had it come before the last Done, a later Add would be a misuse.
		g.m.run.Touch(op.GroupWait, counter)
	}
	g.await(op.GroupWait, counter, op.Condition{Test: op.NoneSet, Value: ^uint32(0)})
	if waits {
		i := slices.Index(s.waiting, counter)
		s.waiting = slices.Delete(s.waiting, i, i+1)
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
	for _, g := range s.open {
		if undo && int(int32(load(g.counter))) >= g.added {
			(*sync.WaitGroup)(g.wg).Add(-g.added)
		}
	}
	s.open, s.waiting = s.open[:0], s.waiting[:0]
}
