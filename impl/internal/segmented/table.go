package segmented

import "github.com/heddle-go/heddle/sched"

// Table is a segment's bins, each the head of a chain of entries of type E.
// Their number is a power of two and never changes: a segment grows by
// replacing its table.
type Table[E any] struct {
	Bins []sched.Pointer[E]
}

// NewTable returns a table of empty bins.
func NewTable[E any](bins int) *Table[E] {
	return &Table[E]{Bins: make([]sched.Pointer[E], bins)}
}

// Bin returns the bin that the low bits of hash choose.
func (t *Table[E]) Bin(hash uint32) *sched.Pointer[E] {
	return &t.Bins[hash&uint32(len(t.Bins)-1)]
}
