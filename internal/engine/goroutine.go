package engine

import (
	"slices"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/sched"
)

// G is a goroutine of a run.
type G struct {
	// ID counts from 0 in the order of creation. A machine keeps its own state
	// for the goroutine under this index.
	ID int32
	// Timed is set by the machine while a timer could still wake the
	// goroutine, which is then no leak.
	Timed bool
	// Resident is true if it was there before the schedule began: see Continue.
	Resident bool
	// Looping is set by the machine once timers have woken it so often that a trace
	// need not keep up with where it is.
	Looping bool
	// Sending is set by the machine if the select that it is stuck in counts as a send.
	Sending bool
	// Excused is set by the machine if its fate shows nothing: it may remain only because
	// the test gave up, or have ended only because a ticker was paused.
	Excused bool
	// Site is set by the machine to the function that it was started with.
	Site uintptr
	// Local is for the machine to point at that state, to save a look-up in each step.
	Local unsafe.Pointer

	state  state
	daemon bool
	ranked bool  // it is in Run.byAge
	index  int32 // in Run.ready, or -1

	// What it is about to do, or is blocked in.
	op        op.Op
	object    int32
	addr      unsafe.Pointer
	effect    effect
	signature uint64 // what the step adds to the fingerprint
	cond      op.Condition
	links     [2]link
	line      *line   // the one that it stands in, if any
	blockedOn []int32 // every object of the step that blocked
	alarm     Alarm
	site      Site      // of a plain access
	value     ValueType // of a plain access

	loop
	allowed           int   // how many turns of the loop it may take before it counts as spinning
	lastStep, readyAt int   // when it last took a step, and when it was last enabled or armed
	call              int32 // a recorded call that has taken no step yet, or -1
	waitFree          bool

	code      Code // see Locate
	codeAfter int  // the step of its own after which that was given

	key, children uint64
	stack, origin []uintptr // when tracing
}

type state uint8

const (
	blocked state = iota // until Wake or Arm
	ready
	spinning // could run, but spins
	waiting  // until its condition holds
	armed    // until its alarm rings
	done
)

// Done reports whether g has ended.
func (g *G) Done() bool { return g.state == done }

// Daemon reports whether g is part of the machine, not of the program.
func (g *G) Daemon() bool { return g.daemon }

// Enabled reports whether g could take a step.
func (g *G) Enabled() bool { return g.state == ready || g.state == spinning || g.inOpenLine() }

// Stuck reports whether g waits for something other than time.
func (g *G) Stuck() bool {
	return (g.state == blocked || g.state == waiting && !g.inOpenLine()) && !g.daemon && !g.Timed
}

// WaitsForLock reports whether g, if it is stuck, is so on a lock.
func (g *G) WaitsForLock() bool {
	return g.op == op.Lock || g.op == op.RLock || g.op == op.Drain || g.op == op.Once
}

// Pending returns what g is about to do, or is blocked in.
func (g *G) Pending() sched.Candidate {
	return sched.Candidate{Goroutine: g.ID, Object: g.object, Op: g.op}
}

// Target returns the address of the object of that operation.
func (g *G) Target() unsafe.Pointer { return g.addr }

// Key names g by who started it, and where. Unlike ID it does not depend on
// the schedule. It holds only for one binary.
func (g *G) Key() uint64 { return g.key }

func (r *Run) newG() *G {
	id := len(r.gs)
	r.gs = slices.Grow(r.gs, 1)[:id+1]
	g := r.gs[id]
	if g == nil {
		g = new(G)
		r.gs[id] = g
	}
	blockedOn := g.blockedOn[:0]
	*g = G{ID: int32(id), index: -1, call: -1}
	g.allowed, g.lastStep = r.cfg.Spin, r.Steps
	g.blockedOn = blockedOn
	g.signature = uint64(id)
	return g
}

// intend sets what g is about to do.
func (g *G) intend(o op.Op, object int32, addr unsafe.Pointer) {
	g.op, g.effect = o, unknown
	g.object, g.addr = object, addr
	g.signature = uint64(object)<<40 ^ uint64(o)<<24 ^ uint64(g.ID)
}

// Spawn adds a goroutine, whose first step is op.Start. The caller goes on
// running. Site tells the go statements of the program apart.
func (r *Run) Spawn(site uintptr) *G {
	parent, g := r.current, r.newG()
	parent.children++
	g.key = rng.Mix(parent.key+parent.children, uint64(site))
	r.enable(g)
	r.progress.changed = r.Steps
	if r.cfg.Trace {
		g.origin = callers()
		g.stack = g.origin
	}
	r.note(op.Spawn, 0, g.ID)
	return g
}

// Exit ends the current goroutine, and returns the next.
func (r *Run) Exit() *G {
	g := r.current
	r.note(op.Exit, 0, 0)
	r.settle()
	r.disable(g, done)
	r.progress.changed, r.progress.newValue = r.Steps, r.Steps
	if g.ID == 0 {
		r.Drain(drainSteps)
		r.checkBy(r.progress.drainEnd)
	}
	return r.pick()
}

// enabled returns how many goroutines could take a step. Of a line, it counts the front.
func (r *Run) enabled() int { return len(r.ready) + r.spinners.count }

// enable makes g, which is in no list, a candidate.
func (r *Run) enable(g *G) {
	g.state, g.readyAt = ready, r.Steps
	g.index = int32(len(r.ready))
	r.ready = append(r.ready, g.Pending())
	r.readyG = append(r.readyG, g)
	if r.ranksByAge {
		r.rankByAge(g)
	}
}

// disable takes g out of the list that it is in.
func (r *Run) disable(g *G, to state) {
	switch g.state {
	case ready:
		last := len(r.ready) - 1
		moved := r.readyG[last]
		r.ready[g.index], r.readyG[g.index] = r.ready[last], moved
		r.ready, r.readyG = r.ready[:last], r.readyG[:last]
		moved.index = g.index
		g.index = -1
	case spinning:
		r.spinners.remove(g)
	}
	g.state = to
}
