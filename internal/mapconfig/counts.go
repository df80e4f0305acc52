package mapconfig

import "sync/atomic"

// Event is a path that few calls take, such as a resize.
type Event uint8

// The events of jdk8, then those of jdk6 and jdk7.
const (
	Resize       Event = iota // a resize was started
	HelpedResize              // a resize was joined by its first helper
	TreeBuilt                 // a chain became a tree
	TreeUndone                // a tree became a chain
	ListRead                  // a reader of a tree bin took the list path
	ParkedWriter              // a writer of a tree bin parked for its readers
	CounterCell               // a counter cell was made
	CellsDoubled              // the counter's table of cells doubled
	Rehash                    // a segment doubled
	LazySegment               // a segment was made on first use
	LockRetry                 // a writer failed to get its segment's lock, and tried again
	LockAll                   // a reader gave up and locked every segment
	events
)

var names = [events]string{
	Resize:       "resizes",
	HelpedResize: "resizes with a helper",
	TreeBuilt:    "trees built",
	TreeUndone:   "trees undone",
	ListRead:     "readers on the list path",
	ParkedWriter: "parked tree writers",
	CounterCell:  "counter cells",
	CellsDoubled: "doublings of the cells",
	Rehash:       "rehashes",
	LazySegment:  "lazy segments",
	LockRetry:    "lock retries",
	LockAll:      "lock-alls",
}

// String returns the event's name in the plural, to stand beside a count.
func (e Event) String() string { return names[e] }

// Counts says how often each event has happened, so that a check can show that it
// reached those paths. Any number of maps may share one. Counting takes no step on
// package sched, but does under heddle test, where every atomic operation is one.
type Counts struct {
	of [events]atomic.Int64
}

// Add counts one event. It does nothing if c is nil.
func (c *Counts) Add(e Event) {
	if c != nil {
		c.of[e].Add(1)
	}
}

// Of returns the count of e.
func (c *Counts) Of(e Event) int64 { return c.of[e].Load() }
