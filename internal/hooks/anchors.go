package hooks

import "slices"

// anchors holds the anchors of each package, by import path.
var anchors = map[string][]anchor{
	"runtime":       slices.Concat(goroutineAnchors, channelAnchors, waitAnchors, timeAnchors, randomAnchors, outsideAnchors),
	"sync/atomic":   atomicAnchors(),
	"internal/sync": mutexAnchors,
	"sync":          syncAnchors,
	"testing":       testingAnchors,

	"net": {
		abandons("socket", "opens a socket"),
		abandons("Resolver.lookupIPAddr", "uses the network"),
	},
	// These come before the descriptor is locked. A write to a pipe, as standard
	// output may be, waits only until its reader catches up.
	"internal/poll": {
		{Name: "FD.readLock", Prologue: `if fd.pd.pollable() { heddleAbandon("waits for input") }`},
		{Name: "FD.writeLock", Prologue: `if !fd.isFile { heddleAbandon("writes to a socket") }`},
	},
	"os": append([]anchor{
		{Name: "Exit", Prologue: "heddleExitProcess(code)"},
		abandons("Pipe", "opens a pipe of the operating system"),
		abandons("StartProcess", "starts a process"),
		muted("nextRandom"), // temporary names must differ from run to run
	}, outputAnchors...),
	"os/signal": {abandons("Notify", "waits for signals")},
}

var goroutineAnchors = []anchor{
	{Name: "g", Fields: "heddle heddleState"},
	{Name: "newproc", Prologue: "if getg().heddle.on && heddleGo(fn, sys.GetCallerPC()) { return }"},
	{Name: "Gosched", Prologue: "if getg().heddle.on && heddleGosched(sys.GetCallerPC()) { return }"},
	{Name: "coroswitch", Prologue: "if getg().heddle.thread != nil { heddlePull(c); return }"},
	{Name: "coroexit", Prologue: "if getg().heddle.thread != nil { heddleHandOver(c) }"},
	{Name: "NumGoroutine", Prologue: "if n := heddleNumGoroutine(); n > 0 { return n }"},
	{Name: "tracebackothers", Prologue: "if me.heddle.on { heddleTraceback(me); return }"},
	// An allocation may start a collection, which starts workers and waits for them.
	muted("gcBgMarkStartWorkers"),
}

var channelAnchors = []anchor{
	{Name: "hchan", Fields: "heddleRun uint64"},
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
	{Name: "time_runtimeNow", Prologue: "if wall, mono := heddleNow(); mono != 0 { return wall / 1e9, int32(wall % 1e9), mono }"},
	{Name: "time_runtimeNano", Prologue: "if _, mono := heddleNow(); mono != 0 { return mono }"},
	{Name: "timeSleep", Prologue: "if heddleSleep(ns) { return }"},
	{Name: "newTimer", Prologue: "if t := heddleNewTimer(&when, period, f, arg, c); t != nil { return t }"},
	{Name: "stopTimer", Prologue: "if pending, ok := heddleSetTimer(t, 0, 0); ok { return pending }"},
	{Name: "resetTimer", Prologue: "if pending, ok := heddleSetTimer(t, when, period); ok { return pending }"},
}

var randomAnchors = []anchor{
	{Name: "rand", Prologue: "if gp := getg(); gp.heddle.on && gp.m.locks == 0 { return heddleRand() }"},
	// The runtime draws from these as it pleases. Only the packages that reach
	// them by linkname are to get the run's stream.
	{Name: "cheaprand", Symbol: "runtime.heddleCheaprand"},
	{Name: "cheaprandn", Symbol: "runtime.heddleCheaprandn"},
	// The keys of the hash functions are drawn between these two calls.
	{Name: "cpuinit", Prologue: "heddleFixedKeys = true"},
	{Name: "mrandinit", Prologue: "if heddleFixedKeys { heddleFixedKeys = false }"},
	{Name: "bootstrapRand", Prologue: "if heddleFixedKeys { return heddleNextKey() }"},
}

var outsideAnchors = []anchor{
	abandons("LockOSThread", "locks a goroutine to its thread"),
	abandons("GC", "runs the garbage collector"),
	abandons("synctestRun", "uses testing/synctest"),
	// A goroutine with frames of C on its stack can neither be switched nor ended.
	muted("cgocallbackg1"),
}

var mutexAnchors = []anchor{
	steps("Mutex.Lock", "heddleOpLock", "m", "m", "0"),
	steps("Mutex.TryLock", "heddleOpTryLock", "m", "m", "0"),
	steps("Mutex.Unlock", "heddleOpUnlock", "m", "m", "0"),
}

var syncAnchors = []anchor{
	steps("RWMutex.Lock", "heddleOpLock", "rw", "&rw.readerCount", "0"),
	steps("RWMutex.TryLock", "heddleOpTryLock", "rw", "&rw.readerCount", "0"),
	steps("RWMutex.Unlock", "heddleOpUnlock", "rw", "&rw.readerCount", "0"),
	steps("RWMutex.RLock", "heddleOpRLock", "rw", "&rw.readerCount", "0"),
	steps("RWMutex.TryRLock", "heddleOpTryRLock", "rw", "&rw.readerCount", "0"),
	steps("RWMutex.RUnlock", "heddleOpRUnlock", "rw", "&rw.readerCount", "0"),
	steps("WaitGroup.Add", "heddleOpGroupAdd", "wg", "&wg.state", "delta"),
	steps("WaitGroup.Wait", "heddleOpGroupWait", "wg", "&wg.state", "0"),
	muted("copyChecker.check"),
	{Name: "Once.Do", Prologue: "if o.heddleDo(f) { return }"},
	{Name: "OnceFunc", Prologue: "if !heddleInRun() { g := f; f = func() { defer heddleEndLasting(heddleLasting(nil)); g() } }"},
	{Name: "OnceValue", Prologue: "if !heddleInRun() { g := f; f = func() T { defer heddleEndLasting(heddleLasting(nil)); return g() } }"},
	{Name: "OnceValues", Prologue: "if !heddleInRun() { g := f; f = func() (T1, T2) { defer heddleEndLasting(heddleLasting(nil)); return g() } }"},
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

// muted runs a function with the hooks off.
func muted(name string) anchor {
	return anchor{Name: name, Prologue: "if heddleMute() { defer heddleLeave() }"}
}

// abandons ends a run that calls the function, because the test does what.
func abandons(name, what string) anchor {
	return anchor{Name: name, Prologue: `heddleAbandon("` + what + `")`}
}
