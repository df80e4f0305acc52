package programs

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"
	"time"
	_ "unsafe" // for linkname
)

//go:linkname nanotime runtime.nanotime
func nanotime() int64

var timing = []program{
	{"assertion-token-bucket", func(t *testing.T, fixed bool) {
		var mu sync.Mutex
		var granted atomic.Int32
		tokens, filled := 0, time.Now()
		time.Sleep(time.Second)
		parallel(2, func(int) {
			var earned time.Duration
			locked(&mu, func() { earned = time.Since(filled) })
			locked(&mu, func() {
				tokens += int(pick(fixed, time.Since(filled), earned) / time.Second)
				if filled = time.Now(); tokens > 0 {
					tokens--
					granted.Add(1)
				}
			})
		})
		want(t, granted.Load(), 1)
	}},
	{"panic-debounce-runs-twice", func(t *testing.T, fixed bool) {
		flushed := make(chan int)
		timer := time.AfterFunc(2*ms, func() { close(flushed) })
		if time.Sleep(ms); !fixed || timer.Stop() {
			timer.Reset(2 * ms)
		}
		<-flushed
		time.Sleep(time.Second)
	}},
	{"assertion-batch-lost-at-stop", func(t *testing.T, fixed bool) {
		items, stop, total := make(chan int, 2), make(chan int), make(chan int)
		go func() {
			ticker, batch, sum := time.NewTicker(5*ms), 0, 0
			defer ticker.Stop()
			for {
				select {
				case n := <-items:
					batch += n
				case <-ticker.C:
					sum, batch = sum+batch, 0
				case <-stop:
					total <- sum + batch + pick(fixed, len(items), 0)
					return
				}
			}
		}()
		items <- 1
		items <- 1
		close(stop)
		want(t, <-total, 2)
	}},
	{"clean-deadline-that-has-passed", func(t *testing.T, _ bool) {
		a, b := time.After(time.Second), time.After(time.Second)
		parallel(1, func(int) { <-b })
		for _, c := range []<-chan time.Time{a, time.After(0)} {
			select {
			case <-c:
			default:
				t.Error("a timer that is due has not fired")
			}
		}
	}},
	{"clean-reads-under-a-guard", func(t *testing.T, _ bool) {
		var config atomic.Int32
		done := make(chan int)
		go func() {
			for range 20_000 {
				config.Load()
			}
			close(done)
		}()
		select {
		case <-done:
		case <-time.After(time.Second):
			t.Error("the reader is blocked")
		}
	}},
	{"clean-nanotime", func(t *testing.T, _ bool) {
		start := nanotime()
		parallel(2, func(int) { time.Sleep(time.Minute) })
		want(t, time.Duration(nanotime()-start).Round(time.Second), time.Minute)
	}},
	{"clean-deadlines-in-a-tree", func(t *testing.T, _ bool) {
		root, cancel := context.WithTimeout(t.Context(), 50*ms)
		defer cancel()
		parallel(12, func(i int) {
			ctx, cancel := context.WithTimeout(root, time.Duration(i+1)*time.Second)
			defer cancel()
			<-ctx.Done()
			want(t, ctx.Err(), context.DeadlineExceeded)
		})
	}},
}

// janitor starts a goroutine that sleeps in a loop for good.
func janitor(period time.Duration) {
	go func() {
		for {
			time.Sleep(period)
		}
	}()
}

// abandonReply leaves a worker stuck, in some schedules, unless fixed.
func abandonReply(fixed bool) {
	reply, quit := make(chan int, pick(fixed, 1, 0)), make(chan int)
	go close(quit)
	go func() { reply <- 1 }()
	select {
	case <-reply:
	case <-quit:
	}
}

// waitUntil leaves a goroutine that, in some schedules, waits until release is called.
func waitUntil() (release func()) {
	released := make(chan int)
	var hurried atomic.Bool
	go hurried.Store(true)
	go func() {
		if !hurried.Load() {
			<-released
		}
	}()
	return func() { close(released) }
}

var hangs = []program{
	{"leak-beside-a-janitor", func(t *testing.T, fixed bool) {
		janitor(time.Minute)
		abandonReply(fixed)
	}},
	{"leak-beside-a-context", func(t *testing.T, fixed bool) {
		_, cancel := context.WithTimeout(context.Background(), time.Hour)
		_ = cancel
		janitor(20 * ms)
		abandonReply(fixed)
	}},
	{"clean-released-by-a-ticker", func(t *testing.T, _ bool) {
		release := waitUntil()
		go func() { <-time.Tick(time.Minute); release() }()
	}},
	{"clean-released-by-a-sleeper", func(t *testing.T, _ bool) {
		release := waitUntil()
		janitor(20 * ms)
		go func() { time.Sleep(time.Minute); time.Sleep(time.Second); release() }()
	}},
	{"clean-guard-left-running", func(t *testing.T, _ bool) {
		time.AfterFunc(time.Hour, waitUntil())
		time.AfterFunc(time.Minute, func() { t.Error("timed out") })
	}},
	{"livelock-polling-for-a-lost-update", func(t *testing.T, fixed bool) {
		var n atomic.Int32
		for range 2 {
			go pick(fixed, func() { n.Add(1) }, func() { n.Store(n.Load() + 1) })()
		}
		for n.Load() != 2 {
			time.Sleep(100 * ms)
		}
	}},
	{"deadlock-beside-a-janitor", func(t *testing.T, fixed bool) {
		janitor(time.Second)
		wake := make(chan int, pick(fixed, 1, 0))
		go func() {
			select {
			case wake <- 1:
			default:
			}
		}()
		<-wake
	}},
}
