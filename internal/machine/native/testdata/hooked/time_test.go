package hooked

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
)

const ms = time.Millisecond

func pick[T any](fixed bool, good, bad T) T {
	if fixed {
		return good
	}
	return bad
}

func TestTimers(t *testing.T) {
	runTwins(t, []twin{
		{"timeout", "assertion", func(fixed bool) {
			result := make(chan int, 1)
			go func() { result <- 1 }()
			select {
			case <-result:
			case <-time.After(pick(fixed, 50*ms, 10*ms)):
				check(false)
			}
		}},
		{"sleep as a wait", "assertion", func(fixed bool) {
			var done atomic.Bool
			go func() { time.Sleep(ms); done.Store(true) }()
			time.Sleep(pick(fixed, 10*ms, 2*ms))
			check(done.Load())
		}},
		{"far deadlines that meet", "assertion", func(fixed bool) {
			var expired atomic.Bool
			time.AfterFunc(time.Hour, func() { expired.Store(true) })
			time.Sleep(pick(fixed, time.Hour-5*ms, time.Hour-ms))
			check(!expired.Load())
		}},
		{"tie", "assertion", func(fixed bool) {
			a, b := time.After(time.Second), time.After(pick(fixed, 2*time.Second, time.Second))
			select {
			case <-a:
			case <-b:
				check(false)
			}
		}},
		{"Stop", "assertion", func(fixed bool) {
			var ran atomic.Bool
			stopped := time.AfterFunc(ms, func() { ran.Store(true) }).Stop()
			time.Sleep(time.Second)
			check(ran.Load() == (fixed && !stopped))
		}},
		{"slow worker", "leak", func(fixed bool) {
			result := make(chan int, pick(fixed, 1, 0))
			go func() { time.Sleep(200 * ms); result <- 1 }()
			ctx, cancel := context.WithTimeout(context.Background(), 50*ms)
			defer cancel()
			select {
			case <-result:
			case <-ctx.Done():
			}
		}},
		{"unread ticker", "deadlock", func(fixed bool) {
			ticker := time.NewTicker(ms)
			<-pick(fixed, ticker.C, nil)
			time.Sleep(time.Hour)
			<-ticker.C
			<-ticker.C
		}},
		{"beside a janitor", "deadlock", func(fixed bool) {
			go func() {
				for range time.Tick(time.Second) {
				}
			}()
			<-pick(fixed, time.After(time.Minute), nil)
		}},
		{"timestamps", "assertion", func(fixed bool) {
			var mu sync.Mutex
			var last time.Time
			parallel(2, func(int) {
				now := time.Now()
				mu.Lock()
				defer mu.Unlock()
				if fixed {
					now = time.Now()
				}
				check(now.After(last))
				last = now
			})
		}},
	})
}

func TestClock(t *testing.T) {
	runClean(t, 12, map[string]func(){
		"sleep": func() {
			start := time.Now()
			time.Sleep(24 * time.Hour)
			check(time.Since(start).Round(ms) == 24*time.Hour)
		},
		"for ever": func() {
			go time.Sleep(1<<63 - 1)
			check(time.NewTimer(1<<63 - 1).Stop())
		},
		"reset drains": func() {
			timer := time.NewTimer(ms)
			time.Sleep(time.Second)
			check(len(timer.C) == 0 && cap(timer.C) == 0 && timer.Reset(time.Hour))
			start := time.Now()
			check((<-timer.C).Sub(start).Round(ms) == time.Hour && !timer.Stop())
		},
		"polling": func() {
			parallel(2, func(int) {
				for start := time.Now(); time.Since(start) < 10*time.Second; {
				}
			})
		},
		"polling with work": func() {
			var n atomic.Int64
			for start := time.Now(); time.Since(start) < 5*ms; {
				n.Add(1)
			}
		},
		"polling as a guard": func() {
			var n atomic.Int64
			go func() {
				for range 3000 {
					n.Add(1)
				}
			}()
			for start := time.Now(); n.Load() < 3000; {
				check(time.Since(start) < time.Second)
			}
		},
		"spin on a sleeper": func() {
			var done atomic.Bool
			time.AfterFunc(time.Second, func() { done.Store(true) })
			for !done.Load() {
			}
		},
		"stress for a while": func() {
			var stop atomic.Bool
			var n atomic.Int64
			time.AfterFunc(20*ms, func() { stop.Store(true) })
			for !stop.Load() {
				n.Add(1)
			}
		},
		"long work under a guard": func() {
			defer time.AfterFunc(100*ms, func() { check(false) }).Stop()
			var n atomic.Int64
			for range 50_000 {
				n.Add(1)
			}
		},
		"ticks beside a guard": func() {
			ticks := time.Tick(ms)
			guard := time.After(100 * ms)
			for range 20 {
				select {
				case <-ticks:
				case <-guard:
					check(false)
				}
			}
		},
		"left behind": func() {
			ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
			go func() { <-ctx.Done(); cancel() }()
			go func() {
				for {
					time.Sleep(ms)
				}
			}()
			time.AfterFunc(10*time.Second, func() { panic("the guard fired") })
		},
	})
}

// A timer that fires must not look at every goroutine that the run has had, or this takes minutes.
func TestManySleepersInTurn(t *testing.T) {
	if testing.Short() {
		t.Skip("starts 200,000 goroutines")
	}
	const sleepers = 200_000
	m, woken := machine(t), 0
	var r engine.Run
	r.Begin(engine.Config{})
	m.Execute(&r, func() {
		for range sleepers {
			var wg sync.WaitGroup
			wg.Go(func() {
				time.Sleep(time.Microsecond)
				woken++
			})
			wg.Wait()
		}
	})
	if got := outcome(&r); got != "" || woken != sleepers {
		t.Errorf("%d woke: %s", woken, got)
	}
}
