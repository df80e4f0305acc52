package model

import "github.com/heddle-go/heddle/history"

// Set returns the spec of a set, split by element.
//
//	Add(x) bool        true if x was absent
//	Remove(x) bool     true if x was present
//	Contains(x) bool
func Set() Spec[bool] {
	step := func(present bool, c history.Call, r history.Result) (bool, bool) {
		switch c.Op {
		case "Add":
			return true, returnsBool(r, !present)
		case "Remove":
			return false, returnsBool(r, present)
		case "Contains":
			return present, returnsBool(r, present)
		}
		panic(unknown(c))
	}
	element := func(c history.Call) int { return arg(c, 0) }
	ops := []string{"Add(int) bool", "Remove(int) bool", "Contains(int) bool"}
	return Spec[bool]{Ops: ops, Step: step, Equal: same[bool], Key: element}
}
