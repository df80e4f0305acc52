package atomics

import (
	"runtime"
	"sync/atomic"
	"testing"

	"twins/twin"
)

func TestBuggy(t *testing.T) { twin.Run(t, false, pairs) }
func TestFixed(t *testing.T) { twin.Run(t, true, pairs) }

var pairs = []twin.Pair{
	{Name: "assertion-high-water", Run: highWater},
	{Name: "assertion-copy-on-write", Run: copyOnWrite},
	{Name: "panic-early-flag", Run: earlyFlag},
	{Name: "assertion-flag-bits", Run: flagBits},
	{Name: "assertion-torn-snapshot", Run: tornSnapshot},
	{Name: "livelock-both-insist", Run: bothInsist},
}

// The larger of two marks is overwritten by the smaller.
func highWater(t *testing.T, fixed bool) {
	var mark uint32
	raise := func(to uint32) {
		for {
			seen := atomic.LoadUint32(&mark)
			if seen >= to {
				return
			}
			if !fixed {
				atomic.StoreUint32(&mark, to)
			} else {
				atomic.CompareAndSwapUint32(&mark, seen, to)
			}
		}
	}
	twin.Together(func() { raise(3) }, func() { raise(7) })
	if mark != 7 {
		t.Errorf("mark = %d, want 7", mark)
	}
}

// Two writers copy the same snapshot.
func copyOnWrite(t *testing.T, fixed bool) {
	var names atomic.Value
	names.Store(new([]string))
	add := func(name string) {
		for {
			old := names.Load().(*[]string)
			grown := append([]string{name}, *old...)
			if !fixed {
				names.Store(&grown)
				return
			}
			if names.CompareAndSwap(old, &grown) {
				return
			}
		}
	}
	twin.Together(func() { add("a") }, func() { add("b") })
	if got := *names.Load().(*[]string); len(got) != 2 {
		t.Errorf("names = %q, want two", got)
	}
}

// The flag is raised before what it announces is there.
func earlyFlag(t *testing.T, fixed bool) {
	var ready atomic.Bool
	var limit atomic.Pointer[int]
	twin.Together(func() {
		ready.Store(!fixed)
		limit.Store(new(10))
		ready.Store(true)
	}, func() {
		if ready.Load() && *limit.Load() != 10 {
			t.Error("wrong limit")
		}
	})
}

// Setting one bit by a load and a swap clears another.
func flagBits(t *testing.T, fixed bool) {
	var bits atomic.Uint64
	set := func(bit uint64) {
		if fixed {
			bits.Or(bit)
		} else {
			bits.Swap(bits.Load() | bit)
		}
	}
	twin.Together(func() { set(1) }, func() { set(2) }, func() { set(4) })
	if got := bits.Load(); got != 7 {
		t.Errorf("bits = %03b", got)
	}
}

// A reader of a sequence lock does not notice a write that was already under way.
func tornSnapshot(t *testing.T, fixed bool) {
	var sequence, low, high atomic.Int32
	twin.Together(func() {
		for i := range int32(2) {
			sequence.Add(1)
			low.Store(i + 1)
			high.Store(i + 1)
			sequence.Add(1)
		}
	}, func() {
		for {
			before := sequence.Load()
			l, h := low.Load(), high.Load()
			if sequence.Load() != before || fixed && before%2 == 1 {
				continue
			}
			if l != h {
				t.Errorf("read %d and %d", l, h)
			}
			return
		}
	})
}

// Each raises its flag and waits for the other's to fall.
func bothInsist(t *testing.T, fixed bool) {
	var wants [2]atomic.Bool
	var turn atomic.Int32
	enter := func(me int32) {
		wants[me].Store(true)
		turn.Store(1 - me)
		for wants[1-me].Load() && (!fixed || turn.Load() != me) {
			runtime.Gosched()
		}
		wants[me].Store(false)
	}
	twin.Together(func() { enter(0) }, func() { enter(1) })
}
