// Package treiber is a lock-free stack (Treiber, 1986) that reuses its nodes, and
// a twin that reuses them too soon.
package treiber

import "github.com/heddle-go/heddle/sched"

// Stack is a last-in, first-out stack for any number of goroutines.
type Stack[T any] struct {
	s       sched.Scheduler
	top     sched.Pointer[node[T]]
	spare   sched.Pointer[node[T]] // for the next Push
	popping sched.Int32            // calls of Pop that are under way
}

type node[T any] struct {
	value T
	next  sched.Pointer[node[T]]
}

// New returns an empty stack. With a nil scheduler it runs on real goroutines.
func New[T any](s sched.Scheduler) *Stack[T] { return &Stack[T]{s: s} }

// Push puts value on top.
func (st *Stack[T]) Push(value T) {
	n := st.spare.Swap(st.s, nil)
	if n == nil {
		n = new(node[T])
	}
	n.value = value
	for {
		top := st.top.Load(st.s)
		n.next.Store(st.s, top)
		if st.top.CompareAndSwap(st.s, top, n) {
			return
		}
	}
}

// Pop takes the top value, if there is one.
func (st *Stack[T]) Pop() (value T, ok bool) {
	st.popping.Add(st.s, 1)
	n := st.unlink()
	others := st.popping.Add(st.s, -1)
	if n == nil {
		return value, false
	}
	value = n.value
	if others == 0 { // no other Pop can still be looking at n
		st.spare.CompareAndSwap(st.s, nil, n)
	}
	return value, true
}

// unlink removes the top node, and returns it or nil.
func (st *Stack[T]) unlink() *node[T] {
	for {
		top := st.top.Load(st.s)
		if top == nil {
			return nil
		}
		if st.top.CompareAndSwap(st.s, top, top.next.Load(st.s)) {
			return top
		}
	}
}
