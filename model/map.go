package model

import (
	"strconv"

	"github.com/heddle-go/heddle/history"
)

// Entry is the state of one key of a map.
type Entry struct {
	Value   int
	Present bool
}

// Map returns the spec of the operations on one key of a map, split by key.
//
//	Load(k) (v, ok)                  Contains(k) bool
//	Store(k, v)                      Swap(k, v) (old, ok)
//	LoadOrStore(k, v) (actual, ok)   LoadOrCompute(k, v) (actual, ok)
//	Delete(k)                        LoadAndDelete(k) (old, ok)
//	CompareAndSwap(k, old, v) bool   CompareAndDelete(k, old) bool
//	Replace(k, v) (old, ok)          only if k is present
//	Compute(k, v) (old, ok)          ComputeIfPresent(k, v) (old, ok)
//	Merge(k, first, v) (old, ok)     stores first if k is absent
//
// In the last three, v is what the function returns, or 0 if it deletes the key,
// and the result is what the function was shown.
func Map() Spec[Entry] {
	return Spec[Entry]{
		Ops: []string{
			"Load", "Contains", "Store", "Swap", "LoadOrStore", "LoadOrCompute", "Delete", "LoadAndDelete",
			"CompareAndSwap", "CompareAndDelete", "Replace", "Compute", "ComputeIfPresent", "Merge",
		},
		Step:     stepEntry,
		Equal:    same[Entry],
		Key:      func(c history.Call) int { return arg(c, 0) },
		Describe: func(e Entry) string { return either(e.Present, strconv.Itoa(e.Value), "absent") },
	}
}

func stepEntry(e Entry, c history.Call, r history.Result) (Entry, bool) {
	found := returnsFound(r, e.Value, e.Present)
	switch c.Op {
	case "Load":
		return e, found
	case "Contains":
		return e, returnsBool(r, e.Present)
	case "Store":
		return Entry{arg(c, 1), true}, returnsNothing(r)
	case "Swap":
		return Entry{arg(c, 1), true}, found
	case "LoadOrStore", "LoadOrCompute":
		next := either(e.Present, e, Entry{arg(c, 1), true})
		return next, r == history.Result{Value: next.Value, OK: e.Present}
	case "Delete":
		return Entry{}, returnsNothing(r)
	case "LoadAndDelete":
		return Entry{}, found
	case "CompareAndSwap":
		holds := e == Entry{arg(c, 1), true}
		return either(holds, Entry{arg(c, 2), true}, e), returnsBool(r, holds)
	case "CompareAndDelete":
		holds := e == Entry{arg(c, 1), true}
		return either(holds, Entry{}, e), returnsBool(r, holds)
	case "Replace":
		return either(e.Present, Entry{arg(c, 1), true}, e), found
	case "Compute":
		return computed(arg(c, 1)), found
	case "ComputeIfPresent":
		return either(e.Present, computed(arg(c, 1)), e), found
	case "Merge":
		return either(e.Present, computed(arg(c, 2)), Entry{arg(c, 1), true}), found
	}
	panic(unknown(c))
}

func computed(value int) Entry { return Entry{value, value != 0} }

func either[S any](first bool, a, b S) S {
	if first {
		return a
	}
	return b
}
