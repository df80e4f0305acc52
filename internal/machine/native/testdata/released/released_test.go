// Package released holds tests whose failures the first release found. Its saved
// failures and its seeds are in testdata, and must go on failing.
package released

import (
	"context"
	"sync/atomic"
	"testing"
	"time"
)

const ms = time.Millisecond

func janitor(period time.Duration) {
	go func() {
		for range time.Tick(period) {
		}
	}()
}

func TestSleepAsAWait(t *testing.T) {
	var ready atomic.Bool
	go func() { time.Sleep(ms); ready.Store(true) }()
	time.Sleep(5 * ms)
	if !ready.Load() {
		t.Error("not ready")
	}
}

func TestTies(t *testing.T) {
	time.AfterFunc(time.Second, func() {})
	a, b := time.After(time.Second), time.After(time.Second)
	select {
	case <-a:
	case <-b:
		t.Error("the second won")
	}
}

func TestTicks(t *testing.T) {
	var ticks atomic.Int32
	go func() {
		for range time.Tick(2 * ms) {
			ticks.Add(1)
		}
	}()
	time.Sleep(7 * ms)
	if ticks.Load() == 1 {
		t.Error("ticks were dropped")
	}
}

func TestDate(t *testing.T) {
	var first atomic.Bool
	go first.Store(true)
	start := time.Now().UTC()
	for time.Since(start) < time.Second {
	}
	if first.Load() && start.YearDay() == 1 && start.Hour() == 0 {
		time.Sleep(ms)
		var late atomic.Bool
		go late.Store(true)
		if late.Load() {
			t.Error("a new year")
		}
	}
}

func TestLeakBesideATicker(t *testing.T) {
	janitor(time.Minute)
	reply := make(chan int)
	go func() { reply <- 1 }()
	select {
	case <-reply:
	case <-time.After(3 * ms):
	}
}

func TestLeakOfASlowWorker(t *testing.T) {
	ctx, cancel := context.WithTimeout(context.Background(), time.Hour)
	defer cancel()
	go cancel()
	time.NewTimer(time.Minute)
	stop := make(chan int)
	go func() { time.Sleep(200 * ms); <-stop }()
	if ctx.Err() == nil {
		close(stop)
	}
}

func TestHangBesideATicker(t *testing.T) {
	janitor(time.Second)
	wake := make(chan int)
	go func() {
		select {
		case wake <- 1:
		default:
		}
	}()
	<-wake
}

func TestPollingForGood(t *testing.T) {
	var n atomic.Int32
	for range 2 {
		go func() { n.Store(n.Load() + 1) }()
	}
	for n.Load() != 2 {
		time.Sleep(time.Second)
	}
}
