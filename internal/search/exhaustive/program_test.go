package exhaustive_test

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/rng"
)

// instruction is an operation of a generated program. Most are one step, and
// leave a result that the goroutine notes and may branch on.
type instruction struct {
	op     op.Op
	object int
	value  int
	skip   int      // how many instructions a failed attempt or a branch leaves out
	cases  []clause // of a select, whose value is 1 if it has a default
}

type clause struct {
	send    bool
	channel int
}

// The instructions that are no step.
const (
	branch op.Op = 100 + iota // skips if the last result is odd
	assert                    // fails if the last result is value
	retry                     // repeats skip instructions if the last result is 0, at most value times
	finish                    // ends the function of a Once
)

// The instructions that only the real runtime has, and that have no op of their own.
const (
	afterFunc op.Op = 110 + iota
	tick
	swapValue // of an atomic.Value
	cancel    // a context
	cancelled // asks that context, after waiting for it if value is 0
	census    // counts the goroutines
)

var names = map[op.Op]string{
	branch: "branch", assert: "assert", retry: "retry", finish: "finish",
	afterFunc: "afterfunc", tick: "tick", swapValue: "value", cancel: "cancel", cancelled: "cancelled", census: "census",
}

// Each kind of object has this many instances. The last lock is a read-write lock.
const (
	instances = 3
	rw        = instances - 1
)

// program is the code of each goroutine. Goroutine 0 starts the others, or has them started.
type program struct {
	code     [][]instruction
	capacity [instances]int
	adds     int // what the WaitGroup starts with
}

func (p program) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "channels %v, group %d", p.capacity, p.adds)
	for g, code := range p.code {
		fmt.Fprintf(&b, "\n%d:", g)
		for _, in := range code {
			fmt.Fprintf(&b, " %s(%d,%d,%d", cmp.Or(names[in.op], in.op.String()), in.object, in.value, in.skip)
			if in.cases != nil {
				fmt.Fprint(&b, in.cases)
			}
			b.WriteString(")")
		}
	}
	return b.String()
}

// feature is a family of instructions. A program draws on a few, so that its goroutines meet.
type feature int

const (
	atomics feature = iota
	locks
	readers
	conditions
	parking
	calls
	yields
	branches
	asserts
	spins // the last that package sched has
	groups
	once
	channels
	selects // the last that the interpreter has
	timers
	libraries
)

type generator struct {
	rng.Stream
	features []feature
	objects  int
	calls    int
	inCall   bool
}

// generate returns the program of a seed, with about size steps and no feature past last.
func generate(seed uint64, size int, last feature) program {
	g := generator{Stream: rng.Stream(rng.Mix(seed, 0))}
	for range 1 + g.Intn(4) {
		g.features = append(g.features, feature(g.Intn(int(last)+1)))
	}
	if last >= timers && g.Intn(2) == 0 { // what only the real runtime can show
		g.features[0] = [...]feature{channels, selects, timers, timers}[g.Intn(4)]
	}
	g.objects = 1 + g.Intn(instances)
	p := program{code: make([][]instruction, 2+g.Intn(3)), adds: g.Intn(3)}
	for i := range p.capacity {
		p.capacity[i] = g.Intn(3)
	}
	pieces := make([][][]instruction, len(p.code))
	for i, left := 0, size-len(p.code); left > 0 || i < len(p.code); i++ {
		at, piece := (i+1)%len(p.code), g.piece(0)
		if i >= len(p.code) {
			at = g.Intn(len(p.code))
		}
		pieces[at], left = append(pieces[at], piece), left-len(piece)
	}
	for child := len(p.code) - 1; child > 0; child-- {
		parent, at := 0, 0
		if g.Intn(5) == 0 {
			parent = g.Intn(child)
			at = g.Intn(len(pieces[parent]) + 1)
		}
		start := [][]instruction{{{op: op.Spawn, object: child}}}
		pieces[parent] = append(pieces[parent][:at:at], append(start, pieces[parent][at:]...)...)
		if g.Intn(4) == 0 {
			pieces[parent] = append(pieces[parent], []instruction{{op: op.Join, object: child}})
		}
	}
	for i := range pieces {
		for _, piece := range pieces[i] {
			p.code[i] = append(p.code[i], piece...)
		}
	}
	return p
}

func (g *generator) oneOf(ops ...op.Op) op.Op { return ops[g.Intn(len(ops))] }

func (g *generator) atomic() instruction {
	return instruction{op: g.oneOf(op.Load, op.Load, op.Store, op.CAS, op.CAS, op.Add, op.Swap), object: g.Intn(g.objects), value: g.Intn(3)}
}

// around returns a piece or none between two instructions, of which the first may skip the rest.
func (g *generator) around(depth int, first, last instruction) []instruction {
	var body []instruction
	if depth < 2 && g.Intn(3) > 0 {
		body = g.piece(depth + 1)
	}
	first.skip = len(body) + 1
	return append(append([]instruction{first}, body...), last)
}

// piece returns instructions that belong together.
func (g *generator) piece(depth int) []instruction {
	object := g.Intn(g.objects)
	one := func(ops ...op.Op) []instruction {
		return []instruction{{op: g.oneOf(ops...), object: object, value: g.Intn(3)}}
	}
	held := func(lock int, unlock op.Op, lockOps ...op.Op) []instruction {
		return g.around(depth, instruction{op: g.oneOf(lockOps...), object: lock}, instruction{op: unlock, object: lock})
	}
	inner := func() []instruction {
		if depth < 2 {
			return g.piece(depth + 1)
		}
		return []instruction{g.atomic()}
	}
	switch f := g.features[g.Intn(len(g.features))]; {
	case g.Intn(6) == 0:
	case f == locks:
		return held(object%rw, op.Unlock, op.Lock, op.Lock, op.Lock, op.TryLock)
	case f == readers && g.Intn(20) == 0:
		return []instruction{{op: g.oneOf(op.RLock, op.RUnlock), object: rw}}
	case f == readers && g.Intn(5) < 3:
		return held(rw, op.RUnlock, op.RLock, op.RLock, op.TryRLock)
	case f == readers:
		return held(rw, op.Unlock, op.Lock, op.Lock, op.TryLock)
	case f == conditions && g.Intn(5) < 2 && depth == 0:
		return []instruction{{op: op.Lock}, {op: op.CondEnter}, {op: op.Unlock}, {op: op.CondWait}, {op: op.Lock}, {op: op.Unlock}}
	case f == conditions:
		return one(op.Signal, op.Signal, op.Broadcast)
	case f == parking:
		return one(op.Park, op.Unpark, op.Unpark)
	case f == groups && g.Intn(3) == 0:
		return g.around(depth, instruction{op: op.GroupAdd}, instruction{op: op.GroupDone})
	case f == groups:
		return one(op.GroupAdd, op.GroupDone, op.GroupWait, op.GroupWait)
	case f == once:
		return held(object, finish, op.Once)
	case f == selects && g.Intn(3) > 0:
		in := instruction{op: op.Select, value: g.Intn(3) / 2}
		for range 2 {
			in.cases = append(in.cases, clause{g.Intn(2) == 0, g.Intn(max(g.objects, 2))})
		}
		return []instruction{in}
	case f == selects, f == channels:
		return one(op.Send, op.Send, op.Send, op.Receive, op.Receive, op.Receive, op.Close, op.Len)
	case f == calls && !g.inCall:
		g.calls++
		call := instruction{op: op.Invoke, object: g.calls, value: g.Intn(8) / 7}
		g.inCall = true
		defer func() { g.inCall = false }()
		return append(append([]instruction{call}, inner()...), instruction{op: op.Return, object: call.object})
	case f == yields:
		return one(op.Yield)
	case f == branches:
		test, body := g.atomic(), inner()
		return append([]instruction{test, {op: branch, skip: len(body)}}, body...)
	case f == asserts:
		return append(inner(), instruction{op: assert, value: 1 + g.Intn(2)})
	case f == spins && g.Intn(2) == 0:
		loop := []instruction{{op: op.Load, object: object}}
		switch g.Intn(4) {
		case 0:
			loop = append([]instruction{{op: op.Yield}}, loop...)
		case 1:
			loop = []instruction{{op: op.Lock}, loop[0], {op: op.Unlock}}
		}
		return append(loop, instruction{op: retry, value: 1 + g.Intn(3), skip: len(loop)})
	case f == timers:
		return one(op.Sleep, op.Sleep, op.TimerSet, op.TimerStop, op.TimerFire, op.TimerFire, op.Now, afterFunc, tick)
	case f == libraries:
		return one(op.Acquire, op.Release, swapValue, cancel, cancelled, cancelled)
	}
	return []instruction{g.atomic()}
}
