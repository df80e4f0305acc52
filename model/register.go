package model

import "github.com/heddle-go/heddle/history"

// Register returns the spec of one value, which starts as 0.
//
//	Load() int       Store(v)
//	Swap(v) int      CompareAndSwap(old, v) bool
func Register() Spec[int] {
	step := func(value int, c history.Call, r history.Result) (int, bool) {
		switch c.Op {
		case "Load":
			return value, returnsInt(r, value)
		case "Store":
			return arg(c, 0), returnsNothing(r)
		case "Swap":
			return arg(c, 0), returnsInt(r, value)
		case "CompareAndSwap":
			holds := value == arg(c, 0)
			return either(holds, arg(c, 1), value), returnsBool(r, holds)
		}
		panic(unknown(c))
	}
	ops := []string{"Load() int", "Store(int)", "Swap(int) int", "CompareAndSwap(int, int) bool"}
	return Spec[int]{Ops: ops, Step: step, Equal: same[int]}
}

// Counter returns the spec of a count, which starts as 0.
//
//	Load() int       Inc()      Dec()
//	Add(delta) int   returns the new count
func Counter() Spec[int] {
	step := func(count int, c history.Call, r history.Result) (int, bool) {
		switch c.Op {
		case "Load":
			return count, returnsInt(r, count)
		case "Inc":
			return count + 1, returnsNothing(r)
		case "Dec":
			return count - 1, returnsNothing(r)
		case "Add":
			count += arg(c, 0)
			return count, returnsInt(r, count)
		}
		panic(unknown(c))
	}
	ops := []string{"Load() int", "Inc()", "Dec()", "Add(int) int"}
	return Spec[int]{Ops: ops, Step: step, Equal: same[int]}
}
