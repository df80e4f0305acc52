package jdk8

import "github.com/heddle-go/heddle/sched"

// What is here steers the compiler. None of it changes what the code does.

// A mutex wraps sched.Mutex so that Lock and Unlock are inlined. A Map is compiled in
// the user's package, which can inline only the methods that were compiled in this one.
type mutex struct{ sched.Mutex }

// notInlined returns f. It lets one function literal be compiled twice:
//
//	if s == nil {
//		return f(s)
//	}
//	return notInlined(f)(s)
//
// A literal with only one direct call is inlined there. Since s is known to be
// nil, that copy loses every test for a scheduler, and the saving of registers
// around them. Real goroutines and the checker still run the same source.
//
//go:noinline
func notInlined[F any](f F) F { return f }

// oneIf turns a condition into a number, without a branch.
func oneIf(condition bool) uint8 {
	if condition {
		return 1
	}
	return 0
}
