package jdk8

import "github.com/heddle-go/heddle/sched"

// What is here steers the compiler. None of it changes what the code does.

// A mutex is a sched.Mutex whose methods are compiled in this package. Generic code
// is compiled in the package that uses it, and can inline only what this one has.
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
