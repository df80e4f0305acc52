package native

import "unsafe"

// This file and stdpatch's _source/runtime/network.go declare the same variable.

// The descriptors that are in memory have numbers that no real one has.
const firstDescriptor, descriptorNumbers = 0x6e00_0000, 1 << 24

// systemCall is a call of the kernel. Each argument is the sum of its word and its
// pointer. The pointers are into the caller's stack, so they must never reach the heap.
type systemCall struct {
	trap     uintptr
	words    [6]uintptr
	pointers [6]unsafe.Pointer
}

// networkHooks stays zero on the systems whose sockets are not modelled.
//
//go:linkname networkHooks heddle.network
var networkHooks struct {
	traps   [512]bool // the calls that reach syscall whatever their first argument
	syscall func(g *goroutine, call systemCall) (result, errno uintptr)
	poll    func(g *goroutine, e pollEvent, d *descriptor, mode int, duration int64, semaphore *uint32) pollAnswer
	pipe    func(g *goroutine)
}

// descriptor is the heddleDescriptor of package internal/poll: part of each FD, which
// is what a net.Conn or an os.File has.
type descriptor struct {
	run      uint64 // that opened it
	number   int
	inMemory bool
	_        bool
	file     interface {
		HeddleUnlock()
		Close() error
	}
	record *pollRecord
}

// pollEvent is what package internal/poll is about to do with a descriptor.
type pollEvent uint8

const (
	opens pollEvent = iota
	// The start of a call.
	reads
	writes
	looks // any other call, which needs only that the descriptor is open
	shutsDown
	closes
	times
	// What the runtime would be asked.
	setsDeadline
	prepares
	waits
	acquires
	releases
)

// pollAnswer is a code of the runtime's poller, or else notOurs.
type pollAnswer int

const (
	notOurs pollAnswer = iota - 1 // the real code is to go on
	pollOK
	pollClosing
	pollTimeout
)

// The modes of a pollEvent. A deadline may be set for their sum.
const readMode, writeMode int = 'r', 'w'
