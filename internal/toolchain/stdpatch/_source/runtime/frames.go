package runtime

import (
	"internal/abi"
	"internal/bytealg"
	"internal/stringslite"
	"unsafe"
)

// A program that asks for a stack gets the one that it would under go test. Heddle's
// own frames show only to Heddle's own code, and in the dump of a crash.

// heddleEntry returns where the code of f starts.
func heddleEntry(f func()) uintptr { return **(**uintptr)(unsafe.Pointer(&f)) }

// heddleOwns reports whether the function with this name is one that Heddle puts
// between those of a program: the machine's, the harness's, or one that it has added
// to the standard library.
func heddleOwns(name string) bool {
	internal, _ := stringslite.CutSuffix(funcname(findfunc(heddleEntry(heddleOn.begin))), "machine/native.begin")
	if rest, ok := stringslite.CutPrefix(name, internal); ok {
		return stringslite.HasPrefix(rest, "machine/native.") || stringslite.HasPrefix(rest, "harness/gotest.")
	}
	for _, mark := range [...]string{".heddle", ".Heddle", ".(*heddle"} {
		if i := stringslite.Index(name, mark); i >= 0 {
			pkg, _, _ := stringslite.Cut(name[:i+1], ".")
			return heddlePatches(pkg) && bytealg.IndexByteString(name[len(pkg):i], '/') < 0
		}
	}
	return false
}

// heddlePatches reports whether pkg is in a tree of the standard library that has added functions.
func heddlePatches(pkg string) bool {
	switch tree, _, _ := stringslite.Cut(pkg, "/"); tree {
	case "runtime", "internal", "sync", "testing", "time", "os", "net", "syscall", "reflect":
		return true
	}
	return false
}

// heddleShown holds return addresses that are known not to be Heddle's.
var heddleShown [512]uintptr

// heddleOwnsCall is heddleOwns for a result of callers.
func heddleOwnsCall(pc uintptr) bool {
	known := &heddleShown[pc%uintptr(len(heddleShown))]
	if *known == pc {
		return false
	}
	if f := findfunc(pc - 1); f.valid() {
		inlined, frame := newInlineUnwinder(f, pc-1)
		if heddleOwns(inlined.srcFunc(frame).name()) {
			return true
		}
	}
	*known = pc
	return false
}

// heddleCallers is callers for Caller and Callers.
//
//go:noinline
func heddleCallers(skip int, pcs []uintptr) int {
	skip = max(skip, 0)
	if !getg().heddle.on {
		return callers(max(skip+1, skip), pcs)
	}
	var few [64]uintptr
	// Enough for the frames that are wanted, and for some of Heddle's among them.
	all := few[:min(min(skip, len(few))+len(pcs)+2, len(few))]
	for {
		walked := callers(1, all)
		shown := heddleWithoutOwn(all[:walked])
		shown = shown[min(skip, len(shown)):]
		if walked < len(all) || len(shown) >= len(pcs) {
			return copy(pcs, shown)
		}
		all = make([]uintptr, 4*len(all))
	}
}

// heddleWithoutOwn drops Heddle's frames from a stack that starts at Caller or
// Callers, unless it is Heddle that asks.
func heddleWithoutOwn(stack []uintptr) []uintptr {
	if len(stack) > 1 && heddleOwnsCall(stack[1]) {
		return stack
	}
	kept := stack[:0]
	for _, pc := range stack {
		if !heddleOwnsCall(pc) {
			kept = append(kept, pc)
		}
	}
	return kept
}

// heddleDumps reports whether the stack that is being printed is for a program's call of Stack.
func heddleDumps() bool {
	g0 := getg()
	return g0.writebuf != nil && g0.m.curg != nil && g0.m.curg.heddle.on
}

// heddleTestCreator is the go statement that starts the tests of package testing.
var heddleTestCreator uintptr

// heddleNoteTestCreator is called by an ordinary test.
//
//go:linkname heddleNoteTestCreator
func heddleNoteTestCreator() { heddleTestCreator = getg().gopc }

// heddlePrintCreator names package testing as the creator of a goroutine that Heddle
// has started for a test, and reports whether gp is one.
func heddlePrintCreator(gp *g) bool {
	creator := findfunc(gp.gopc)
	if heddleTestCreator == 0 || !creator.valid() || !heddleOwns(funcname(creator)) {
		return false
	}
	printcreatedby1(findfunc(heddleTestCreator), heddleTestCreator, gp.parentGoid)
	return true
}

// heddleTraceback prints the other goroutines of me's run that are in the program's
// code, and no more, so that a test that looks for leaks does not find Heddle's own.
func heddleTraceback(me *g) {
	forEachGRace(func(gp *g) {
		t := gp.heddle.thread
		if gp == me || t == nil || t.run != me.heddle.thread.run {
			return
		}
		if gp.sched.pc == gp.startpc {
			heddlePrintUnstarted(gp)
		} else if heddleInProgram(gp) {
			state, top := heddleWaitOf(gp)
			print("\ngoroutine ", gp.goid, " [", state, "]:\n")
			if top != "" {
				heddlePrintFrame(top, findfunc(abi.FuncPCABIInternal(semacquire1)))
			}
			traceback(^uintptr(0), ^uintptr(0), 0, gp)
		}
	})
}

func heddlePrintUnstarted(gp *g) {
	if gp.heddle.start == nil {
		return
	}
	f := findfunc(heddleEntry(gp.heddle.start))
	if name := funcname(f); !heddleOwns(name) {
		print("\ngoroutine ", gp.goid, " [runnable]:\n")
		heddlePrintFrame(name, f)
		printcreatedby(gp)
	}
}

func heddlePrintFrame(name string, at funcInfo) {
	file, line := funcline(at, at.entry())
	printFuncName(name)
	print("(...)\n\t", file, ":", line, "\n")
}

// heddleInProgram reports whether a dump of gp would show any frame.
func heddleInProgram(gp *g) bool {
	var pcs [32]uintptr
	n := gcallers(gp, 0, pcs[:])
	for _, pc := range pcs[:n] {
		if !heddleInRuntime(pc) && !heddleOwnsCall(pc) {
			return true
		}
	}
	return n == len(pcs)
}

// heddleWaitOf returns the state that gp would be in under go test. Top is the function
// that it would wait in, if it has been stopped short of that.
func heddleWaitOf(gp *g) (state, top string) {
	op, waits := heddleOn.pending(gp.heddle.thread)
	switch {
	case !waits:
		return "runnable", ""
	case gp.heddle.parked:
		return gp.heddle.waitsFor.String(), ""
	case op == heddleOpSleep:
		return "sleep", ""
	case op == heddleOpLock, op == heddleOpOnce:
		return "sync.Mutex.Lock", "internal/sync.runtime_SemacquireMutex"
	case op == heddleOpRLock:
		return "sync.RWMutex.RLock", "sync.runtime_SemacquireRWMutexR"
	case op == heddleOpDrain:
		return "sync.RWMutex.Lock", ""
	case op == heddleOpCondWait:
		return "sync.Cond.Wait", ""
	case op == heddleOpGroupWait:
		return "sync.WaitGroup.Wait", "sync.runtime_SemacquireWaitGroup"
	case op == heddleOpYield:
		return "synctest.Wait (durable)", ""
	}
	return "IO wait", "internal/poll.runtime_pollWait"
}
