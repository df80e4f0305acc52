package stdpatch

import "slices"

// anchors holds the anchors of each package, by import path.
var anchors = map[string][]anchor{
	"runtime": slices.Concat(processAnchors, goroutineAnchors, channelAnchors, waitAnchors, timeAnchors, randomAnchors, memoryAnchors, uncontrolledAnchors, threadAnchors, frameAnchors, fcntlAnchors, accessAnchors),

	"sync/atomic":   atomicAnchors(),
	"internal/sync": mutexAnchors,
	"sync":          syncAnchors,
	"testing":       slices.Concat(mainAnchors, verdictAnchors, testingAnchors, logAnchors),
	"time":          staleTickAnchors,

	"reflect":               reflectAnchors,
	"internal/runtime/maps": slices.Concat(mapAccessAnchors(), mapAnchors),
	"hash/maphash":          {{Name: "MakeSeed", Prologue: "if s := heddleStartUpDraw(); s != 0 { return Seed{s: s} }"}},
	// Read keeps the rest of a number for the next call, which may be in the next run.
	"math/rand": {{Name: "runtimeSource.read", Prologue: "if heddleInRun() { return read(p, fs, new(int64), new(int8)) }"}},

	"crypto/internal/fips140/drbg": {{Name: "Read", Prologue: "if testingReader == nil && heddleFill(b) { return }"}},

	// On Linux every system call goes through these. Other systems go through cgocall.
	"syscall": slices.Concat([]anchor{
		{Name: "Syscall", Prologue: "heddleUseThread()", With: "syscall_linux.go"},
		{Name: "Syscall6", Prologue: "heddleUseThread()", With: "syscall_linux.go"},
		{Name: "RawSyscall6", Prologue: "heddleUseThread()", With: "syscall_linux.go"},
	}, trapAnchors),

	"net":           netAnchors,
	"internal/poll": slices.Concat(regularFileAnchors, pollAnchors),
	"os": slices.Concat([]anchor{
		notices("fileStat.ModTime", "heddleReadsFileTime"),
		{Name: "Exit", Prologue: "heddleExitProcess(code)"},
		abandons("StartProcess", "starts a process"),
		muted("nextRandom"), // temporary names must differ from run to run
	}, exitAnchors, outputAnchors, pipeAnchors, fileAnchors(), pathAnchors()),
	"os/signal": signalAnchors,
}

var goroutineAnchors = []anchor{
	{Name: "g", Fields: "heddle heddleState"},
	{Name: "newproc", Prologue: "if getg().heddle.on && heddleGo(fn, sys.GetCallerPC()) { return }"},
	{Name: "isSystemGoroutine", Prologue: "if heddleOfRun(gp) { return false }"},
	{Name: "Gosched", Prologue: "if getg().heddle.on && heddleGosched(sys.GetCallerPC()) { return }"},
	{Name: "coro", Fields: "heddleOwned bool"},
	{Name: "newcoro", Rename: "heddleNewcoro"},
	{Name: "corostart", Prologue: "if getg().heddle.killer != nil { heddleDie() }"},
	{Name: "coroswitch", Prologue: "if getg().heddle.thread != nil { heddlePull(c); return }; c.heddleOwned = false"},
	{Name: "coroexit", Prologue: "if getg().heddle.thread != nil { heddleHandOver(c) }"},
	{Name: "NumGoroutine", Prologue: "if n := heddleNumGoroutine(); n > 0 { return n }"},
	{Name: "Stack", Prologue: "if all { heddleNotice(heddleCountsGoroutines) }"},
	{Name: "newstack", Prologue: "heddleCheckStack()"},
	{Name: "synctestRun", Prologue: "if heddleBubble(f) { return }"},
	{Name: "synctestWait", Prologue: "if heddleNotice(heddleWaitsInBubble) { return }"},
}

var channelAnchors = []anchor{
	{Name: "hchan", Fields: "heddleRun uint64; heddleBubble uintptr; heddleMakers [2]uintptr"},
	{Name: "makechan", Rename: "heddleMakechan"},
	{Name: "chansend", Prologue: "heddleChannel(heddleOpSend, c, block)"},
	{Name: "chanrecv", Prologue: "heddleChannel(heddleOpReceive, c, block)"},
	{Name: "closechan", Prologue: "heddleChannel(heddleOpClose, c, false)"},
	{Name: "chanlen", Prologue: "heddleChannel(heddleOpLen, c, false)"},
	{Name: "selectgo", Prologue: "heddleSelect(unsafe.Slice(cas0, nsends+nrecvs), nsends, block)"},
	{Name: "block", Prologue: "heddleSelect(nil, 0, true)"},
	{Name: "gopark", Prologue: "if getg().heddle.on && heddlePark(unlockf, lock, reason) { return }"},
	{Name: "goready", Prologue: "if gp.heddle.parked { heddleReady(gp); return }"},
}

var waitAnchors = []anchor{
	steps("notifyListAdd", "heddleOpCondEnter", "l", "&l.notify", "0"),
	steps("notifyListWait", "heddleOpCondWait", "l", "&l.notify", "int(t)"),
	steps("notifyListNotifyOne", "heddleOpSignal", "l", "&l.notify", "bool2int(l.head != nil)"),
	steps("notifyListNotifyAll", "heddleOpBroadcast", "l", "&l.notify", "bool2int(l.head != nil)"),
	{Name: "sync_runtime_SemacquireRWMutex", Prologue: "heddleDrain(addr)"},
}

var timeAnchors = []anchor{
	{Name: "timer", Fields: "heddle unsafe.Pointer"},
	{Name: "time_runtimeNow", Prologue: "if wall, mono := heddleNow(); wall != 0 { return wall / 1e9, int32(wall % 1e9), mono }"},
	{Name: "time_runtimeNano", Prologue: "if now := heddleNano(heddleNow()); now != 0 { return now }"},
	{Name: "nanotime", Symbol: "runtime.heddleNanotime"}, // for the packages that reach it by linkname
	{Name: "timeSleep", Prologue: "if heddleSleep(ns) { return }"},
	{Name: "newTimer", Prologue: "if t := heddleNewTimer(&when, period, f, arg, c); t != nil { return t }"},
	{Name: "stopTimer", Prologue: "if pending, ok := heddleSetTimer(t, 0, 0); ok { return pending }"},
	{Name: "resetTimer", Prologue: "if pending, ok := heddleSetTimer(t, when, period); ok { return pending }"},
}

var randomAnchors = []anchor{
	{Name: "rand", Prologue: "if gp := getg(); gp.heddle.on && gp.m.locks == 0 { return heddleRand() }"},
	// The runtime's own draws from these stay random. Only the packages that reach
	// them by linkname are to get the run's stream.
	{Name: "cheaprand", Symbol: "runtime.heddleCheaprand"},
	{Name: "cheaprandn", Symbol: "runtime.heddleCheaprandn"},
	{Name: "maps_rand", Prologue: "return heddleMapSeed"},
	// The keys of the hash functions are drawn between these two calls.
	{Name: "cpuinit", Prologue: "heddleFixedKeys = true"},
	{Name: "mrandinit", Prologue: "if heddleFixedKeys { heddleFixedKeys = false }"},
	{Name: "bootstrapRand", Prologue: "if heddleFixedKeys { return heddleNextKey() }"},
}

var mapAnchors = []anchor{
	{Name: "Iter.Init", Prologue: "if it.heddleSort(typ, m) { return }; offsets := heddleOffsetsFor(m); rand := offsets.next"},
	{Name: "Iter.Next", Prologue: "if it.dirIdx == heddleSorted { it.heddleNext(); return }"},
	{Name: "runtime_mapassign", Prologue: "heddleAssign(typ, key)"},
	{Name: "runtime_mapassign_fast64ptr", Prologue: "heddleAssignPointer(typ, key)"},
}

var memoryAnchors = []anchor{
	// An allocation may start a collection, which starts workers and waits for them.
	muted("gcBgMarkStartWorkers"),
	{Name: "GC", Prologue: "if heddleNotice(heddleCollects) { return }"},
	{Name: "SetFinalizer", Prologue: "if finalizer != nil && heddleNotice(heddleSetsFinalizer) { return }"},
	{Name: "AddCleanup", Prologue: "if heddleNotice(heddleSetsFinalizer) { return Cleanup{} }"},
	notices("internal_weak_runtime_registerWeakPointer", "heddleWatchesMemory"),
}

var threadAnchors = []anchor{
	{Name: "LockOSThread", Prologue: "if gp := getg(); gp.heddle.on { gp.heddle.pins++; return }"},
	{Name: "UnlockOSThread", Prologue: "if gp := getg(); gp.heddle.on && gp.heddle.pins > 0 { gp.heddle.pins--; return }"},
	notices("procPin", "heddlePins"),
	{Name: "cgocall", Prologue: "heddleUseThread()"},
	// A goroutine with frames of C on its stack can neither be switched nor ended.
	muted("cgocallbackg1"),
}

// verdictAnchors, of package testing, are for what ends a test or a bubble.
var verdictAnchors = []anchor{
	notices("common.Fail", "heddleFailsTest"),
	{Name: "testingSynctestTest", Prologue: "if t.heddle != nil { return t.heddleBubble(f) }"},
}

func fileAnchors() (all []anchor) {
	for _, name := range []string{
		"OpenFile", "openDir", "Stat", "Lstat", "Mkdir", "Remove", "RemoveAll", "Rename", "Link", "Symlink", "Readlink", "Truncate",
		"File.Read", "File.ReadAt", "File.Write", "File.WriteAt", "File.Seek", "File.Stat", "File.Truncate", "File.Close",
	} {
		a := notices(name, "heddleUsesFile")
		if name == "File.Read" || name == "File.Write" || name == "File.Close" { // on a pipe in memory, these have steps of their own
			a.Prologue = "if !f.heddleInMemory() { " + a.Prologue + " }"
		}
		all = append(all, a)
	}
	return all
}

var mutexAnchors = []anchor{
	steps("Mutex.Lock", "heddleOpLock", "m", "m", "0"),
	steps("Mutex.TryLock", "heddleOpTryLock", "m", "m", "0"),
	steps("Mutex.Unlock", "heddleOpUnlock", "m", "m", "0"),
	{Name: "HashTrieMap.initSlow", Prologue: "runtime_rand := ht.heddleSeed"},
}

var syncAnchors = []anchor{
	steps("RWMutex.Lock", "heddleOpLock", "rw", "&rw.readerCount", "0"),
	steps("RWMutex.TryLock", "heddleOpTryLock", "rw", "&rw.readerCount", "0"),
	rwUnlockAnchor,
	steps("RWMutex.RLock", "heddleOpRLock", "rw", "&rw.readerCount", "0"),
	steps("RWMutex.TryRLock", "heddleOpTryRLock", "rw", "&rw.readerCount", "0"),
	steps("RWMutex.RUnlock", "heddleOpRUnlock", "rw", "&rw.readerCount", "0"),
	steps("WaitGroup.Add", "heddleOpGroupAdd", "wg", "&wg.state", "delta"),
	steps("WaitGroup.Wait", "heddleOpGroupWait", "wg", "&wg.state", "0"),
	muted("copyChecker.check"),
	{Name: "Once.doSlow", Prologue: "if o.heddleDo(f) { return }"},
	notices("Map.Range", "heddleRangesSyncMap"),
	{Name: "Once.Do", Prologue: "if heddleInRun() { o.doSlow(f); return }"},
	{Name: "OnceFunc", Prologue: "if !heddleInRun() { g := f; f = func() { defer heddleEndSetUp(heddleBeginSetUp(nil, heddleCode(g))); g() } }"},
	{Name: "OnceValue", Prologue: "if !heddleInRun() { g := f; f = func() T { defer heddleEndSetUp(heddleBeginSetUp(nil, heddleCode(g))); return g() } }"},
	{Name: "OnceValues", Prologue: "if !heddleInRun() { g := f; f = func() (T1, T2) { defer heddleEndSetUp(heddleBeginSetUp(nil, heddleCode(g))); return g() } }"},
	{Name: "Pool.Get", Prologue: "if x, ok := p.heddleGet(); ok { return x }"},
	{Name: "Pool.Put", Prologue: "if x != nil && p.heddlePut(x) { return }"},
}

// steps makes a function one step on an object, whose state is in word. The
// step is granted only when the function would not wait, and its real code then
// runs with the hooks off.
func steps(name, op, object, word, argument string) anchor {
	call := "heddleEnter(" + op + ", unsafe.Pointer(" + object + "), unsafe.Pointer(" + word + "), " + argument + ")"
	return anchor{Name: name, Prologue: "if " + call + " != heddleOutside { defer heddleLeave() }"}
}

// notices tells the run of each call of a function.
func notices(name, event string) anchor {
	return anchor{Name: name, Prologue: "heddleNotice(" + event + ")"}
}

// muted runs a function with the hooks off.
func muted(name string) anchor {
	return anchor{Name: name, Prologue: "if heddleMute() { defer heddleLeave() }"}
}

// abandons ends a run that calls the function. The reason given is "the test " + what.
func abandons(name, what string) anchor {
	return anchor{Name: name, Prologue: `heddleAbandon("` + what + `")`}
}
