package op

import (
	"sync/atomic"
	"unsafe"
)

// The bits of a lock's word.
const (
	Locked = 1 // held by a writer, or claimed by one that waits for readers
	Reader = 2 // added once for each reader
)

// Condition is what a waiting operation needs of the 32-bit word it waits on.
// The zero Condition always holds.
type Condition struct {
	Test  Test
	Value uint32
}

// Test is how a Condition compares the word with its Value.
type Test uint8

// The tests of a Condition.
const (
	Always  Test = iota
	NoneSet      // word&Value == 0
	AnySet       // word&Value != 0
	Past         // the word, a counter that may wrap, has passed Value
)

// Ticket is a place in the queue of a condition variable. It is what the
// address of a CondWait step of package sched points to.
type Ticket struct {
	Served *atomic.Uint32
	Number uint32
}

// Waits reports whether an operation of package sched has a condition.
func Waits(o Op) bool {
	const set = 1<<Lock | 1<<RLock | 1<<Drain | 1<<Park | 1<<Join | 1<<CondWait
	return uint64(set)>>(o&63)&1 != 0
}

// Guard returns the word that an operation of package sched waits on, and the
// condition that it waits for.
func Guard(o Op, addr unsafe.Pointer) (unsafe.Pointer, Condition) {
	switch o {
	case Lock, RLock:
		return addr, Condition{NoneSet, Locked}
	case Drain:
		return addr, Condition{NoneSet, ^uint32(Locked)}
	case Park, Join:
		return addr, Condition{AnySet, ^uint32(0)}
	case CondWait:
		ticket := (*Ticket)(addr)
		return unsafe.Pointer(ticket.Served), Condition{Past, ticket.Number}
	}
	return addr, Condition{}
}

// Accepts reports whether c is true of word.
func (c Condition) Accepts(word uint32) bool {
	switch c.Test {
	case NoneSet:
		return word&c.Value == 0
	case AnySet:
		return word&c.Value != 0
	case Past:
		return int32(word-c.Value) > 0
	}
	return true
}
