package native

import (
	"slices"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// pools holds what a run has put in each sync.Pool, oldest first. Every run starts with them empty.
type pools map[unsafe.Pointer][]any

// maxMissed is the most values that a Get may all miss. Each processor keeps one
// to itself. To lose more takes two collections, which a test may have turned off.
const maxMissed = 8

// onPool is Get if put is nil, and otherwise Put. It reports whether the real pool is to be left out.
func onPool(g *goroutine, f *frame, pool unsafe.Pointer, put any) (got any, handled bool) {
	m := g.m
	if !g.takesSteps(f) {
		// To whatever looks for races a reused buffer orders its two users, so a call
		// of fmt in each of two goroutines would hide their races, at random. And
		// whether a buffer has to grow, which may be a step, would depend on earlier runs.
		return nil, detector.count != nil || m.plain.active
	}
	g.locate(f)
	if put != nil {
		g.step(op.Release, pool)
		if m.pools == nil {
			m.pools = pools{}
		}
		m.pools[pool] = append(m.pools[pool], put)
		return nil, true
	}
	g.step(op.Acquire, pool)
	values := m.pools[pool]
	i := len(values) - 1
	// The standard library is trusted to work with whichever value it gets.
	if i >= 0 && !m.callers.standard(f) && m.run.SecondEdition() {
		i -= g.chooseFromPool(len(values))
	}
	if i < 0 {
		m.run.Detail(uint64(len(values)), 0)
		return nil, true
	}
	got = values[i]
	if last := len(values) - 1; last > maxMissed { // too many to keep in order
		values[i], i = values[last], last
	}
	m.pools[pool] = slices.Delete(values, i, i+1)
	return got, true
}

// chooseFromPool returns how many of a pool's n values Get passes over, from the newest.
func (g *goroutine) chooseFromPool(n int) int {
	r := g.m.run
	if n > maxMissed {
		r.Unmodelled |= engine.FullPoolMiss
		return r.Choose(n)
	}
	return r.Choose(n + 1)
}
