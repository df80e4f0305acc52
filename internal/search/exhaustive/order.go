package exhaustive

import (
	"slices"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// order is the happens-before order of the run in progress: a step comes after
// the earlier steps of its goroutine, the step that started or woke that, and
// the earlier steps that it conflicts with. Step 0 comes before all.
type order struct {
	steps      []step
	goroutines []goroutine
	objects    []object // at their number minus history, which is the lowest
	uses       []use    // index 0 stands for no use
	lastGlobal int32    // the latest step that conflicts with every other
	words      []int32  // the memory of the clocks

	work      int
	abandoned bool // it took too much work, and is no longer kept

	// For the step being added.
	footprint    footprint
	predecessors []int32
	enablers     []int32 // the predecessors that it had to wait for
	rivals       []int32 // the steps that raceWaiter has found it to race with
}

// The work, in words read or written, that the order of one run may take.
const (
	baseWork    = 1 << 22
	workPerStep = 32
)

// maxEvents bounds the side effects of one step, such as the waking of a crowd. They
// are compared with each other, which for more would take all of baseWork.
const maxEvents = 1 << 11

type step struct {
	goroutine int32
	node      int32 // where it was picked, or none if there was no choice
	latest    int32 // the latest step that it directly follows
	clock     clock
}

// clock holds, for each other goroutine, the latest of its steps that happen
// before a step. Steps share a clock until one of them learns of more.
type clock []int32

type goroutine struct {
	last  int32 // its latest step
	cause int32 // the step that started or woke it since, if any
}

type object struct {
	last   int32 // its latest use, in order.uses
	ledger ledger
}

// use is an access in the list of its object's. Accesses in a row that do not
// conflict form a batch.
type use struct {
	step     int32
	previous int32
	earlier  int32  // the last use before its batch
	word     uint32 // the object's, before the step
	op       op.Op
	mode     mode
}

func (o *order) reset() {
	o.steps = append(o.steps[:0], step{node: none})
	o.uses = append(o.uses[:0], use{})
	o.goroutines, o.objects = o.goroutines[:0], o.objects[:0]
	o.words, o.lastGlobal = o.words[:0], 0
	o.work, o.abandoned = 0, false
}

func (o *order) goroutine(id int32) *goroutine {
	for int(id) >= len(o.goroutines) {
		o.goroutines = append(o.goroutines, goroutine{})
	}
	return &o.goroutines[id]
}

func (o *order) object(number int32) *object {
	i := int(number - history)
	for i >= len(o.objects) {
		o.objects = slices.Grow(o.objects, 1)[:len(o.objects)+1]
		fresh := &o.objects[len(o.objects)-1]
		*fresh = object{ledger: ledger{credits: fresh.ledger.credits[:0]}}
	}
	return &o.objects[i]
}

// follows reports whether the step i happens before s, or is s.
func (o *order) follows(s *step, i int32) bool {
	g := o.steps[i].goroutine
	return i == 0 || g == s.goroutine || int(g) < len(s.clock) && s.clock[g] >= i
}

// before reports whether the step i happens before the step j, or is j.
func (o *order) before(i, j int32) bool { return i <= j && o.follows(&o.steps[j], i) }

// precedes reports whether the step i happens before whatever a goroutine does next.
func (o *order) precedes(i, id int32) bool {
	g := o.goroutine(id)
	return o.before(i, g.last) || o.before(i, g.cause)
}

// join puts s after the step i. If shared is set, s must first be given a clock of its own.
func (o *order) join(s *step, i int32, shared bool) {
	other, width := &o.steps[i], len(o.goroutines)
	if shared {
		if cap(o.words)-len(o.words) < width {
			o.words = make([]int32, 0, max(2*cap(o.words), width, 1024))
		}
		start := len(o.words)
		o.words = o.words[:start+width]
		own := o.words[start:]
		clear(own[copy(own, s.clock):])
		s.clock = own
	}
	for g, latest := range other.clock {
		s.clock[g] = max(s.clock[g], latest)
	}
	s.clock[other.goroutine] = i
	o.work += width
}

// conflicting returns the last use of the latest batch that conflicts with a.
func (o *order) conflicting(a access) int32 {
	last := o.object(a.object).last
	if u := &o.uses[last]; !u.mode.conflicts(a.mode) {
		return u.earlier
	}
	return last
}

// appendBatch appends the steps of the batch that ends with the use last.
func (o *order) appendBatch(steps []int32, last int32) []int32 {
	for i, end := last, o.uses[last].earlier; i != end; i = o.uses[i].previous {
		steps = append(steps, o.uses[i].step)
		o.work++
	}
	return steps
}

// enabler returns the step that let a latched operation on an object go ahead.
func (o *order) enabler(number int32, c op.Condition) int32 {
	for i := o.object(number).last; i != 0; i = o.uses[i].previous {
		o.work++
		if u := &o.uses[i]; u.op == op.Join || !c.Accepts(u.word) {
			return u.step
		}
	}
	return 0
}

// record adds an access of the step that is about to be added.
func (o *order) record(a access, kind op.Op, word uint32) {
	earlier, obj := o.conflicting(a), o.object(a.object)
	o.uses = append(o.uses, use{int32(len(o.steps)), obj.last, earlier, word, kind, a.mode})
	obj.last = int32(len(o.uses) - 1)
}
