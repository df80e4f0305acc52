package jdk8

import (
	"math/rand/v2"
	"sync"

	"github.com/heddle-go/heddle/internal/mapconfig"
	"github.com/heddle-go/heddle/sched"
)

// A counter is one word until two goroutines collide on it. From then on each
// adds to a cell that its probe chooses, and the count is the sum of them all.
type counter struct {
	maxCells int  // the table stops growing here: one cell for each CPU is enough
	eager    bool // it grows at the first collision in a cell, not the second: a short cut for checks
	events   *mapconfig.Counts

	base  sched.Int64
	cells sched.Pointer[cellTable]
	busy  sched.Bool // held to make or grow the table, or to put a cell in it
}

// A cellTable has a power of two of slots, which are filled on first use.
type cellTable struct {
	slots []sched.Pointer[cell]
	// Java keeps a probe for each thread. A pool keeps one for each processor,
	// which serves as well: a cell stays in the cache of one core.
	probes *sync.Pool
}

// A cell fills two cache lines, since some processors fetch lines in pairs.
type cell struct {
	sched.Int64
	_ [128 - 8]byte
}

// A probe is a number that chooses a cell. It changes after a collision.
type probe uint32

func (p *probe) move() { *p = (*p*1664525 + 1013904223) ^ *p>>16 }

// add adds delta to the base or to a cell, and returns the new value of that part.
// whole says that there were no cells, so that the part is the whole count.
func (c *counter) add(s sched.Scheduler, delta int64, hash int32) (part int64, whole bool) {
	table := c.cells.Load(s)
	if table == nil {
		old := c.base.Load(s)
		if c.base.CompareAndSwap(s, old, old+delta) {
			return old + delta, true
		}
	}
	if table == nil || s != nil { // a pool's probes are random, so a schedule would not replay
		p := probe(hash)
		return c.addToCell(s, table, delta, &p), false
	}
	p := table.probes.Get().(*probe)
	part = c.addToCell(s, table, delta, p)
	table.probes.Put(p)
	return part, false
}

// addToCell adds delta to the cell of p, or to another if that one is contended.
func (c *counter) addToCell(s sched.Scheduler, table *cellTable, delta int64, p *probe) (part int64) {
	for collisions := 0; ; table = c.cells.Load(s) {
		var target *cell
		if table != nil {
			target = table.slot(*p).Load(s)
		}
		if target == nil {
			target = c.makeCell(s, *p)
		}
		if target == nil { // another goroutine holds busy: use the base rather than wait
			return c.base.Add(s, delta)
		}
		old := target.Load(s)
		if target.CompareAndSwap(s, old, old+delta) {
			return old + delta
		}
		collisions++
		if (collisions > 1 || c.eager) && table != nil && len(table.slots) < c.maxCells {
			c.grow(s, table)
			collisions = 0
		}
		p.move()
	}
}

func newCellTable(slots int) *cellTable {
	return &cellTable{slots: make([]sched.Pointer[cell], slots), probes: &sync.Pool{New: newProbe}}
}

func (t *cellTable) slot(p probe) *sched.Pointer[cell] {
	return &t.slots[p&probe(len(t.slots)-1)]
}

// makeCell returns the cell of p, making it and the table as needed. It returns
// nil if another goroutine holds busy.
func (c *counter) makeCell(s sched.Scheduler, p probe) *cell {
	if !c.busy.CompareAndSwap(s, false, true) {
		return nil
	}
	table := c.cells.Load(s)
	if table == nil {
		table = newCellTable(2)
		c.cells.Store(s, table)
	}
	made := table.slot(p).Load(s)
	if made == nil {
		made = new(cell)
		table.slot(p).Store(s, made)
		c.events.Add(mapconfig.CounterCell)
	}
	c.busy.Store(s, false)
	return made
}

func newProbe() any { return new(probe(rand.Uint32())) }

// grow doubles the table, unless another goroutine holds busy or has doubled it.
// Both tables have the same cells, so an addition through the old one counts.
func (c *counter) grow(s sched.Scheduler, table *cellTable) {
	if !c.busy.CompareAndSwap(s, false, true) {
		return
	}
	if c.cells.Load(s) == table {
		doubled := &cellTable{slots: make([]sched.Pointer[cell], 2*len(table.slots)), probes: table.probes}
		for i := range table.slots {
			doubled.slots[i].Init(table.slots[i].Load(s))
		}
		c.cells.Store(s, doubled)
		c.events.Add(mapconfig.CellsDoubled)
	}
	c.busy.Store(s, false)
}

// sum returns the count. It may or may not include additions that overlap it.
func (c *counter) sum(s sched.Scheduler) int64 {
	total := c.base.Load(s)
	if table := c.cells.Load(s); table != nil {
		for i := range table.slots {
			if cell := table.slots[i].Load(s); cell != nil {
				total += cell.Load(s)
			}
		}
	}
	return total
}
