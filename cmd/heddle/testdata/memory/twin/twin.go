// Package twin runs programs that come in a buggy and a fixed form.
package twin

import (
	"sync"
	"testing"
)

// Programs holds each by a name that starts with the kind of its bug.
type Programs []struct {
	Name string
	Run  func(t *testing.T, fixed bool)
}

// Run runs one form of each program as a subtest.
func (all Programs) Run(t *testing.T, fixed bool) {
	for _, p := range all {
		t.Run(p.Name, func(t *testing.T) { p.Run(t, fixed) })
	}
}

// Together runs each function in a goroutine, under one lock if fixed, and waits for them all.
func Together(fixed bool, functions ...func()) {
	var mu sync.Mutex
	var wg sync.WaitGroup
	for _, f := range functions {
		wg.Go(func() {
			if fixed {
				mu.Lock()
				defer mu.Unlock()
			}
			f()
		})
	}
	wg.Wait()
}

// Keep keeps the compiler from dropping a read.
//
//go:noinline
func Keep[T any](T) {}
