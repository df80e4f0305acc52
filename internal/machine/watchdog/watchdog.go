// Package watchdog notices a run whose goroutine has stalled out of its machine's reach.
package watchdog

import (
	"bytes"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/stack"
)

// The watchdog counts ticks, not time, and drops a tick that comes late: a
// process that a debugger or the system has stopped is not a stalled run.
const (
	tick         = 100 * time.Millisecond
	lateTick     = 3 * tick
	blockedTicks = 20  // for a goroutine that waits outside the scheduler
	runningTicks = 100 // for one that computes, and may yet finish
)

// Position is how far a machine has got.
type Position struct {
	Run       uint64
	Step      int
	Goroutine uint64 // the runtime's number for the one that is running
}

// Watch calls search on a new goroutine, and returns nil when that ends. If a run
// is active and its position stays the same for seconds, Watch says why instead.
func Watch(search func(), position func() (at Position, active bool)) *engine.Abandoned {
	finished := make(chan struct{})
	go func() {
		defer close(finished)
		search()
	}()
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	last, stalled := Position{}, 0
	for {
		before := time.Now()
		select {
		case <-finished:
			return nil
		case <-ticker.C:
		}
		switch now, active := position(); {
		case !active || now.Run != last.Run || now.Step != last.Step:
			last, stalled = now, 0
		case time.Since(before) < lateTick:
			stalled++
			if stalled%blockedTicks == 0 && !debugged() {
				if why := diagnose(now.Goroutine, stalled); why != nil {
					return why
				}
			}
		}
	}
}

// diagnose says what the stalled goroutine is doing, or nil to give it longer.
func diagnose(id uint64, ticks int) *engine.Abandoned {
	all := stack.All()
	i := slices.IndexFunc(all, func(g stack.Goroutine) bool { return g.ID == id })
	why := &engine.Abandoned{Reason: "a goroutine stalled outside the scheduler"}
	if i < 0 {
		return why
	}
	g := all[i]
	why.File, why.Line = stack.UserLine(g.Frames)
	switch {
	case g.State != "running" && g.State != "runnable" && !strings.HasPrefix(g.State, "GC "): // a large heap takes the collector long
		why.Reason = "a goroutine blocked outside the scheduler (" + g.State + ")"
	case ticks < runningTicks:
		return nil
	default:
		why.Reason = "a goroutine ran for " + (runningTicks * tick).String() + " with no scheduling point"
	}
	return why
}

// debugged reports whether a debugger is attached, where the system says so.
func debugged() bool {
	status, err := os.ReadFile("/proc/self/status")
	return err == nil && bytes.Contains(status, []byte("TracerPid:")) && !bytes.Contains(status, []byte("TracerPid:\t0\n"))
}
