package runtime

import (
	"internal/runtime/sys"
	"unsafe"
)

// heddleIgnored says at which program counters native wants to hear of no access.
// An entry holds the counter, xored with the key of the goroutine that it is for.
// One call, as of copy, may both read and write, so for a write the counter is one higher.
type heddleIgnored [4096]uintptr

// heddleWants reports whether native is to hear of an access that the code at pc makes.
func (gp *g) heddleWants(pc uintptr, write bool) bool {
	if !gp.heddle.on {
		return false
	}
	if write {
		pc++
	}
	t := gp.heddle.thread
	t.untilPoll--
	return t.untilPoll < 0 || t.key != 0 && t.ignored[pc%uintptr(len(t.ignored))] != pc^t.key
}

// heddleAccess tells native of an access. A size of 0 is that of one word, of any type.
//
// The caller may hold an address of its stack in a uintptr, as it computes a
// pointer or calls the system. So the stack moves only if the access is a step.
//
//go:nosplit
//go:noinline
//go:yeswritebarrierrec
func heddleAccess(addr unsafe.Pointer, size uintptr, write bool, pc uintptr) {
	gp := getg()
	if gp.m.locks != 0 {
		return
	}
	at := uintptr(addr)
	if firstmoduledata.covctrs <= at && at < firstmoduledata.ecovctrs {
		gp.heddle.thread.untilPoll++ // the counters of -cover race on purpose, and count for nothing
		return
	}
	shared := noescape(addr)
	if at < minLegalPointer || gp.stack.lo <= at && at < gp.stack.hi {
		if gp.heddle.thread.untilPoll >= 0 {
			return
		}
		shared = nil
	}
	frame := getfp()
	var step bool
	systemstack(func() {
		step = heddleOn.access(gp.heddle.thread, *(*unsafe.Pointer)(unsafe.Pointer(&frame)), pc, at, shared, size, write)
	})
	if step {
		heddleAccessStep()
	}
}

//go:noinline
func heddleAccessStep() {
	gp := getg()
	heddleOn.accessStep(gp.heddleIn())
	gp.heddleOut()
}

// heddleRange is for the runtime's own functions that copy the program's memory.
//
//go:linkname heddleRange
//go:nosplit
func heddleRange(addr unsafe.Pointer, size uintptr, write bool, pc uintptr) {
	if getg().heddleWants(pc, write) && size > 0 {
		heddleAccess(addr, size, write, pc)
	}
}

// heddleUseMap treats a whole map as its first byte, as the race detector does.
//
//go:linkname heddleUseMap
//go:nosplit
func heddleUseMap(m unsafe.Pointer, write bool, pc uintptr) {
	if getg().heddleWants(pc, write) {
		heddleAccess(m, 1, write, pc)
	}
}

// heddleNoRaceFiles holds a program counter in each file that is built only without the tag race.
var heddleNoRaceFiles []uintptr

//go:linkname heddleNoRaceFile
func heddleNoRaceFile() { heddleNoRaceFiles = append(heddleNoRaceFiles, sys.GetCallerPC()) }

func heddleMemory() (visible bool, heap *uint64, noRaceFiles []uintptr) {
	return heddleSeesMemory, (*uint64)(unsafe.Pointer(&gcController.heapLive)), heddleNoRaceFiles
}

// heddleAwaitCollection returns when no garbage collection is under way.
func heddleAwaitCollection() {
	if gcphase != _GCoff {
		gcWaitOnMark(work.cycles.Load())
	}
}
