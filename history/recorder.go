package history

import (
	"slices"
	"sync"
	"sync/atomic"
)

// Recorder collects a history from real goroutines. The zero value is ready for use.
type Recorder struct {
	clock atomic.Int64 // gives each start and end a time of its own

	mu      sync.Mutex
	history History
}

// Record runs do, which makes call, and adds it to the history.
func (r *Recorder) Record(goroutine int, call Call, do func() Result) {
	o := Operation{Goroutine: goroutine, Call: call}
	o.Start = r.clock.Add(1)
	o.Result = do()
	o.End = r.clock.Add(1)

	r.mu.Lock()
	defer r.mu.Unlock()
	r.history = append(r.history, o)
}

// History returns the calls that have returned so far.
func (r *Recorder) History() History {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.history)
}
