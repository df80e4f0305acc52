// Package sched is the scheduler interface, and the atomics, locks and parking
// that are built on it.
//
// Every operation takes a [Scheduler]. With nil it is the ordinary operation on
// real goroutines, at the cost of one comparison. With the scheduler that
// package checks hands to a test, each operation is a step: a point at which
// another goroutine may run. One value must always be used with the same
// scheduler. The zero value of every type is ready for use, and must not be
// copied afterwards.
//
// A [Strategy] decides which goroutine takes each step of a controlled run.
package sched

import (
	"math/rand/v2"
	"runtime"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// Op is the operation that a goroutine is about to do. It has three methods:
//
//	String() string                 // "load", "lock", ...
//	ReadOnly() bool                 // it never changes its object
//	Ready(addr unsafe.Pointer) bool // it would not have to wait
type Op = op.Op

// Scheduler decides when goroutines run.
type Scheduler interface {
	// Step is called just before the goroutine does op to the object at addr,
	// which is nil for a yield. A scheduler that runs one goroutine at a time
	// returns only once op.Ready(addr). If Step returns sooner, the operation
	// tries again.
	Step(op Op, addr unsafe.Pointer)
	// Go starts f in a new goroutine.
	Go(f func()) Task
	// Rand returns random bits that are the same whenever a schedule is replayed.
	Rand() uint64
}

// Task is a goroutine that can be waited for.
type Task interface {
	// Join waits until the goroutine has ended.
	Join()
}

// Go starts f in a new goroutine.
func Go(s Scheduler, f func()) Task {
	if s != nil {
		return s.Go(f)
	}
	done := make(realTask)
	go func() {
		defer close(done)
		f()
	}()
	return done
}

type realTask chan struct{}

func (t realTask) Join() { <-t }

// Yield lets other goroutines run.
func Yield(s Scheduler) {
	if s != nil {
		s.Step(op.Yield, nil)
		return
	}
	runtime.Gosched()
}

// Rand returns random bits. Code under a scheduler must take its randomness
// from here, or its failures will not replay.
func Rand(s Scheduler) uint64 {
	if s != nil {
		return s.Rand()
	}
	return rand.Uint64()
}

// noCopy makes go vet report a copy of the struct that holds it.
type noCopy struct{}

func (*noCopy) Lock()   {}
func (*noCopy) Unlock() {}
