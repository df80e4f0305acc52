package programs

import (
	"context"
	"os"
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
	bubble("deadlock-bubble-sleeps-with-a-lock-wanted", func(t *testing.T, fixed bool) {
		var mu sync.Mutex
		turn := make(chan int, 1)
		parallel(2, func(int) {
			if fixed {
				turn <- 1
				defer func() { <-turn }()
			}
			locked(&mu, func() { time.Sleep(time.Second) })
		})
	}),
	{"clean-bubble-waits-for-what-is-outside", func(t *testing.T, _ bool) {
		var mu sync.Mutex
		var group sync.WaitGroup
		c := make(chan int)
		mu.Lock()
		group.Go(func() {
			for _, release := range []func(){mu.Unlock, func() { close(c) }, func() {}} {
				time.Sleep(time.Second)
				release()
			}
		})
		synctest.Test(t, func(t *testing.T) {
			start := time.Now()
			defer time.AfterFunc(time.Hour, func() {}).Stop()
			for _, wait := range []func(){mu.Lock, func() { <-c }, group.Wait} {
				over := false
				go func() { wait(); over = true }()
				synctest.Wait()
				want(t, over, true)
			}
			want(t, time.Since(start), 0)
		})
	}},
	{"clean-bubble-waits-for-a-pipe", func(t *testing.T, _ bool) {
		r, w, _ := os.Pipe()
		defer r.Close()
		go func() { time.Sleep(time.Second); w.Close() }()
		synctest.Test(t, func(t *testing.T) {
			over := false
			go func() { r.Read(make([]byte, 1)); over = true }()
			synctest.Wait()
			want(t, over, true)
		})
	}},
	{"panic-bubble-channel-used-outside", func(t *testing.T, fixed bool) {
		outer, handed := make(chan int), make(chan chan int, 1)
		go func() { close(<-handed) }()
		synctest.Test(t, func(t *testing.T) {
			c := pick(fixed, outer, make(chan int))
			handed <- c
			<-outer
		})
	}},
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
