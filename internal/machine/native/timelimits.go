package native

import (
	"time"

	"github.com/heddle-go/heddle/internal/engine"
)

// These are the numbers of virtual time, by the rule of docs/time.md that has them.
// The search needs two more, engine.ShortStall and engine.TestTimeout. Seeds and saved
// failures depend on all of them: see engine.Run.SecondEdition before changing one.

// The start. It is on Wednesday 13 May 2026, at 10:23:11.237 UTC, and up to startSeconds
// later. That is far from any round time, so no schedule fails for having crossed one.
const (
	epoch        = 1_778_667_791_237 * int64(time.Millisecond)
	startSeconds = 32
	firstEpoch   = 1_767_225_600 * int64(time.Second) // of the first edition
)

// Stalls.
const (
	// DefaultHorizon lets the timeouts of a few milliseconds that tests race
	// against fire at any time, and leaves guards and pauses of 10 ms or more alone.
	DefaultHorizon = 10 * time.Millisecond
	// A timer that was set for longer may cause a stall of one part in horizonParts
	// of the horizon, which by default is a short stall.
	horizonParts = 10
)

// Busy programs.
const (
	// patientSteps in which no timer fires are more than a finite loop of a test is
	// likely to take, and make the clock hurried.
	patientSteps = 1 << 20
	// stepTime is what a step takes on a hurried clock. It is far more than on a real
	// machine, so that a wait of a second can be sat out.
	stepTime = int64(time.Microsecond)
	// A hurried clock waits until a starved goroutine has had its turn, and not until
	// the engine sees a livelock.
	minSteps = 3 * engine.DefaultPatience
	maxSteps = engine.DefaultLimit / 2

	// pollReads readings of the clock with no timer fired may be a loop that waits for
	// it to move. Each further one counts as a turn of a spin loop.
	pollReads = 256
	// readTime is what such a reading takes, as on a real machine.
	readTime = 50 * int64(time.Nanosecond)
	// A loop that only reads the clock is moved on by a quarter of what it has been given
	// so far. The bounds keep it from crawling at first, and from running out of time.
	minStride = int64(time.Millisecond)
	maxStride = int64(time.Hour)
)

// Hangs, in turns: see hang.go.
const (
	// checkTurns lie between two looks at a wait, each of which visits every goroutine.
	checkTurns = 1_000
	// fewTurns are more than a test waits for a loop of any period.
	fewTurns = 10_000
	// manyTurns take a real run many seconds, however short the period.
	manyTurns = 100_000
)

// After the test.
const (
	// graceTime is for how long failures still count. Later ones are the doing of
	// guards that the test left running, in a process that would have exited.
	graceTime = int64(time.Second)
	// goleakTime is how long go.uber.org/goleak waits for goroutines to end.
	goleakTime = int64(430 * time.Millisecond)
	// A run that does not linger fires lastTimers, so that a loop costs each schedule little.
	lastTimers = 16
	// No ticker has more than lastTicks of them: one to fill a buffer, one to find it full.
	lastTicks = 2
)
