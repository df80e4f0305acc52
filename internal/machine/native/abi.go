package native

import (
	"errors"
	"fmt"
	"sync/atomic"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// The ABI between this package and the patched runtime is a few variables. This
// file and stdpatch's _source/runtime/abi.go both declare them, and the linker
// makes each pair one. In an ordinary build they stay zero. Whoever changes
// their layout or meaning raises the protocol in both files.
const protocol = 3

//go:linkname runtimeProtocol heddle.protocol
var runtimeProtocol int

// touchedFromOutside is the last run that a goroutine outside it was seen to touch.
//
//go:linkname touchedFromOutside heddle.intruded
var touchedFromOutside atomic.Uint64

// fromC is what the runtime has seen of C.
//
//go:linkname fromC heddle.c
var fromC struct {
	calledAt  uintptr       // the return address of a run's last call of C
	callbacks atomic.Uint32 // how often a thread of C's own has called Go
}

// Hooked returns nil if this binary's runtime has the hooks that a Machine needs.
func Hooked() error {
	switch runtimeProtocol {
	case protocol:
		return nil
	case 0:
		return errors.New("this binary was not built by heddle test")
	}
	return fmt.Errorf("the heddle command speaks protocol %d, and the Heddle in go.mod speaks %d: install the same version of both", runtimeProtocol, protocol)
}

// The runtime's own records, which only it looks into.
type (
	realG     unsafe.Pointer
	realTimer unsafe.Pointer
)

// selectCase is the runtime's record of one case of a select.
type selectCase struct{ channel, _ unsafe.Pointer }

// answer tells a hooked function of package sync whether it took a step.
type answer uint8

const (
	stepped       answer = iota + 1
	noStep               // the standard library called it for its own ends
	admitsReaders        // see admit.go
)

// channelState is what a send or a receive would find.
type channelState uint8

const (
	canProceed channelState = 1 << iota
	closed                  // and empty
	outsiderWaits
)

// event is something rare that a goroutine is about to do.
type event uint8

const (
	usesFile event = iota
	setsFinalizer
	watchesMemory
	readsFileTime
	readsMemStats
	readsHeapMetrics
	readsMetrics
	readsHeapProfile
	readsGoroutineProfile
	keepsOneProcessor
	collects
	countsGoroutines
	rangesSyncMap
	failsTest
	entersBubble
	waitsInBubble
	leavesBubble
	usesPath
	logs
	endsTest
	pins
	stopsOldTimer
	findsFreshTick
)

// purpose is what a random number is drawn for.
type purpose uint8

const (
	forCaller purpose = iota // the calling function decides
	forHash
	forOrder
	forSecret
	forTrie
)

// mapSeed is the seed of every map.
const mapSeed = 0x243f6a88

// mapKey is a key of a map that is being put in order.
type mapKey struct {
	hash      uintptr
	_         int32
	addressed bool // its hash depends on an address
}

// ignoredTable is the runtime's heddleIgnored.
type ignoredTable [4096]uintptr

// hooks is what the runtime calls. It does so with the hooks off, and in the
// engine's race context. A hook that returns a goroutine is switched to it.
type hooks struct {
	begin      func()
	spawn      func(g *goroutine, f *frame, child realG, site uintptr) *goroutine
	atomic     func(g *goroutine, f *frame, o op.Op, addr unsafe.Pointer) *goroutine
	sync       func(g *goroutine, f *frame, o op.Op, object, word unsafe.Pointer, argument int) answer
	drain      func(g *goroutine, semaphore *uint32)
	pool       func(g *goroutine, f *frame, pool unsafe.Pointer, put any) (any, bool)
	yield      func(g *goroutine) *goroutine
	channel    func(g *goroutine, f *frame, o op.Op, c unsafe.Pointer, block bool)
	choose     func(g *goroutine, f *frame, cases []selectCase, sends int, block bool)
	block      func(g *goroutine) *goroutine
	wake       func(g, other *goroutine)
	now        func(g *goroutine, f *frame) (wall, mono int64)
	sleep      func(g *goroutine, duration int64) *goroutine
	newTimer   func(g *goroutine, real realTimer, c unsafe.Pointer) *timer
	setTimer   func(g *goroutine, t *timer, when, period int64) bool
	random     func(g *goroutine, f *frame, p purpose) uint64
	assign     func(g *goroutine, hash uintptr)
	order      func(g *goroutine, keys []mapKey, draw uint64)
	notice     func(g *goroutine, f *frame, e event) (handled bool)
	goroutines func(g *goroutine) int
	pending    func(g *goroutine) (o op.Op, waits bool) // on the system stack
	fail       func(g *goroutine, message string, exitCode int)
	abandon    func(g *goroutine, what string)

	access     func(g *goroutine, f *frame, pc, at uintptr, shared unsafe.Pointer, size uintptr, write bool) (step bool)
	accessStep func(g *goroutine)
}

//go:linkname installed heddle.on
var installed hooks

func install() {
	installed = hooks{
		begin: begin, spawn: onSpawn, atomic: onAtomic, sync: onSync, drain: onDrain, pool: onPool,
		yield: onYield, channel: onChannel, choose: onSelect, block: onBlock, wake: onWake,
		now: onNow, sleep: onSleep, newTimer: onNewTimer, setTimer: onSetTimer,
		pending: onPending,
		random:  onRandom, assign: onAssign, order: onOrder, notice: onNotice,
		goroutines: onNumGoroutine, fail: onFatal, abandon: onAbandon,
		access: onAccess, accessStep: onAccessStep,
	}
	installNetwork()
}

// rt is what the runtime offers.
//
//go:linkname rt heddle.do
var rt struct {
	current  func() *goroutine            // the caller, if its hooks are on
	attach   func(g *goroutine)           // makes g stand for the caller
	create   func(g *goroutine, f func()) // makes a goroutine for g, which begin will give f
	begin    func() (*goroutine, func())
	enter    func() (g *goroutine, on bool) // makes the caller, if it is in a run, as it would be in a hook
	leave    func(on bool)
	mute     func() bool // turns the caller's hooks off, and reports whether they were on
	unmute   func()
	switchTo func(next *goroutine)
	exit     func(next *goroutine) // ends the caller
	kill     func(g *goroutine)    // ends g without its deferred calls
	finish   func()                // ends the run's iterators, and orders its goroutines before the caller
	follow   func(g *goroutine)    // orders g, unless nil, and the goroutines that have ended before the caller
	inspect  func(c unsafe.Pointer, send bool) (state channelState, madeIn uint64, t *timer)
	bubbleOf func(c unsafe.Pointer) uintptr    // the address of the bubble in which c was made, or 0
	makersOf func(c unsafe.Pointer) [2]uintptr // the return addresses of the innermost calls that made c
	panicked func() bool                       // a panic is what runs the caller's deferred calls
	fire     func(t realTimer, late int64)
	nanotime func() int64
	outside  func(visit func(start uintptr)) // visits the goroutines that are in no run
	goid     func(g *goroutine) uint64
	threads  func() int // how many the runtime has started
	collect  func()     // waits for the end of a garbage collection that is under way
	// memory says whether plain accesses reach the hooks, where the size of the heap is
	// kept, and gives a program counter in each file that is built only without the tag race.
	memory func() (visible bool, heap *uint64, noRaceFiles []uintptr)
}

// detector is the race detector, if the binary has it.
//
//go:linkname detector heddle.race
var detector struct {
	count    func() int
	reportTo func(fd uintptr)
	forget   func(addr uintptr) // lets a race on addr be reported again
	// write tells of a write that the caller's goroutine makes in the function at pc.
	write func(addr unsafe.Pointer, callerPC, pc uintptr)
}
