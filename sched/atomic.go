package sched

import (
	"sync/atomic"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// Each method repeats the test for nil and calls a function of sync/atomic itself.
// With a shared helper, the compiler would find them too large to inline.

// Int32 is an atomic int32.
type Int32 struct {
	_ noCopy
	v int32
}

// Load returns the value.
func (x *Int32) Load(s Scheduler) int32 {
	if s != nil {
		s.Step(op.Load|op.Int32, unsafe.Pointer(x))
	}
	return atomic.LoadInt32(&x.v)
}

// Store sets the value.
func (x *Int32) Store(s Scheduler, v int32) {
	if s != nil {
		s.Step(op.Store|op.Int32, unsafe.Pointer(x))
	}
	atomic.StoreInt32(&x.v, v)
}

// Swap sets the value and returns the one before.
func (x *Int32) Swap(s Scheduler, v int32) int32 {
	if s != nil {
		s.Step(op.Swap|op.Int32, unsafe.Pointer(x))
	}
	return atomic.SwapInt32(&x.v, v)
}

// Add adds delta and returns the sum.
func (x *Int32) Add(s Scheduler, delta int32) int32 {
	if s != nil {
		s.Step(op.Add|op.Int32, unsafe.Pointer(x))
	}
	return atomic.AddInt32(&x.v, delta)
}

// CompareAndSwap sets the value to v if it is old, and reports whether it did.
func (x *Int32) CompareAndSwap(s Scheduler, old, v int32) bool {
	if s != nil {
		s.Step(op.CAS|op.Int32, unsafe.Pointer(x))
	}
	return atomic.CompareAndSwapInt32(&x.v, old, v)
}

// Int64 is an atomic int64.
type Int64 struct {
	_ noCopy
	_ [0]atomic.Int64 // aligns v on 32-bit systems
	v int64
}

// Load returns the value.
func (x *Int64) Load(s Scheduler) int64 {
	if s != nil {
		s.Step(op.Load|op.Int64, unsafe.Pointer(x))
	}
	return atomic.LoadInt64(&x.v)
}

// Store sets the value.
func (x *Int64) Store(s Scheduler, v int64) {
	if s != nil {
		s.Step(op.Store|op.Int64, unsafe.Pointer(x))
	}
	atomic.StoreInt64(&x.v, v)
}

// Swap sets the value and returns the one before.
func (x *Int64) Swap(s Scheduler, v int64) int64 {
	if s != nil {
		s.Step(op.Swap|op.Int64, unsafe.Pointer(x))
	}
	return atomic.SwapInt64(&x.v, v)
}

// Add adds delta and returns the sum.
func (x *Int64) Add(s Scheduler, delta int64) int64 {
	if s != nil {
		s.Step(op.Add|op.Int64, unsafe.Pointer(x))
	}
	return atomic.AddInt64(&x.v, delta)
}

// CompareAndSwap sets the value to v if it is old, and reports whether it did.
func (x *Int64) CompareAndSwap(s Scheduler, old, v int64) bool {
	if s != nil {
		s.Step(op.CAS|op.Int64, unsafe.Pointer(x))
	}
	return atomic.CompareAndSwapInt64(&x.v, old, v)
}

// Bool is an atomic bool.
type Bool struct {
	_ noCopy
	v uint32
}

// Load returns the value.
func (x *Bool) Load(s Scheduler) bool {
	if s != nil {
		s.Step(op.Load|op.Bool, unsafe.Pointer(x))
	}
	return atomic.LoadUint32(&x.v) != 0
}

// Store sets the value.
func (x *Bool) Store(s Scheduler, v bool) {
	if s != nil {
		s.Step(op.Store|op.Bool, unsafe.Pointer(x))
	}
	atomic.StoreUint32(&x.v, bit(v))
}

// Swap sets the value and returns the one before.
func (x *Bool) Swap(s Scheduler, v bool) bool {
	if s != nil {
		s.Step(op.Swap|op.Bool, unsafe.Pointer(x))
	}
	return atomic.SwapUint32(&x.v, bit(v)) != 0
}

// CompareAndSwap sets the value to v if it is old, and reports whether it did.
func (x *Bool) CompareAndSwap(s Scheduler, old, v bool) bool {
	if s != nil {
		s.Step(op.CAS|op.Bool, unsafe.Pointer(x))
	}
	return atomic.CompareAndSwapUint32(&x.v, bit(old), bit(v))
}

func bit(b bool) uint32 {
	if b {
		return 1
	}
	return 0
}

// Pointer is an atomic *T.
type Pointer[T any] struct {
	_ [0]*T // forbids conversion between pointers to different types
	_ noCopy
	v unsafe.Pointer
}

// Init sets the value with a plain write and no step. It is for a Pointer that
// no other goroutine can reach yet.
func (x *Pointer[T]) Init(v *T) { x.v = unsafe.Pointer(v) }

// Load returns the value.
func (x *Pointer[T]) Load(s Scheduler) *T {
	if s != nil {
		s.Step(op.Load|op.Pointer, unsafe.Pointer(x))
	}
	return (*T)(atomic.LoadPointer(&x.v))
}

// Store sets the value.
func (x *Pointer[T]) Store(s Scheduler, v *T) {
	storePointer(s, &x.v, unsafe.Pointer(v), Scheduler.Step, atomic.StorePointer)
}

// Swap sets the value and returns the one before.
func (x *Pointer[T]) Swap(s Scheduler, v *T) *T {
	if s != nil {
		s.Step(op.Swap|op.Pointer, unsafe.Pointer(x))
	}
	return (*T)(atomic.SwapPointer(&x.v, unsafe.Pointer(v)))
}

// CompareAndSwap sets the value to v if it is old, and reports whether it did.
func (x *Pointer[T]) CompareAndSwap(s Scheduler, old, v *T) bool {
	return casPointer(s, &x.v, unsafe.Pointer(old), unsafe.Pointer(v), Scheduler.Step, atomic.CompareAndSwapPointer)
}

// An atomic write of a pointer is a real call, since the collector must see it. With
// Step that makes two, and a method with two calls is inlined only if it calls parameters.

type (
	word = unsafe.Pointer
	step = func(Scheduler, Op, word)
)

func storePointer(s Scheduler, at *word, v word, step step, store func(*word, word)) {
	if s != nil {
		step(s, op.Store|op.Pointer, word(at))
	}
	store(at, v)
}

func casPointer(s Scheduler, at *word, old, v word, step step, cas func(*word, word, word) bool) bool {
	if s != nil {
		step(s, op.CAS|op.Pointer, word(at))
	}
	return cas(at, old, v)
}
