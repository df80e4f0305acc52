package programs

import (
	"context"
	"math/rand"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// guarded calls f, and fails the test if that takes longer than limit.
func guarded(t *testing.T, limit time.Duration, f func()) {
	done := make(chan int)
	go func() { f(); done <- 1 }()
	select {
	case <-done:
	case <-time.After(limit):
		t.Fatal("too slow")
	}
}

// napThenLook sleeps in place of waiting for a goroutine.
func napThenLook(t *testing.T, nap time.Duration) {
	var ready atomic.Bool
	go ready.Store(true)
	time.Sleep(nap)
	want(t, ready.Load(), true)
}

// beatsTimeout reports whether work that takes a while ends before its timeout.
func beatsTimeout(work, limit time.Duration) bool {
	timeout, result := time.After(limit), make(chan int, 1)
	go func() { time.Sleep(work); result <- 1 }()
	select {
	case <-result:
		return true
	case <-timeout:
		<-result
		return false
	}
}

// The first seven are the table of docs/time.md.
var stalls = []program{
	{"assertion-short-stall", func(t *testing.T, fixed bool) { napThenLook(t, pick(fixed, 10*ms, 900*time.Microsecond)) }},
	{"warning-sleep-as-a-wait", func(t *testing.T, fixed bool) { napThenLook(t, pick(fixed, 10*ms, ms)) }},
	{"warning-tight-guard", func(t *testing.T, fixed bool) { guarded(t, pick(fixed, 11*ms, 10*ms), func() {}) }},
	{"panic-workers-added-during-a-wait", func(t *testing.T, fixed bool) {
		var workers sync.WaitGroup
		for range 2 {
			if fixed {
				workers.Go(func() {})
			} else {
				go workers.Go(func() {})
			}
		}
		time.Sleep(ms)
		workers.Wait()
	}},
	{"panic-after-a-long-timeout", func(t *testing.T, fixed bool) { holdLease(fixed) }},
	{"leak-after-a-long-timeout", func(t *testing.T, fixed bool) {
		guarded(t, time.Hour, func() {
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			reply := make(chan int, pick(fixed, 1, 0))
			go func() { reply <- 1 }()
			select {
			case <-reply:
			case <-ctx.Done():
			}
		})
	}},
	{"race-after-a-long-timeout", func(t *testing.T, fixed bool) {
		result, done := 0, make(chan int)
		go func() { result = 1; close(done) }()
		select {
		case <-done:
		case <-time.After(time.Second):
			if fixed {
				return
			}
		}
		result++
	}},
	{"assertion-bug-behind-a-warning", func(t *testing.T, fixed bool) {
		napThenLook(t, pick(fixed, 10*ms, 2*ms))
		var n atomic.Int32
		parallel(2, func(int) { pick(fixed, func() { n.Add(1) }, func() { n.Store(n.Load() + 1) })() })
		want(t, n.Load(), 2)
	}},
	{"clean-guard-that-panics", func(t *testing.T, _ bool) {
		defer time.AfterFunc(time.Second, func() { panic("too slow") }).Stop()
		parallel(2, func(int) { time.Sleep(ms) })
	}},
	{"clean-sleep-trusted-beside-a-timeout", func(t *testing.T, _ bool) {
		_, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		for _, sleep := range []func(time.Duration){time.Sleep, func(d time.Duration) { <-time.After(d) }} {
			jobs := make(chan int)
			go func() { <-jobs }()
			sleep(50 * ms)
			select {
			case jobs <- 1:
			default: // the worker would be left behind
			}
		}
	}},
	{"clean-long-work-under-a-guard", func(t *testing.T, _ bool) {
		var n atomic.Int32
		guarded(t, 20*ms, func() {
			for range 40_000 {
				n.Add(1)
			}
		})
	}},
	{"clean-many-timestamps", func(t *testing.T, _ bool) {
		first := time.Now()
		for range 50_000 {
			_ = time.Now()
		}
		want(t, time.Since(first) < 10*ms, true)
	}},
	{"clean-polling-the-clock", func(t *testing.T, _ bool) {
		parallel(1, func(int) {
			for start := time.Now(); time.Since(start) < time.Minute; {
			}
		})
	}},
	{"clean-spinning-on-a-sleeper", func(t *testing.T, _ bool) {
		var done atomic.Bool
		go func() { time.Sleep(2 * ms); done.Store(true) }()
		for !done.Load() {
		}
	}},
	{"assertion-equal-deadlines", func(t *testing.T, fixed bool) {
		want(t, beatsTimeout(pick(fixed, time.Minute, time.Second), time.Second), false)
	}},
	{"assertion-close-deadlines", func(t *testing.T, fixed bool) {
		want(t, beatsTimeout(time.Second+pick(fixed, 2*ms, ms/2), time.Second), false)
	}},
	{"assertion-equal-deadlines-in-a-bubble", func(t *testing.T, fixed bool) {
		synctest.Test(t, func(t *testing.T) { want(t, beatsTimeout(pick(fixed, time.Second+1, time.Second), time.Second), false) })
	}},
	{"clean-wait-for-many-ticks", func(t *testing.T, _ bool) {
		parallel(1, func(int) {
			ticker := time.NewTicker(ms)
			defer ticker.Stop()
			for range 2_500 {
				<-ticker.C
			}
		})
	}},
	{"assertion-nanoseconds-drawn-from-the-clock", func(t *testing.T, fixed bool) {
		parallel(1, func(int) {
			want(t, rand.New(rand.NewSource(time.Now().UnixNano())).Intn(32) == 5 && !fixed, false)
		})
	}},
	{"assertion-seed-drawn-from-the-clock", func(t *testing.T, fixed bool) {
		parallel(1, func(int) {
			want(t, rand.New(rand.NewSource(time.Now().Unix())).Intn(4) == 3 && !fixed, false)
		})
	}},
}
