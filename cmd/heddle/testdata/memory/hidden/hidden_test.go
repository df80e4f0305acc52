//go:build !race

package hidden

import (
	"testing"

	"example.com/dependency"

	"memory/twin"
)

func TestBuggy(t *testing.T) { programs.Run(t, false) }
func TestFixed(t *testing.T) { programs.Run(t, true) }

func twice(locked bool, add func(*int)) (n int) {
	twin.Together(locked, func() { add(&n) }, func() { add(&n) })
	return n
}

// unlessRoughly returns a program whose fixed form races too, but harmlessly and in the dependency's hidden file.
func unlessRoughly(add func(*int)) func(*testing.T, bool) {
	return func(t *testing.T, fixed bool) {
		if fixed {
			twice(false, dependency.Roughly)
		} else {
			twice(false, add)
		}
	}
}

var programs = twin.Programs{
	{"race-in-an-open-file", unlessRoughly(dependency.Careless)},
	{"race-in-the-users-own-file", unlessRoughly(own)},
	{"assertion-that-it-breaks", func(t *testing.T, fixed bool) {
		if n := twice(fixed, dependency.Roughly); n != 2 {
			t.Errorf("n = %d", n)
		}
	}},
}
