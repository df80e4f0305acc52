package programs

import (
	"context"
	"sync"
	"testing"
	"time"
)

// inTime calls f with a deadline, and fails the test if f misses it.
func inTime(t *testing.T, f func(context.Context) error) {
	ctx, cancel := context.WithTimeout(t.Context(), 100*ms)
	defer cancel()
	if err := f(ctx); err != nil {
		t.Fatal(err)
	}
}

func fetch(ctx context.Context, room int) error {
	answer := make(chan int, room)
	go func() { answer <- 1 }()
	select {
	case <-answer:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func promise(room int) <-chan int {
	answer := make(chan int, room)
	go func() { answer <- 1 }()
	return answer
}

// take receives from a channel that is not its own.
func take(ctx context.Context, items <-chan int) error {
	select {
	case <-items:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// endsWithin is a guard that leaves it to its caller to fail the test.
func endsWithin(limit time.Duration, f func()) bool {
	done := make(chan int)
	go func() { f(); done <- 1 }()
	select {
	case <-done:
		return true
	case <-time.After(limit):
		return false
	}
}

// Each of these tests fails if a timeout wins.
var timeouts = []program{
	{"leak-answer-to-a-call-that-gave-up", func(t *testing.T, fixed bool) {
		inTime(t, func(ctx context.Context) error { return fetch(ctx, pick(fixed, 1, 0)) })
	}},
	{"leak-answer-after-a-timer-in-the-code", func(t *testing.T, fixed bool) {
		want(t, renewLease(pick(fixed, 1, 0)), true)
	}},
	{"leak-promise-that-is-dropped", func(t *testing.T, fixed bool) {
		inTime(t, func(ctx context.Context) error {
			select {
			case <-promise(pick(fixed, 1, 0)):
				return nil
			case <-ctx.Done():
				return ctx.Err()
			}
		})
	}},
	{"leak-server-stuck-in-its-reply", func(t *testing.T, fixed bool) {
		requests := make(chan chan int)
		defer close(requests)
		go func() {
			for reply := range requests {
				reply <- 1
			}
		}()
		inTime(t, func(ctx context.Context) error {
			reply := make(chan int, pick(fixed, 1, 0))
			requests <- reply
			select {
			case <-reply:
				return nil
			case <-ctx.Done():
				return ctx.Err()
			}
		})
	}},
	{"panic-answer-on-a-closed-channel", func(t *testing.T, fixed bool) {
		inTime(t, func(ctx context.Context) error {
			answer := make(chan int, 1)
			if !fixed {
				defer close(answer)
			}
			go func() { answer <- 1 }()
			select {
			case <-answer:
				return nil
			case <-ctx.Done():
				return ctx.Err()
			}
		})
	}},
	{"panic-worker-of-a-call-that-gave-up", func(t *testing.T, fixed bool) { want(t, stampLease(fixed), true) }},
	{"race-result-of-a-call-that-gave-up", func(t *testing.T, fixed bool) {
		inTime(t, func(ctx context.Context) error {
			var err error
			done := make(chan int)
			go func() { err = nil; close(done) }()
			select {
			case <-done:
			case <-ctx.Done():
				if fixed {
					return ctx.Err()
				}
				err = ctx.Err()
				return ctx.Err()
			}
			return err
		})
	}},
	{"clean-guard-on-a-context", func(t *testing.T, _ bool) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		func() {
			t.Helper()
			select {
			case <-promise(0):
			case <-ctx.Done():
				t.Fatal("too slow")
			}
		}()
	}},
	{"clean-guard-that-returns", func(t *testing.T, _ bool) { want(t, endsWithin(time.Second, func() {}), true) }},
	{"clean-items-left-undrained", func(t *testing.T, _ bool) {
		items := make(chan int)
		go func() { items <- 1; items <- 2 }()
		for range 2 {
			inTime(t, func(ctx context.Context) error { return take(ctx, items) })
		}
	}},
	{"clean-cleanup-that-comes-too-soon", func(t *testing.T, _ bool) {
		items := make(chan int, 1)
		defer close(items)
		go func() { items <- 1 }()
		inTime(t, func(ctx context.Context) error { return take(ctx, items) })
	}},
	{"clean-close-that-is-skipped", func(t *testing.T, _ bool) {
		var open sync.WaitGroup
		open.Add(1)
		go open.Wait()
		inTime(t, func(ctx context.Context) error { return fetch(ctx, 1) })
		open.Done()
	}},
	{"clean-message-that-reads-too-soon", func(t *testing.T, _ bool) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		calls, items := 0, make(chan int, 1)
		go func() { calls++; items <- 1 }()
		if err := take(ctx, items); err != nil {
			t.Fatalf("%v after %d calls", err, calls)
		}
	}},
	{"clean-timer-that-means-never", func(t *testing.T, _ bool) {
		calls := 0
		timer := time.AfterFunc(time.Hour, func() { calls++ })
		parallel(1, func(int) { calls++ })
		timer.Stop()
	}},
}
