//go:build race

package hooked

import (
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/harness/gotest"
)

var globalCount int

// TestRaces ends in FAIL whatever it finds, since package testing sees the
// detector's count rise. So it says when it is content.
func TestRaces(t *testing.T) {
	gotest.TakeOver()
	for name, body := range map[string]func(fixed bool){
		"counter": func(fixed bool) {
			var mu sync.Mutex
			n := 0
			parallel(2, func(int) {
				if fixed {
					mu.Lock()
					defer mu.Unlock()
				}
				n++
			})
		},
		"global": func(fixed bool) {
			done := make(chan int)
			go func() { globalCount = 1; close(done) }()
			if fixed {
				<-done
			}
			time.Sleep(time.Second)
			check(globalCount == 1)
		},
		"one schedule only": func(fixed bool) {
			var began, ended atomic.Bool
			n := 0
			go func() { began.Store(true); n = 1; ended.Store(true) }()
			if pick(fixed, &ended, &began).Load() && (fixed || !ended.Load()) {
				check(n == 1)
			}
		},
		"beside fmt": func(fixed bool) {
			var cells [2]string
			parallel(2, func(i int) {
				_ = fmt.Sprint(i)
				cells[pick(fixed, i, 0)] = "text"
				_ = fmt.Sprint(i)
			})
		},
		"timer": func(fixed bool) {
			n, done := 0, make(chan int)
			if fixed {
				n = 1
			}
			time.AfterFunc(time.Second, func() { done <- n })
			if !fixed {
				n = 1
			}
			<-done
		},
	} {
		for range 3 {
			got := explore(t, schedules, func() { body(false) })
			if !strings.HasPrefix(got, "race: data race\n") || strings.Count(got, "race_test.go:") < 2 {
				t.Fatalf("%s: buggy: got %q", name, got)
			}
		}
		if got := explore(t, schedules, func() { body(true) }); got != "" {
			t.Fatalf("%s: fixed: %s", name, got)
		}
	}
	if replayed {
		fmt.Println("all races found")
	}
}
