package jdk8

import (
	"testing"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/sched"
)

// A rival makes so many CASes of a count fail, by adding one just before each.
type rival struct {
	sched.Scheduler
	collisions int
}

func (r *rival) Step(o sched.Op, addr unsafe.Pointer) {
	if o == op.CAS|op.Int64 && r.collisions > 0 {
		r.collisions--
		(*sched.Int64)(addr).Add(nil, 1)
	}
}

func TestCellsGrowWithCollisionsUpToTheCPUs(t *testing.T) {
	for _, c := range []struct{ collisions, cpus, slots int }{
		{0, 8, 0}, {1, 8, 2}, {3, 8, 4}, {50, 8, 8}, {50, 6, 8}, {50, 2, 2},
	} {
		count := counter{maxCells: c.cpus}
		_, known := count.add(&rival{collisions: c.collisions}, 1000, 0)
		slots := 0
		if table := count.cells.Load(nil); table != nil {
			slots = len(table.slots)
		}
		count.add(nil, 1000, 0)
		if sum := count.sum(nil); sum != int64(2000+c.collisions) || slots != c.slots || known != (c.collisions == 0) {
			t.Errorf("%+v: the sum is %d, in %d slots, and known is %v", c, sum, slots, known)
		}
	}
}

func TestCountingDoesNotWaitForTheFlag(t *testing.T) {
	var count counter
	count.busy.Store(nil, true)
	count.add(&rival{collisions: 1}, 10, 0)
	if sum := count.sum(nil); sum != 11 {
		t.Errorf("the sum is %d, want 11", sum)
	}
}
