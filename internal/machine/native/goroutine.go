package native

import (
	"fmt"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/engine/stack"
)

// goroutine joins a real goroutine to the engine's.
type goroutine struct {
	// The runtime declares these fields too, as heddleThread. While the goroutine
	// is in an iterator of iter.Pull, real is the iterator's goroutine.
	real       realG // nil once it has ended
	run        uint64
	driver     *goroutine
	overflow   uintptr // where its stack grew too large
	inSetUp    int32   // above 0 in set-up that outlives the run, such as a global Once's
	needsCheck bool    // of the driver: each step has to call check
	untilPoll  int64   // see poll.go
	key        uintptr // see access.go
	ignored    *ignoredTable
	bubble     *bubble

	m *Machine
	g *engine.G

	// lineage names it by who started it, whatever the schedule or the build.
	lineage, children uint64
	draws             [streams]uint32

	waitsOn  unsafe.Pointer // the word of the Await that it is in
	waitsFor op.Condition
	claim    unsafe.Pointer // the word of the RWMutex that it is in the middle of locking
	cond     *notifyList    // the Cond of which it has a ticket
	alarm    timer          // for time.Sleep
	socketOp op.Op          // of its last call on a socket
	onSocket bool           // it waits in that call

	since     int64 // the time at which it came to RLock, or ended
	admitted  bool  // see admit.go
	inLogLine bool  // it holds the lock of a logger, for which it took a step
	loggedAt  int   // the step in which it last added to a test's log

	site     uintptr // the function that it was started with
	polls    int     // how often a timer has woken it
	doubted  bool    // it is in its bubble's list of that name
	notWoken bool    // set by the clock, and cleared when a wait of the goroutine's ends

	// Its last operation on channels.
	blocked          bool
	timers           []*timer // those that feed the channels
	foreignChannel   bool     // one of the channels was made outside the run
	unbubbledChannel bool     // one of them was made outside its bubble
	selection        *selection
}

// adopt returns the record for the engine's newest goroutine.
func (m *Machine) adopt(eg *engine.G, lineage uint64) *goroutine {
	if int(eg.ID) == len(m.goroutines) {
		m.goroutines = append(m.goroutines, new(goroutine))
	}
	g := m.goroutines[eg.ID]
	timers, selection := g.timers[:0], g.selection
	*g = goroutine{}
	g.m, g.g = m, eg
	eg.Local = unsafe.Pointer(g)
	g.run, g.driver = m.id, &m.driver
	g.lineage, g.timers = lineage, timers
	g.selection = selection
	m.live++
	g.untilPoll = m.poll.after
	if m.plain.active {
		m.beginAccesses(g)
	}
	return g
}

// all returns the run's goroutines by ID.
func (m *Machine) all() []*goroutine { return m.goroutines[:len(m.run.Goroutines())] }

// of returns the record of eg, or if eg is nil, as at the end of a run, the driver.
func (m *Machine) of(eg *engine.G) *goroutine {
	if eg == nil {
		return &m.driver
	}
	return (*goroutine)(eg.Local)
}

// engine returns the run, for a call that ends the step in progress.
func (g *goroutine) engine() *engine.Run {
	g.untilPoll = g.m.poll.after
	if g.m.driver.needsCheck {
		g.m.check()
	}
	return g.m.run
}

// pass lets eg run, and returns when it is g's turn. If the run ends first it does not return.
func (g *goroutine) pass(eg *engine.G) {
	if eg != g.g {
		rt.switchTo(g.m.of(eg))
	}
}

func (g *goroutine) step(o op.Op, addr unsafe.Pointer) {
	g.pass(g.engine().Step(o, addr))
	g.synchronize(o, addr)
}

func (g *goroutine) await(o op.Op, word unsafe.Pointer, c op.Condition) {
	g.waitsOn, g.waitsFor = word, c
	if g.bubble != nil {
		g.doubt()
	}
	g.pass(g.engine().Await(o, word, c))
	g.waitsOn, g.notWoken = nil, false
	if g.bubble != nil {
		g.releaseBubble()
	}
	g.synchronize(o, word)
}

// fail ends the run with a failure, and does not return.
func (g *goroutine) fail(kind engine.Kind, message string) {
	g.engine().Fail(kind, message)
	g.pass(g.m.run.Next())
}

// abandon ends the run with no verdict, and does not return.
func (g *goroutine) abandon(reason string) {
	g.engine().Abandon(atUserLine(reason, stack.Current()))
	g.pass(nil)
}

// begin is the function of every goroutine of a run.
func begin() {
	g, f := rt.begin()
	defer g.end()
	f()
}

// end is reached by a return, a panic or runtime.Goexit, and does not return.
func (g *goroutine) end() {
	if value := recover(); value != nil {
		message := engine.PanicMessage(value) // may call the user's code
		rt.enter()
		g.fail(engine.Panic, message)
	}
	rt.enter()
	m := g.m
	if rt.panicked() && m.run.SecondEdition() {
		g.fail(engine.Panic, "nil")
	}
	m.live--
	g.since = m.clock.now
	m.ended = append(m.ended, g)
	if g.g.ID == 0 {
		m.beginAfterTest()
	} else {
		m.noteExit()
	}
	next := g.engine().Exit()
	g.real = nil
	rt.exit(m.of(next))
}

func onSpawn(g *goroutine, f *frame, real realG, site uintptr) *goroutine {
	g.children++
	child := g.m.adopt(g.m.run.Spawn(site-codeBase), rng.Mix(g.lineage, g.children))
	child.real, child.site = real, site
	child.g.Site = site
	child.bubble = g.bubble
	child.locate(f)
	return child
}

// onAtomic has the common case to itself, with no call but the engine's.
func onAtomic(g *goroutine, f *frame, o op.Op, addr unsafe.Pointer) *goroutine {
	m := g.m
	if m.locating || m.plain.active || m.driver.needsCheck || g.inSetUp > 0 || !m.callers.knownUser(f) {
		return g.atomic(f, o, addr)
	}
	g.untilPoll = m.poll.after
	return m.of(m.run.Step(o, addr))
}

func (g *goroutine) atomic(f *frame, o op.Op, addr unsafe.Pointer) *goroutine {
	m := g.m
	g.locate(f)
	switch {
	case !g.takesSteps(f) && !g.usesLogSetting(f):
		g.synchronizeQuietly(f, o, addr)
	case m.plain.active:
		g.access(engine.Access{Op: o, Addr: addr, Size: wordSize(o)})
	default:
		return m.of(g.engine().Step(o, addr))
	}
	return g
}

func onPending(g *goroutine) (o op.Op, waits bool) { return g.g.Pending().Op, !g.g.Enabled() }

func onYield(g *goroutine) *goroutine {
	g.m.blameYield()
	return g.m.of(g.engine().Step(op.Yield, nil))
}

func onFatal(g *goroutine, message string, exitCode int) {
	if message == "" {
		message = fmt.Sprintf("os.Exit(%d) was called", exitCode)
	}
	g.fail(engine.Panic, message)
}

func onAbandon(g *goroutine, what string) { g.abandon("the test " + what) }

// onSync takes the step for an operation of package sync, or of an atomic.Value.
// The real operation follows, and must not have to wait for a goroutine of the run.
func onSync(g *goroutine, f *frame, o op.Op, object, word unsafe.Pointer, argument int) answer {
	g.locate(f)
	switch o {
	case op.Lock, op.TryLock, op.RLock, op.TryRLock:
		g.lock(f, o, object, word)
	case op.Unlock, op.RUnlock:
		return g.unlock(f, o, object, word)
	case op.Once:
		return g.once(f, object, (*uint32)(word), argument != 0)
	case op.GroupAdd:
		g.groupAdd(object, word, argument)
	case op.GroupWait:
		g.groupWait(f, word)
	case op.CondEnter, op.CondWait, op.Signal, op.Broadcast:
		g.condition(o, (*notifyList)(object), argument)
	default:
		if op.Kind(o) == op.CAS && g.takesSteps(f) {
			g.m.run.Unmodelled |= engine.SpuriousSwap
		}
		g.pass(g.atomic(f, o, word).g)
	}
	return stepped
}
