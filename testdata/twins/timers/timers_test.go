package timers

import (
	"context"
	"sync/atomic"
	"testing"
	"time"

	"twins/twin"
)

func TestBuggy(t *testing.T) { twin.Run(t, false, pairs) }
func TestFixed(t *testing.T) { twin.Run(t, true, pairs) }

var pairs = []twin.Pair{
	{Name: "leak-abandoned-reply", Run: abandonedReply},
	{Name: "assertion-stop-ignored", Run: stopIgnored},
	{Name: "assertion-sleep-for-sync", Run: sleepForSync},
	{Name: "panic-tick-after-close", Run: tickAfterClose},
	{Name: "assertion-deadline-and-commit", Run: deadlineAndCommit},
}

// The reply comes just after the caller has timed out.
func abandonedReply(t *testing.T, fixed bool) {
	reply := make(chan string)
	if fixed {
		reply = make(chan string, 1)
	}
	go func() { reply <- "pong" }()
	select {
	case <-reply:
	case <-time.After(time.Millisecond):
	}
}

// The timer has already fired when it is stopped.
func stopIgnored(t *testing.T, fixed bool) {
	var released atomic.Int32
	timer := time.AfterFunc(2*time.Millisecond, func() { released.Add(1) })
	time.Sleep(time.Millisecond)
	if timer.Stop() || !fixed {
		released.Add(1)
	}
	time.Sleep(time.Second)
	if n := released.Load(); n != 1 {
		t.Errorf("released %d times", n)
	}
}

// A short sleep stands in for waiting.
func sleepForSync(t *testing.T, fixed bool) {
	var flushed atomic.Bool
	done := make(chan struct{})
	go func() {
		defer close(done)
		flushed.Store(true)
	}()
	if time.Sleep(time.Millisecond); fixed {
		<-done
	}
	if !flushed.Load() {
		t.Error("not flushed")
	}
}

// The output is closed without waiting for the goroutine that the ticker drives.
func tickAfterClose(t *testing.T, fixed bool) {
	beats, stop, stopped := make(chan int, 100), make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		ticker := time.NewTicker(time.Second)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				beats <- 1
			case <-stop:
				return
			}
		}
	}()
	time.Sleep(3 * time.Second)
	if close(stop); fixed {
		<-stopped
	}
	close(beats)
}

// The caller reports a timeout for work that was done.
func deadlineAndCommit(t *testing.T, fixed bool) {
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Millisecond)
	defer cancel()
	var committed atomic.Bool
	done := make(chan struct{})
	go func() {
		defer close(done)
		committed.Store(ctx.Err() == nil)
	}()
	<-done
	failed := ctx.Err() != nil
	if fixed {
		failed = !committed.Load()
	}
	if failed && committed.Load() {
		t.Error("committed, and reported as timed out")
	}
}
