package runtime

import "unsafe"

// This file and netabi.go of package native declare the same variable.

// The descriptors that are in memory have numbers that no real one has.
const heddleFirstDescriptor, heddleDescriptors = 0x6e00_0000, 1 << 24

// heddleCall is a system call. Each argument is the sum of its word and its
// pointer. One that points into the stack is a pointer, and so moves with it.
type heddleCall struct {
	trap     uintptr
	words    [6]uintptr
	pointers [6]unsafe.Pointer
}

// What native sets, on the systems for which it has a network.
//
//go:linkname heddleNetwork heddle.network
var heddleNetwork struct {
	traps   [512]bool // the calls that it answers whatever their first argument
	syscall func(t *heddleThread, call heddleCall) (result, errno uintptr)
	poll    func(t *heddleThread, event uint8, descriptor unsafe.Pointer, mode int, duration int64, semaphore *uint32) int
	pipe    func(t *heddleThread)
}

// heddleHasNetwork reports whether the caller's sockets are in memory.
//
//go:linkname heddleHasNetwork
func heddleHasNetwork() bool { return getg().heddleActive() && heddleNetwork.syscall != nil }

// heddleTraps reports whether heddleSyscall is to take the place of a system call.
//
//go:linkname heddleTraps
//go:nosplit
func heddleTraps(trap, first uintptr) bool {
	if gp := getg(); !gp.heddle.on || gp.m.locks != 0 || heddleNetwork.syscall == nil {
		return false
	}
	return first-heddleFirstDescriptor < heddleDescriptors || trap < uintptr(len(heddleNetwork.traps)) && heddleNetwork.traps[trap]
}

// heddleSyscall must find the pointers among its arguments before the stack can move.
//
//go:linkname heddleSyscall
//go:nosplit
//go:nocheckptr
func heddleSyscall(trap, a1, a2, a3, a4, a5, a6 uintptr) (result, errno uintptr) {
	gp := getg()
	var call heddleCall
	call.trap = trap
	call.words[0], call.words[1], call.words[2] = a1, a2, a3
	call.words[3], call.words[4], call.words[5] = a4, a5, a6
	for i := range call.words {
		if word := call.words[i]; gp.stack.lo <= word && word < gp.stack.hi {
			*(*uintptr)(unsafe.Pointer(&call.pointers[i])) = word
			call.words[i] = 0
		}
	}
	return heddleAnswer(&call)
}

//go:noinline
//go:yeswritebarrierrec
func heddleAnswer(call *heddleCall) (result, errno uintptr) {
	gp := getg()
	result, errno = heddleNetwork.syscall(gp.heddleIn(), *call)
	gp.heddleOut()
	return result, errno
}

// heddlePoll tells native of an event on a descriptor, whose record starts with the
// number of the run that opened it. The answer is negative if the real code is to go on.
//
//go:linkname heddlePoll
func heddlePoll(event uint8, descriptor unsafe.Pointer, mode int, duration int64, semaphore *uint32) (answer int) {
	gp := getg()
	if !heddleHasNetwork() {
		if run := *(*uint64)(descriptor); gp.heddle.thread == nil && run > heddleTouchedFromOutside.Load() {
			heddleTouchedFromOutside.Store(run)
		}
		return -1
	}
	answer = heddleNetwork.poll(gp.heddleIn(), event, descriptor, mode, duration, semaphore)
	gp.heddleOut()
	return answer
}

// heddleOpensPipe reports whether the pipe that the caller opens next will be in memory.
//
//go:linkname heddleOpensPipe
func heddleOpensPipe() bool {
	if !heddleHasNetwork() {
		return false
	}
	gp := getg()
	heddleNetwork.pipe(gp.heddleIn())
	gp.heddleOut()
	return true
}
