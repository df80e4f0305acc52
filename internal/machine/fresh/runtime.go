package fresh

import _ "unsafe" // for linkname

// ServeVariable, in the environment of a test binary that heddle test has built, puts
// off the initializers of the code under test until FinishStart.
const ServeVariable = "HEDDLE_TEST_SERVE"

// rt is shared with the patched runtime, whose _source/runtime/process.go declares it too.
//
//go:linkname rt heddle.process
var rt struct {
	finishStart func()
	counters    func() []uint32

	lastRun        bool
	startedProcess bool
	onLook         func()
	onExit         func(status int) int
}

// FinishStart runs the initializers that were put off, and then the main function.
func FinishStart() { rt.finishStart() }

// SetLastRun says whether the next run is the last of this process. If so, nothing
// outlives it, and the functions of the program's package-level Onces are controlled.
func SetLastRun(last bool) { rt.lastRun = last }

// StartedProcess reports whether this process has started another.
func StartedProcess() bool { return rt.startedProcess }

// Watch has look called before the program lists or counts its goroutines, and
// exit with the status of os.Exit, which it may change. Either may be nil.
func Watch(look func(), exit func(status int) int) { rt.onLook, rt.onExit = look, exit }

// Coverage returns the counters of -cover.
func Coverage() []uint32 { return rt.counters() }

// AddCoverage takes in the Coverage of another process. A block that both have
// reached keeps the count that it has here.
func AddCoverage(other []uint32) {
	own := rt.counters()
	for i, count := range other {
		if own[i] == 0 {
			own[i] = count
		}
	}
}
