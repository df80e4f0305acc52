package programs

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// every calls f on each tick, for good.
func every(period time.Duration, f func()) {
	for range time.Tick(period) {
		f()
	}
}

func offer[T any](c chan<- T, value T, stop <-chan int) {
	select {
	case c <- value:
	case <-stop:
	}
}

// None of these tests waits for the goroutines that it starts.
var leaks = []program{
	{"leak-lock-taken-twice", func(t *testing.T, fixed bool) {
		var mu sync.Mutex
		go locked(&mu, func() { locked(pick(fixed, new(sync.Mutex), &mu), func() {}) })
	}},
	{"leak-result-never-taken", func(t *testing.T, fixed bool) {
		result := make(chan int, pick(fixed, 1, 0))
		go func() {
			select {
			case result <- 1:
			case <-context.Background().Done():
			}
		}()
	}},
	{"leak-group-counted-too-high", func(t *testing.T, fixed bool) {
		var wg sync.WaitGroup
		wg.Add(pick(fixed, 1, 2))
		go wg.Done()
		go wg.Wait()
	}},
	{"leak-services-send-to-each-other", func(t *testing.T, fixed bool) {
		inboxes := [2]chan bool{make(chan bool, pick(fixed, 2, 0)), make(chan bool, pick(fixed, 2, 0))}
		for i, inbox := range inboxes {
			go func() {
				for forward := range inbox {
					if forward {
						inboxes[1-i] <- false
					}
				}
			}()
		}
		inboxes[0] <- true
		inboxes[1] <- true
	}},
	{"leak-services-select-on-sends-to-each-other", func(t *testing.T, fixed bool) {
		inboxes := [2]chan bool{make(chan bool, pick(fixed, 2, 0)), make(chan bool, pick(fixed, 2, 0))}
		stop := make(chan int)
		for i, inbox := range inboxes {
			go func() {
				for forward := range inbox {
					if forward {
						offer(inboxes[1-i], false, stop)
					}
				}
			}()
		}
		inboxes[0] <- true
		inboxes[1] <- true
	}},
	{"clean-idle-services-that-offer-values", func(t *testing.T, _ bool) {
		numbers, squares, stop := make(chan int), make(chan int), make(chan int)
		go func() {
			for n := 0; ; n++ {
				offer(numbers, n, stop)
			}
		}()
		go func() {
			for n := range numbers {
				offer(squares, n*n, stop)
			}
		}()
		want(t, <-squares, 0)
	}},
	{"leak-reader-locks-twice-in-a-ticker-loop", func(t *testing.T, fixed bool) {
		var mu sync.RWMutex
		go every(time.Minute, func() {
			locked(mu.RLocker(), func() { locked(pick(fixed, new(sync.RWMutex), &mu).RLocker(), func() {}) })
		})
		go every(time.Minute, func() { locked(&mu, func() {}) })
	}},
	{"leak-at-the-fiftieth-tick", func(t *testing.T, fixed bool) {
		samples := make(chan int, 49)
		go every(time.Second, func() {
			if !fixed || len(samples) < cap(samples) {
				samples <- 1
			}
		})
	}},
	{"leak-after-a-long-sleep", func(t *testing.T, fixed bool) {
		reply := make(chan int, pick(fixed, 1, 0))
		go func() { time.Sleep(time.Hour); reply <- 1 }()
	}},
	{"leak-signal-before-the-wait", func(t *testing.T, fixed bool) {
		cond, ready := sync.NewCond(new(sync.Mutex)), false
		go locked(cond.L, func() {
			if !fixed || !ready {
				cond.Wait()
			}
		})
		go locked(cond.L, func() { ready = true; cond.Signal() })
	}},
	{"clean-lock-held-for-many-sleeps", func(t *testing.T, _ bool) {
		var mu sync.Mutex
		mu.Lock()
		go func() {
			for range 3_000 {
				time.Sleep(time.Microsecond)
			}
			mu.Unlock()
		}()
		go locked(&mu, func() {})
	}},
	{"clean-send-taken-by-a-slow-ticker", func(t *testing.T, _ bool) {
		reports := make(chan int)
		janitor(time.Second)
		go every(24*time.Hour, func() { <-reports })
		go func() { reports <- 1 }()
	}},
	{"clean-session-kept-alive-by-a-heartbeat", func(t *testing.T, _ bool) {
		var alive atomic.Bool
		closed := make(chan int)
		go every(4*time.Second, func() { alive.Store(true) })
		go func() {
			for checks := time.Tick(25 * time.Second); ; {
				if <-checks; !alive.Swap(false) {
					close(closed)
					return
				}
			}
		}()
		go func() { <-closed }()
	}},
	{"deadlock-beside-a-ticker-and-a-distant-deadline", func(t *testing.T, fixed bool) {
		time.AfterFunc(1000*time.Hour, func() {})
		go every(time.Second, func() {})
		<-pick(fixed, time.After(time.Second), nil)
	}},
	// This comes last: no later subtest would ever find the clock idle.
	{"leak-lock-beside-a-busy-loop", func(t *testing.T, fixed bool) {
		var busy, forgotten sync.Mutex
		go func() {
			for {
				locked(&busy, func() {})
			}
		}()
		if !fixed {
			forgotten.Lock()
		}
		go locked(&forgotten, func() {})
	}},
}

// TestRemains is run with each value of the setting leaks. Only with all is any of these a leak.
func TestRemains(t *testing.T) {
	t.Run("ends-soon", func(t *testing.T) {
		go func() {
			for range 100 {
				time.Sleep(ms)
			}
		}()
	})
	t.Run("leak-idle", func(t *testing.T) { go func() { <-make(chan int) }() })
	t.Run("leak-asleep", func(t *testing.T) { go time.Sleep(time.Second) })
	t.Run("leak-ticking", func(t *testing.T) { go every(100*ms, func() {}) })
}
