// Package sched is what jdk8 uses of the real package, with no hook: a Scheduler
// takes no memory and no register, and nothing tests it.
package sched

import (
	"runtime"
	"sync"
	"sync/atomic"
	"unsafe"

	hooked "github.com/heddle-go/heddle/sched"
)

type Scheduler struct{}

func Yield(Scheduler) { runtime.Gosched() }

type Int32 struct{ v int32 }

func (x *Int32) Load(Scheduler) int32           { return atomic.LoadInt32(&x.v) }
func (x *Int32) Store(_ Scheduler, v int32)     { atomic.StoreInt32(&x.v, v) }
func (x *Int32) Add(_ Scheduler, d int32) int32 { return atomic.AddInt32(&x.v, d) }
func (x *Int32) CompareAndSwap(_ Scheduler, old, v int32) bool {
	return atomic.CompareAndSwapInt32(&x.v, old, v)
}

type Int64 struct{ v int64 }

func (x *Int64) Load(Scheduler) int64           { return atomic.LoadInt64(&x.v) }
func (x *Int64) Store(_ Scheduler, v int64)     { atomic.StoreInt64(&x.v, v) }
func (x *Int64) Add(_ Scheduler, d int64) int64 { return atomic.AddInt64(&x.v, d) }
func (x *Int64) CompareAndSwap(_ Scheduler, old, v int64) bool {
	return atomic.CompareAndSwapInt64(&x.v, old, v)
}

type Bool struct{ v atomic.Bool }

func (x *Bool) Store(_ Scheduler, v bool)                    { x.v.Store(v) }
func (x *Bool) Swap(_ Scheduler, v bool) bool                { return x.v.Swap(v) }
func (x *Bool) CompareAndSwap(_ Scheduler, old, v bool) bool { return x.v.CompareAndSwap(old, v) }

type Pointer[T any] struct{ v unsafe.Pointer }

func (x *Pointer[T]) Init(v *T)               { x.v = unsafe.Pointer(v) }
func (x *Pointer[T]) Load(Scheduler) *T       { return (*T)(atomic.LoadPointer(&x.v)) }
func (x *Pointer[T]) Store(_ Scheduler, v *T) { atomic.StorePointer(&x.v, unsafe.Pointer(v)) }
func (x *Pointer[T]) CompareAndSwap(_ Scheduler, old, v *T) bool {
	return atomic.CompareAndSwapPointer(&x.v, unsafe.Pointer(old), unsafe.Pointer(v))
}

type Mutex struct{ real sync.Mutex }

func (m *Mutex) Lock(Scheduler)   { m.real.Lock() }
func (m *Mutex) Unlock(Scheduler) { m.real.Unlock() }

// Parker is too rarely used to matter.
type Parker struct{ real hooked.Parker }

func (p *Parker) Park(Scheduler)   { p.real.Park(nil) }
func (p *Parker) Unpark(Scheduler) { p.real.Unpark(nil) }
