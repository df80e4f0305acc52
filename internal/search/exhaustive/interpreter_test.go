package exhaustive_test

import (
	"slices"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/rng"
)

// thread is where a goroutine of a generated program is, and what it has seen.
type thread struct {
	pc, result, retries int
	seen                uint64
}

func (t *thread) note(result int) { t.result, t.seen = result, rng.Mix(t.seen, uint64(result)) }

// attempt notes whether in succeeded, and skips what it guards if not.
func (t *thread) attempt(in *instruction, ok bool) {
	if t.note(1); !ok {
		t.note(0)
		t.pc += in.skip
	}
}

// control follows an instruction that only moves the goroutine on, and reports whether all is well.
func (t *thread) control(in *instruction) bool {
	switch {
	case in.op == branch && t.result%2 == 1:
		t.pc += in.skip
	case in.op == retry && t.result == 0 && t.retries < in.value:
		t.pc, t.retries = t.pc-in.skip-1, t.retries+1
	case in.op == assert:
		return t.result != in.value
	}
	return true
}

// memory is what the goroutines of a generated program share.
type memory struct {
	threads [4]thread
	atomics [instances]uint32
	guarded [instances]int // by the locks
	plain   int            // marked by yields
}

// usePlain is what a goroutine does on either side of a yield.
func (m *memory) usePlain(t *thread) {
	m.plain++
	t.note(m.plain)
}

// outcome sums up a run: who failed after seeing what, or else what everybody
// saw and where they stopped, and which calls returned before which began.
func (m *memory) outcome(r *engine.Run, failed int) uint64 {
	if f := r.Failure(); f != nil && f.Kind != engine.Deadlock {
		if failed < 0 {
			return rng.Text(string(f.Kind))
		}
		return rng.Mix(rng.Mix(m.threads[failed].seen, uint64(m.threads[failed].pc)), uint64(failed))
	}
	var sum, returned, history uint64
	for _, t := range m.threads {
		sum = rng.Mix(sum+t.seen, uint64(t.pc))
	}
	for _, v := range m.atomics {
		sum = rng.Mix(sum, uint64(v))
	}
	for _, mark := range r.Marks {
		if mark.Return {
			returned |= 1 << mark.Call
		} else {
			history += rng.Mix(returned, uint64(mark.Call))
		}
	}
	return rng.Mix(sum, history)
}

// interpreter runs a program on the engine with no goroutines of its own. It
// tells the engine what the two machines do.
type interpreter struct {
	program
	memory
	r      *engine.Run
	failed int
	which  [4]int // the thread of each goroutine
	tasks  [4]task

	locks, parkers, onces [instances]uint32
	ran                   [instances]bool
	served, drawn, group  uint32
	channels              [instances]channel
}

type task struct {
	g            *engine.G
	done, ticket uint32
	draining     bool
	waits        bool // in a Wait that found the group's count above zero
}

func (p program) interpret(r *engine.Run) uint64 {
	m := &interpreter{program: p, r: r, failed: -1, group: uint32(p.adds)}
	m.tasks[0].g = r.Current()
	for g := m.announce(0); g != nil; {
		i := m.which[g.ID]
		if next := g.Pending().Op; next == op.Start || next == op.Resume || m.execute(i) {
			g = m.announce(i)
		} else if m.tasks[i].draining {
			g = r.Await(op.Drain, unsafe.Pointer(&m.locks[rw]), op.Condition{Test: op.NoneSet, Value: ^uint32(op.Locked)})
		} else {
			g = r.Block()
		}
	}
	return m.outcome(r, m.failed)
}

func (m *interpreter) fail(i int) {
	if m.r.Failure() == nil {
		m.failed = i
	}
	m.r.Fail(engine.Assertion, "failed")
}

// announce runs thread i up to its next step, and returns who goes next.
func (m *interpreter) announce(i int) *engine.G {
	r, t := m.r, &m.threads[i]
	for t.pc < len(m.code[i]) && !r.Over() {
		in := &m.code[i][t.pc]
		if g, stepped := m.step(i, in); stepped {
			return g
		}
		switch t.pc++; in.op {
		case op.Spawn:
			g := r.Spawn(uintptr(in.object))
			m.tasks[in.object].g, m.which[g.ID] = g, in.object
		case op.Invoke:
			r.Invoke(in.object, in.value == 1)
		case op.Return:
			r.Return(in.object)
		case finish:
			r.Changed(op.Unlock, unsafe.Pointer(&m.onces[in.object]))
			m.onces[in.object], m.ran[in.object] = 0, true
		default:
			if !t.control(in) {
				m.fail(i)
			}
		}
	}
	m.tasks[i].done = 1
	r.Changed(op.Join, unsafe.Pointer(&m.tasks[i].done))
	return r.Exit()
}

// step announces in, if it is a step.
func (m *interpreter) step(i int, in *instruction) (next *engine.G, stepped bool) {
	var word *uint32
	var c op.Condition
	o := in.op
	switch o {
	case op.Load, op.Store, op.Swap, op.CAS, op.Add:
		o, word = o|op.Uint32, &m.atomics[in.object]
	case op.Lock, op.RLock:
		word, c = &m.locks[in.object], op.Condition{Test: op.NoneSet, Value: op.Locked}
	case op.TryLock, op.TryRLock, op.Unlock, op.RUnlock:
		word = &m.locks[in.object]
	case op.Once:
		word, c = &m.onces[in.object], op.Condition{Test: op.NoneSet, Value: 1}
	case op.Park:
		word, c = &m.parkers[in.object], op.Condition{Test: op.AnySet, Value: 1}
	case op.Unpark:
		word = &m.parkers[in.object]
	case op.Join:
		word, c = &m.tasks[in.object].done, op.Condition{Test: op.AnySet, Value: 1}
	case op.CondWait:
		word, c = &m.served, op.Condition{Test: op.Past, Value: m.tasks[i].ticket}
	case op.CondEnter, op.Signal, op.Broadcast:
		word = &m.served
	case op.GroupWait:
		word, c, m.tasks[i].waits = &m.group, op.Condition{Test: op.NoneSet, Value: ^uint32(0)}, m.group != 0
	case op.GroupAdd, op.GroupDone:
		word = &m.group
	case op.Send, op.Receive, op.Close, op.Len:
		word = &m.channels[in.object].closed
	case op.Select:
		word = &m.channels[in.cases[0].channel].closed
	case op.Yield:
		m.usePlain(&m.threads[i])
	default:
		return nil, false
	}
	if c.Test != op.Always {
		return m.r.Await(o, unsafe.Pointer(word), c), true
	}
	return m.r.Step(o, unsafe.Pointer(word)), true
}

// execute takes the step that thread i has announced, and reports whether its instruction is over.
func (m *interpreter) execute(i int) bool {
	t, k := &m.threads[i], &m.tasks[i]
	in := &m.code[i][t.pc]
	if in.op == op.Lock && !k.draining {
		if m.locks[in.object] |= op.Locked; m.locks[in.object] != op.Locked {
			k.draining = true
			return false
		}
	}
	switch t.pc++; in.op {
	case op.Load, op.Store, op.Swap, op.CAS, op.Add:
		m.atomic(t, in)
	case op.Lock, op.TryLock, op.Unlock, op.RLock, op.TryRLock, op.RUnlock:
		k.draining = false
		m.lock(i, in)
	case op.Once:
		if t.attempt(in, !m.ran[in.object]); m.ran[in.object] {
			m.r.Fruitless()
		} else {
			m.onces[in.object] = 1
		}
	case op.Park:
		m.parkers[in.object] = 0
	case op.Unpark:
		m.parkers[in.object] = 1
	case op.CondEnter:
		k.ticket, m.drawn = m.drawn, m.drawn+1
	case op.Signal, op.Broadcast:
		if m.served == m.drawn {
			m.r.Fruitless()
		} else if m.served++; in.op == op.Broadcast {
			m.served = m.drawn
		}
	case op.GroupAdd:
		if m.group++; m.group == 1 && slices.ContainsFunc(m.tasks[:], func(k task) bool { return k.waits }) {
			m.fail(-1)
		}
	case op.GroupDone:
		if m.group--; int32(m.group) < 0 {
			m.fail(-1)
		}
	case op.GroupWait:
		k.waits = false
	case op.Yield:
		m.usePlain(t)
	case op.Send, op.Receive, op.Close, op.Len, op.Select:
		return m.communicate(i, in)
	}
	return true
}

func (m *interpreter) atomic(t *thread, in *instruction) {
	word, value := &m.atomics[in.object], uint32(in.value)
	old := *word
	switch {
	case in.op == op.Add:
		*word++
	case in.op == op.Store, in.op == op.Swap:
		*word = value
	case in.op == op.CAS && old == value:
		*word = value + 1
	}
	if in.op == op.CAS {
		t.note(number(old == value))
	} else if in.op != op.Store {
		t.note(int(old))
	}
}

func number(b bool) int {
	if b {
		return 1
	}
	return 0
}

func (m *interpreter) lock(i int, in *instruction) {
	t, word := &m.threads[i], &m.locks[in.object]
	switch in.op {
	case op.Lock, op.TryLock:
		ok := in.op == op.Lock || *word == 0
		if t.attempt(in, ok); ok {
			*word = op.Locked
			m.guarded[in.object]++
			t.note(m.guarded[in.object])
		}
	case op.RLock, op.TryRLock:
		ok := *word&op.Locked == 0
		if t.attempt(in, ok); ok {
			*word += op.Reader
			t.note(m.guarded[in.object])
		}
	case op.Unlock:
		*word = 0
	case op.RUnlock:
		if *word < op.Reader {
			m.fail(-1)
		}
		*word -= op.Reader
	}
}
