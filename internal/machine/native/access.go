package native

import (
	"runtime"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/machine/memory"
)

// In a run that is watched, or whose schedule has sites, each goroutine has a
// key, and the runtime tells of its plain accesses. It stops telling of those at
// one program counter when that is entered, with the key, in the table ignored.

// wordsInARow is how many words one instruction is watched for, until its
// goroutine starts another or another goroutine gets there. Most races show in
// the first turns of a loop, and a long loop is then hardly slowed.
const wordsInARow = 4096

// row counts those words, for the goroutine with this key.
type row struct{ key, words uintptr }

// plainMemory is the machine's state for plain reads and writes.
type plainMemory struct {
	active   bool // the run is watched, or has sites
	watching bool
	forked   bool // the test has started a goroutine

	watcher memory.Watcher
	sites   siteCache
	ignored ignoredTable
	keys    uintptr       // how many have been given out
	pending engine.Access // from onAccess for onAccessStep; zero for a poll
}

// SeesMemory reports whether plain reads and writes reach a Machine of this binary.
func SeesMemory() bool {
	if Hooked() != nil {
		return false
	}
	visible, _, _ := rt.memory()
	return visible
}

func (p *plainMemory) begin(r *engine.Run) {
	p.active = (r.Watching() || len(r.Schedule.Sites) > 0) && SeesMemory()
	p.watching = p.active && r.Watching()
	p.forked = false
	if p.active {
		findToleratedFiles()
	}
	if p.watching {
		_, p.watcher.Heap, _ = rt.memory()
		p.watcher.Begin(&r.Watched)
	}
}

func (p *plainMemory) end() {
	if p.watching {
		p.watcher.Forget()
	}
	p.pending = engine.Access{}
}

// beginAccesses is called for each new goroutine. What goroutine 0 does while it
// is alone cannot race, so it gets its key with its first child.
func (m *Machine) beginAccesses(child *goroutine) {
	if child.g.ID == 0 {
		return
	}
	parent := m.of(m.run.Current())
	m.plain.forked = m.plain.forked || !child.g.Resident && !child.g.Daemon() && !parent.g.Resident
	m.plain.giveKey(parent)
	m.plain.giveKey(child)
	if m.plain.watching {
		m.plain.watcher.Start(parent.actor(), child.g.ID)
	}
}

func (p *plainMemory) giveKey(g *goroutine) {
	p.keys++
	const scatter = 0x9e3779b97f4a7c15 & uint64(^uintptr(0)) // odd, so no key is 0
	g.key, g.ignored = p.keys*uintptr(scatter), &p.ignored
}

// ignore has the runtime tell no more of g's reads, or writes, at pc.
func (g *goroutine) ignore(pc uintptr, write bool) {
	if write {
		pc++
	}
	g.ignored[pc%uintptr(len(g.ignored))] = pc ^ g.key
}

// onAccess is told of an access at the address at, which is shared unless it is on
// g's stack. It reports whether a step is to come first. It runs on the system
// stack, so it must not wait.
func onAccess(g *goroutine, f *frame, pc, at uintptr, shared unsafe.Pointer, size uintptr, write bool) (step bool) {
	m, p := g.m, &g.m.plain
	if g.untilPoll < 0 && g.isPolling(at) {
		p.pending = engine.Access{}
		return true
	}
	if g.key == 0 || shared == nil || g.inSetUp > 0 {
		return false
	}
	code := p.sites.at(pc)
	a := engine.Access{Op: op.Read, Addr: shared, Size: max(size, 1)}
	if write {
		a.Op = op.Write
	}
	a.Site, a.Tolerated = p.sites.siteOf(code, f, write)
	if a.Site != 0 && m.run.Schedule.Has(a.Site) {
		if m.run.Tracing() {
			a.Value = valueType(f, pc, shared, size)
		}
		p.pending = a
		return true
	}
	if a.Site != 0 && p.watching && g.watch(code, a) {
		return false
	}
	// Code that acts for its callers may yet reach a site for another of them.
	if code.decides() || a.Site != 0 && len(m.run.Schedule.Sites) == 0 {
		g.ignore(pc, write)
	}
	return false
}

// valueType returns what a trace can show of the access at pc. F is a frame below that code's.
func valueType(f *frame, pc uintptr, addr unsafe.Pointer, size uintptr) engine.ValueType {
	if (size == 16 || size == 24) && uintptr(addr)%8 == 0 {
		return 8 | engine.Head
	}
	for f != nil && f.pc != pc {
		f = f.caller
	}
	if size != 0 || f == nil {
		return 0
	}
	sp := unsafe.Add(unsafe.Pointer(f), unsafe.Sizeof(*f))
	if runtime.GOARCH == "arm64" { // a frame pointer is saved just below its own frame
		sp = unsafe.Add(unsafe.Pointer(f.caller), 8)
	}
	return memory.ValueAccessedAt(pc, sp, addr)
}

// watch shows a to the watcher, unless its code has had its turn, and reports whether it did.
func (g *goroutine) watch(code *code, a engine.Access) bool {
	r := g.m.run
	if code.users && code.seenIn != g.run && g.m.plain.forked && !g.g.Resident {
		code.seenIn = g.run
		r.Watched.Lines += code.line
	}
	seen := &code.reads
	if a.Op == op.Write {
		seen = &code.writes
	}
	if seen.key != g.key {
		*seen = row{key: g.key}
	}
	left := (wordsInARow - seen.words) * 8
	if a.Size > left {
		r.Watched.Partial = true
		a.Size = left
	}
	if a.Size == 0 {
		return false
	}
	seen.words += (a.Size + 7) / 8
	g.m.plain.watcher.Access(g.g.ID, r.Steps, a)
	return true
}

func onAccessStep(g *goroutine) {
	if a := g.m.plain.pending; a.Addr != nil {
		g.g.Locate(engine.NewCode(uint64(a.Site)<<(64-engine.SiteBits), false)) // whoever's it is, it may race
		g.access(a)
	} else {
		g.yieldInPoll()
	}
}

// access takes the step for a, plain or atomic.
func (g *goroutine) access(a engine.Access) {
	m := g.m
	if len(m.run.Schedule.Sites) == 0 { // it is an atomic, and no plain access can stand beside it
		g.pass(g.engine().Step(a.Op, a.Addr))
	} else {
		a.Tolerated = a.Tolerated || m.clock.graceOver
		if won := m.clock.timedOut; won != nil {
			won.noteAccess(g)
		}
		g.pass(g.engine().Access(a))
	}
	if a.Site != 0 && a.Size > 1 {
		m.run.Global() // it conflicts with steps on other addresses than its own
	}
	if m.plain.watching && len(m.run.Goroutines()) > 1 {
		a.Size = min(a.Size, wordsInARow*8)
		m.plain.watcher.Access(g.g.ID, m.run.Steps, a)
	}
}

// wordSize returns the size of the word of an atomic operation.
func wordSize(o op.Op) uintptr {
	if op.Word(o) >= op.Int64 {
		return 8
	}
	return 4
}

// actor returns the ID by which the watcher knows whoever acts on g's stack.
func (g *goroutine) actor() int32 {
	if g.m.firing {
		return memory.Timer
	}
	return g.g.ID
}

// synchronize tells the watcher that g has done o to the object at addr.
func (g *goroutine) synchronize(o op.Op, addr unsafe.Pointer) {
	if g.m.plain.watching {
		g.tellWatcher(o, addr)
	}
}

// tellWatcher is apart from synchronize so that the compiler inlines that.
//
//go:noinline
func (g *goroutine) tellWatcher(o op.Op, addr unsafe.Pointer) {
	g.m.plain.watcher.Synchronize(g.actor(), o, addr)
}

// synchronizeQuietly is synchronize for an operation that took no step. Those of
// package testing are left out, or a t.Log in each of two goroutines would hide their races.
func (g *goroutine) synchronizeQuietly(f *frame, o op.Op, addr unsafe.Pointer) {
	if g.m.plain.watching && g.m.callers.of(f) != fromTesting {
		g.synchronize(o, addr)
	}
}

// follow tells the watcher that all that other has done comes before what g does next.
func (g *goroutine) follow(other *goroutine) {
	if g.m.plain.watching {
		g.m.plain.watcher.Follow(g.g.ID, other.actor())
	}
}
