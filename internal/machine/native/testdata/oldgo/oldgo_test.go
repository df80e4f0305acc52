// Package oldgo is tested with the settings of a module whose go line is 1.20.
//
//go:debug panicnil=1
package oldgo

import (
	"testing"
	"time"
)

func TestBuggy(t *testing.T) { programs(t, false) }
func TestFixed(t *testing.T) { programs(t, true) }

func programs(t *testing.T, fixed bool) {
	t.Run("panic-nil", func(t *testing.T) {
		done := make(chan int)
		go func() {
			defer close(done)
			if fixed {
				defer func() { _ = recover() }()
			}
			panic(nil)
		}()
		<-done
	})
	// The test sets asynctimerchan, on the releases of Go that have it.
	if cap(time.After(0)) == 0 {
		return
	}
	t.Run("assertion-stale-tick", func(t *testing.T) {
		timer := time.NewTimer(time.Microsecond)
		switch {
		case timer.Stop():
		case fixed:
			<-timer.C
		case len(timer.C) > 0:
			<-timer.C
		}
		timer.Reset(time.Hour)
		defer timer.Stop()
		select {
		case <-timer.C:
			t.Error("the hour passed at once")
		case <-time.After(time.Second):
		}
	})
}
