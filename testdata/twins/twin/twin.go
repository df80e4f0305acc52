// Package twin runs programs that come in a buggy and a fixed form.
package twin

import (
	"sync"
	"testing"
)

// Pair is a program. Its name starts with the kind of its bug.
type Pair struct {
	Name string
	Run  func(t *testing.T, fixed bool)
}

// Run runs one form of each pair as a subtest.
func Run(t *testing.T, fixed bool, pairs []Pair) {
	for _, pair := range pairs {
		t.Run(pair.Name, func(t *testing.T) { pair.Run(t, fixed) })
	}
}

// Together runs each function in a goroutine, and waits for them all.
func Together(functions ...func()) {
	var wg sync.WaitGroup
	for _, f := range functions {
		wg.Go(f)
	}
	wg.Wait()
}
