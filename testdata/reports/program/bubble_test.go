package program

import (
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func TestDeadlockInBubble(t *testing.T) {
	synctest.Test(t, func(*testing.T) {
		never := make(chan int)
		go func() { <-never }()
		synctest.Wait()
		var n atomic.Int32
		for range 12 {
			n.Add(1)
		}
	})
}

// The goroutine outside the bubble waits too, and has no part in the deadlock.
func TestDeadlockAsleepInBubble(t *testing.T) {
	over := make(chan int)
	defer close(over)
	go func() { <-over }()
	synctest.Test(t, func(*testing.T) {
		go func() {
			time.Sleep(time.Hour)
		}()
	})
}
