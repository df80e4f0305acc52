// Package lowlevel has code that a compiler's hooks could break.
package lowlevel

import (
	"testing"
	"unsafe"

	"memory/twin"
)

func TestBuggy(t *testing.T) { programs.Run(t, false) }
func TestFixed(t *testing.T) { programs.Run(t, true) }

// losing returns a program that counts twice with inc, and twice beside it on plain memory.
func losing(inc func(*int64)) func(*testing.T, bool) {
	return func(t *testing.T, fixed bool) {
		var low, plain int64
		count := func() {
			inc(&low)
			plain++
		}
		twin.Together(fixed, count, count)
		if fixed && low != 2 || plain != 2 {
			t.Errorf("counted %d and %d", low, plain)
		}
	}
}

var programs = twin.Programs{
	{"assertion-beside-assembly", losing(add)},
	{"assertion-beside-norace", losing(hidden)},
	{"assertion-beside-nosplit", losing(tight)},
	{"race-through-unsafe", throughUnsafe},
	{"race-unless-norace", unlessNorace},
}

//go:norace
func hidden(p *int64) { *p++ }

// tight leaves no room on the stack for a hook.
//
//go:nosplit
//go:noinline
func tight(p *int64) {
	var room [84]int64
	for i := range room {
		room[i] = *p
	}
	*p = room[*p&63] + 1
}

func throughUnsafe(t *testing.T, fixed bool) {
	var words [2]uint32
	// This arithmetic is one that the compiler's checks of pointers would refuse.
	address := uintptr(unsafe.Pointer(&words)) + 4
	second := *(**uint32)(unsafe.Pointer(&address))
	twin.Together(fixed, func() { words[1] = 1 }, func() { twin.Keep(*second) })
}

func unlessNorace(t *testing.T, fixed bool) {
	var n int64
	inc := func() { n++ }
	if fixed {
		inc = func() { hidden(&n) }
	}
	twin.Together(false, inc, inc)
}
