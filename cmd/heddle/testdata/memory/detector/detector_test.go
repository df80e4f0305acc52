// Package detector has programs for heddle test -race.
package detector

import (
	"sync"
	"testing"
	"time"

	"memory/twin"
)

func TestBuggy(t *testing.T) { programs.Run(t, false) }
func TestFixed(t *testing.T) { programs.Run(t, true) }

var programs = twin.Programs{
	{"race-both-wait-on-timers", bothWaitOnTimers},
	{"race-add-beside-wait", addBesideWait},
	{"race-on-a-used-stack", onAUsedStack},
}

func bothWaitOnTimers(t *testing.T, fixed bool) {
	n, done := 0, make(chan bool)
	go func() {
		n = 1
		<-time.After(time.Second)
		close(done)
	}()
	<-time.After(time.Minute)
	if fixed {
		<-done
	}
	twin.Keep(n)
}

// Two waiters do not race with each other.
func addBesideWait(t *testing.T, fixed bool) {
	var wg sync.WaitGroup
	if fixed {
		wg.Add(1)
	}
	go func() {
		if !fixed {
			wg.Add(1)
		}
		time.Sleep(time.Minute)
		wg.Done()
	}()
	time.Sleep(time.Second)
	twin.Together(false, wg.Wait, wg.Wait)
}

//go:noinline
func fill(cells []int) {
	for i := range cells {
		cells[i] = i
	}
}

//go:noinline
func useStack() { fill(make([]int, 500)) }

// Heddle's own calls reuse the stack on which the test has had its variables, and the test theirs.
func onAUsedStack(t *testing.T, fixed bool) {
	n := 0
	work := func() {
		n++
		var own sync.Mutex
		useStack()
		for range 300 {
			own.Lock()
			own.Unlock()
		}
		useStack()
	}
	twin.Together(fixed, work, work)
}
