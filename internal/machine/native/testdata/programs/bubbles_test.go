package programs

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

// bubble runs a program inside synctest.Test.
func bubble(name string, run func(t *testing.T, fixed bool)) program {
	return program{name, func(t *testing.T, fixed bool) {
		synctest.Test(t, func(t *testing.T) { run(t, fixed) })
	}}
}

var bubbles = []program{
	bubble("assertion-bubble-without-wait", func(t *testing.T, fixed bool) {
		var expired atomic.Bool
		time.AfterFunc(time.Hour, func() { expired.Store(true) })
		if time.Sleep(time.Hour); fixed {
			synctest.Wait()
		}
		want(t, expired.Load(), true)
	}),
	bubble("deadlock-bubble-left-blocked", func(t *testing.T, fixed bool) { abandonReply(fixed) }),
	bubble("clean-bubble-time-is-exact", func(t *testing.T, _ bool) {
		start := time.Now()
		want(t, start.Equal(time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)), true)
		ctx, cancel := context.WithTimeout(t.Context(), 5*ms)
		defer cancel()
		var mu sync.Mutex
		ticks, ended := 0, false
		go func() {
			for tick := time.Tick(2 * ms); ; {
				select {
				case <-tick:
					locked(&mu, func() { ticks++ })
				case <-ctx.Done():
					ended = true
					return
				}
			}
		}()
		time.Sleep(5*ms - 1)
		synctest.Wait()
		want(t, ctx.Err(), nil)
		time.Sleep(time.Nanosecond)
		synctest.Wait()
		want(t, ended && ticks == 2, true)
		want(t, time.Since(start), 5*ms)
	}),
	bubble("clean-bubble-cleans-up-inside", func(t *testing.T, _ bool) {
		stopped := make(chan int)
		go func() { <-t.Context().Done(); time.Sleep(time.Second); close(stopped) }()
		t.Cleanup(func() { <-stopped })
	}),
	{"clean-bubbles-side-by-side", func(t *testing.T, _ bool) {
		defer time.AfterFunc(time.Second, func() { t.Error("the guard fired") }).Stop()
		parallel(2, func(i int) {
			synctest.Test(t, func(t *testing.T) {
				start := time.Now()
				time.Sleep(time.Duration(i+1) * time.Hour)
				want(t, time.Since(start), time.Duration(i+1)*time.Hour)
			})
		})
	}},
}
