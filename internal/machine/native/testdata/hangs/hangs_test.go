// Package hangs has tests that wait for good beside loops on timers, for BenchmarkHang.
package hangs

import (
	"context"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

const ms = time.Millisecond

// every calls f on each tick, until the test ends.
func every(t *testing.T, period time.Duration, f func()) {
	go func() {
		ticker := time.NewTicker(period)
		defer ticker.Stop()
		for done := t.Context().Done(); ; {
			select {
			case <-ticker.C:
				f()
			case <-done:
				return
			}
		}
	}()
}

func nothing() {}
func hang()    { <-make(chan int) }

func TestMillisecond(t *testing.T) { every(t, ms, nothing); hang() }
func TestSecond(t *testing.T)      { every(t, time.Second, nothing); hang() }
func TestMinute(t *testing.T)      { every(t, time.Minute, nothing); hang() }

func TestSleepLoop(t *testing.T) {
	go func() {
		for {
			time.Sleep(ms)
		}
	}()
	hang()
}

func TestFiveTickers(t *testing.T) {
	for _, period := range []time.Duration{ms, 5 * ms, 10 * ms, 100 * ms, time.Second} {
		every(t, period, nothing)
	}
	hang()
}

func TestTwentyTickers(t *testing.T) {
	for range 20 {
		every(t, ms, nothing)
	}
	hang()
}

func TestLock(t *testing.T) {
	var mu sync.Mutex
	ticks := 0
	every(t, ms, func() {
		mu.Lock()
		defer mu.Unlock()
		ticks++
	})
	hang()
}

func TestWork(t *testing.T) {
	var mu sync.Mutex
	var stamps atomic.Int64
	stamped := map[string]time.Time{}
	every(t, ms, func() {
		for i := range 10 {
			mu.Lock()
			stamped[strconv.Itoa(i)] = time.Now()
			mu.Unlock()
			stamps.Add(1)
		}
	})
	hang()
}

func TestDeadlines(t *testing.T) {
	every(t, ms, func() {
		_, cancel := context.WithTimeout(context.Background(), time.Second)
		cancel()
	})
	hang()
}

func TestLostWakeUp(t *testing.T) {
	every(t, ms, nothing)
	wake := make(chan int)
	go func() {
		select {
		case wake <- 1:
		default:
		}
	}()
	<-wake
}

func TestPolling(t *testing.T) {
	every(t, time.Second, nothing)
	var ready atomic.Bool
	for !ready.Load() {
		time.Sleep(ms)
	}
}
