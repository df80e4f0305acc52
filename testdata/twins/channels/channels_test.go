package channels

import (
	"sync"
	"testing"

	"twins/twin"
)

func TestBuggy(t *testing.T) { twin.Run(t, false, pairs) }
func TestFixed(t *testing.T) { twin.Run(t, true, pairs) }

var pairs = []twin.Pair{
	{Name: "panic-send-on-closed", Run: sendOnClosed},
	{Name: "assertion-select-priority", Run: selectPriority},
	{Name: "deadlock-dropped-notice", Run: droppedNotice},
	{Name: "deadlock-length-check", Run: lengthCheck},
	{Name: "deadlock-send-under-lock", Run: sendUnderLock},
	{Name: "leak-first-error", Run: firstError},
}

// The first producer to finish closes the channel.
func sendOnClosed(t *testing.T, fixed bool) {
	results := make(chan int, 2)
	twin.Together(func() { results <- 1 }, func() {
		if results <- 2; !fixed {
			close(results)
		}
	})
}

// With both cases ready, select may take the second.
func selectPriority(t *testing.T, fixed bool) {
	jobs, quit, handled := make(chan int, 1), make(chan struct{}), make(chan int)
	go func() {
		n := 0
		for stop := false; !stop; {
			select {
			case <-jobs:
				n++
			case <-quit:
				stop = true
			}
		}
		if fixed {
			n += len(jobs)
		}
		handled <- n
	}()
	jobs <- 1
	close(quit)
	if n := <-handled; n != 1 {
		t.Errorf("%d jobs handled, want 1", n)
	}
}

// A send that must not wait is lost if no one is receiving yet.
func droppedNotice(t *testing.T, fixed bool) {
	notice := make(chan struct{})
	if fixed {
		notice = make(chan struct{}, 1)
	}
	go func() {
		select {
		case notice <- struct{}{}:
		default:
		}
	}()
	<-notice
}

// Two senders both see room for one.
func lengthCheck(t *testing.T, fixed bool) {
	slots := make(chan int, 1)
	offer := func() {
		if fixed {
			select {
			case slots <- 1:
			default:
			}
		} else if len(slots) < cap(slots) {
			slots <- 1
		}
	}
	twin.Together(offer, offer)
}

// The sender holds the lock that the receiver needs first.
func sendUnderLock(t *testing.T, fixed bool) {
	var mu sync.Mutex
	events := make(chan string)
	twin.Together(func() {
		mu.Lock()
		mu.Unlock()
		<-events
	}, func() {
		if mu.Lock(); fixed {
			mu.Unlock()
		} else {
			defer mu.Unlock()
		}
		events <- "changed"
	})
}

// The caller returns at the first error, and no one receives the other result.
func firstError(t *testing.T, fixed bool) {
	ok := make(chan bool)
	if fixed {
		ok = make(chan bool, 2)
	}
	go func() { ok <- true }()
	go func() { ok <- false }()
	for range 2 {
		if !<-ok {
			return
		}
	}
}
