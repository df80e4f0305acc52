package sched

import (
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// Parker puts a goroutine to sleep until another wakes it. It holds at most one
// permit, so an Unpark that comes first is not lost.
type Parker struct {
	permit atomic.Uint32 // the permit under a scheduler
	once   sync.Once
	real   chan struct{} // the permit with no scheduler
}

func (p *Parker) channel() chan struct{} {
	p.once.Do(func() { p.real = make(chan struct{}, 1) })
	return p.real
}

// Park waits for the permit, and takes it.
func (p *Parker) Park(s Scheduler) {
	if s == nil {
		<-p.channel()
		return
	}
	for {
		await(s, op.Park, &p.permit)
		if p.permit.CompareAndSwap(1, 0) {
			return
		}
	}
}

// Unpark makes the permit available.
func (p *Parker) Unpark(s Scheduler) {
	if s != nil {
		s.Step(op.Unpark, unsafe.Pointer(&p.permit))
		p.permit.Store(1)
		return
	}
	select {
	case p.channel() <- struct{}{}:
	default:
	}
}
