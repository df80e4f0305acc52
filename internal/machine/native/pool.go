package native

import (
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// pools holds what a run has put in each sync.Pool. Every run starts with them
// empty, and gets back the newest value first.
type pools map[unsafe.Pointer][]any

// onPool is Get if put is nil, and otherwise Put. It reports whether the real pool is to be left out.
func onPool(g *goroutine, f *frame, pool unsafe.Pointer, put any) (got any, handled bool) {
	m := g.m
	if !g.takesSteps(f) {
		// To whatever looks for races a reused buffer orders its two users, so a call
		// of fmt in each of two goroutines would hide their races, at random. And
		// whether a buffer has to grow, which may be a step, would depend on earlier runs.
		return nil, detector.count != nil || m.plain.active
	}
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
	if len(values) == 0 {
		return nil, true
	}
	m.pools[pool] = values[:len(values)-1]
	return values[len(values)-1], true
}
