// Package op names the operations at which a goroutine can be switched out.
package op

import (
	"sync/atomic"
	"unsafe"
)

// Op is the operation of one step: a kind in the low byte and, for an atomic,
// the type of its word in the high byte.
type Op uint16

// The kinds of step.
const (
	Start  Op = iota // a new goroutine begins
	Resume           // a goroutine that was woken goes on
	Yield
	Spawn // noted beside a step, never a step itself
	Exit  // noted beside a step, never a step itself
	Join

	Load
	Store
	Swap
	CAS
	Add
	And
	Or

	Lock
	TryLock
	Unlock
	RLock
	TryRLock
	RUnlock
	Drain // a writer waits for the readers of its lock to leave

	Park
	Unpark
	CondEnter // a goroutine joins a condition's waiters
	CondWait
	Signal
	Broadcast
	Acquire // of a semaphore
	Release // of a semaphore
	GroupAdd
	GroupDone
	GroupWait
	Once

	Send
	Receive
	Close
	Len
	Select

	Now
	Sleep
	TimerSet
	TimerStop
	TimerFire
	IO // a call on a file, or a line of a log

	Invoke // a recorded call starts; noted beside its first step
	Return // a recorded call ends; noted beside its last step

	Read  // of plain memory
	Write // of plain memory

	Bind // of a socket to an address, as in net.Listen
	Dial
	Accept
	SocketRead // of a socket or a pipe, as are the next three
	SocketWrite
	SocketClose // of one direction or both
	Deadline
	Fault // of the network; noted beside a step, never a step itself

	kinds
)

// The types of an atomic's word. One is added to the kind, as in Load|Int64.
const (
	Bool Op = (iota + 1) << 8
	Int32
	Uint32
	Int64
	Uint64
	Pointer
)

var names = [kinds]string{
	Start: "start", Resume: "resume", Yield: "yield", Spawn: "go", Exit: "exit", Join: "join",
	Load: "load", Store: "store", Swap: "swap", CAS: "cas", Add: "add", And: "and", Or: "or",
	Lock: "lock", TryLock: "trylock", Unlock: "unlock",
	RLock: "rlock", TryRLock: "tryrlock", RUnlock: "runlock", Drain: "drain",
	Park: "park", Unpark: "unpark",
	CondEnter: "enqueue", CondWait: "wait", Signal: "signal", Broadcast: "broadcast",
	Acquire: "acquire", Release: "release",
	GroupAdd: "wg.add", GroupDone: "wg.done", GroupWait: "wg.wait", Once: "once",
	Send: "send", Receive: "receive", Close: "close", Len: "len", Select: "select",
	Now: "now", Sleep: "sleep", TimerSet: "set", TimerStop: "stop", TimerFire: "fire",
	IO: "io", Invoke: "call", Return: "return", Read: "read", Write: "write",
	Bind: "bind", Dial: "dial", Accept: "accept from", SocketRead: "read from", SocketWrite: "write to", SocketClose: "close",
	Deadline: "set the deadline of", Fault: "fault",
}

// Kind returns o without the type of its word.
func Kind(o Op) Op { return o & 0xff }

// Word returns the type of o's word, or zero if o has none.
func Word(o Op) Op { return o &^ 0xff }

// String returns the name that reports use for the operation.
func (o Op) String() string {
	if Kind(o) >= kinds {
		return "unknown"
	}
	return names[Kind(o)]
}

// ReadOnly reports whether the operation never changes its object, so that
// the order of two such operations does not matter.
func (o Op) ReadOnly() bool {
	const set = 1<<Start | 1<<Resume | 1<<Yield | 1<<Join | 1<<Load | 1<<Len | 1<<Now | 1<<GroupWait | 1<<Read
	return uint64(set)>>(Kind(o)&63)&1 != 0
}

// Ready reports whether an operation of package sched on the word at addr
// would go ahead without waiting.
func (o Op) Ready(addr unsafe.Pointer) bool {
	word, c := Guard(o, addr)
	return c.Test == Always || c.Accepts(atomic.LoadUint32((*uint32)(word)))
}
