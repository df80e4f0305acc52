package sync

import (
	"internal/race"
	"unsafe"
)

//go:linkname heddlePool runtime.heddlePool
func heddlePool(pool unsafe.Pointer, put any) (got any, handled bool)

//go:noinline
func (p *Pool) heddleGet() (x any, handled bool) {
	x, handled = heddlePool(unsafe.Pointer(p), nil)
	switch {
	case x != nil && race.Enabled:
		race.Acquire(poolRaceAddr(x))
	case x == nil && handled && p.New != nil:
		x = p.New()
	}
	return x, handled
}

//go:noinline
func (p *Pool) heddlePut(x any) bool {
	_, handled := heddlePool(unsafe.Pointer(p), x)
	if handled && race.Enabled {
		race.ReleaseMerge(poolRaceAddr(x))
	}
	return handled
}
