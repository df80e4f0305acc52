package engine_test

import (
	"strings"
	"testing"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// Serial never preempts, so goroutine 1 starts early only if goroutine 0 is found to spin.
func TestWhatCountsAsSpinning(t *testing.T) {
	x, y, mu := new(uint32), new(uint32), new(uint32)
	var fresh code
	for range 40 {
		fresh = append(fresh, load(new(uint32)))
	}
	for _, c := range []struct {
		name  string
		loop  code
		spins bool
	}{
		{"one load", times(40, load(x)), true},
		{"two loads", times(20, load(x), load(y)), true},
		{"yields", times(40, yield()), true},
		{"stores of the same value", times(40, store(x, 0)), true},
		{"loads under a lock", times(20, lock(mu), load(x), unlock(mu)), true},
		{"a few loads", times(engine.DefaultSpin+1, load(x)), false},
		{"loads of new objects", fresh, false},
		{"loads between adds", times(20, load(x), add(y)), false},
		{"stores that change", times(20, load(x), store(y, 1), store(y, 0)), false},
	} {
		r := execute(engine.Config{}, c.loop, nil)
		interrupted := int(r.Schedule.Segments[0].Steps) < len(c.loop)
		if r.SpinCut != c.spins || interrupted != c.spins || r.Preemptions != 0 || !r.Settled {
			t.Errorf("%s: %+v", c.name, r.Outcome)
		}
	}
}

func TestASpinnerIsResumedByAChangeToWhatItRead(t *testing.T) {
	for name, write := range map[string]func(*uint32) instruction{
		"add":   add,
		"store": func(w *uint32) instruction { return store(w, 1) },
	} {
		t.Run(name, func(t *testing.T) {
			flag, other := new(uint32), new(uint32)
			s := new(spy)
			r := execute(engine.Config{Spin: 2, Strategy: s}, code{poll(flag)}, code{write(other), write(flag), yield()})
			wantSchedule(t, r, 0, 3, 1, 4, 0, 1)
			if before, after := s.offers[5], s.offers[6]; len(before) != 1 || len(after) != 2 {
				t.Errorf("offered %v before the change, and %v after", before, after)
			}
		})
	}
}

func TestSpinnersTakeTurnsThatDouble(t *testing.T) {
	loop := times(15, yield())
	r := execute(engine.Config{Spin: 1}, loop, loop)
	wantSchedule(t, r, 0, 2, 1, 3, 0, 2, 1, 2, 0, 4, 1, 4, 0, 7, 1, 7)
}

func TestAScriptMayNameASpinner(t *testing.T) {
	r := execute(engine.Config{Script: segments(0, 30)}, times(30, yield()), nil)
	wantSchedule(t, r, 0, 30, 1, 1)
}

func TestAWaitFreeCallMayLoopButNotWait(t *testing.T) {
	for _, c := range []struct {
		name, want string
		call       func(flag *uint32) code
	}{
		{"a finite loop", "", func(flag *uint32) code { return times(100, load(flag)) }},
		{"a free lock", "", func(*uint32) code { return code{lock(new(uint32))} }},
		{"a poll", "spins", func(flag *uint32) code { return code{poll(flag)} }},
		{"a held lock", "waits", func(*uint32) code { return code{lock(new(uint32(op.Locked)))} }},
	} {
		flag := new(uint32)
		r := begin(engine.Config{}, 1)
		r.Invoke(0, true)
		finish(r, nil, c.call(flag), code{store(flag, 1)})
		f := r.Failure()
		if (f == nil) != (c.want == "") || f != nil && (f.Kind != engine.Blocking || !strings.Contains(f.Message, c.want)) {
			t.Errorf("%s: got %+v", c.name, f)
		}
	}
}

func TestASeriesOfCallsIsNoSpin(t *testing.T) {
	x := unsafe.Pointer(new(uint32))
	r := begin(engine.Config{}, 1)
	for call := range 20 {
		r.Invoke(call, false)
		wantNext(t, r.Step(loadOp, x), 0)
		r.Return(call)
	}
}

func TestAFruitlessStepIsATurnOfALoop(t *testing.T) {
	for _, fruitless := range []bool{false, true} {
		channel := unsafe.Pointer(new(uint32))
		r := begin(engine.Config{}, 1)
		for i := 0; i < 20 && r.Step(op.Select, channel).ID == 0; i++ {
			if fruitless {
				r.Fruitless()
			}
		}
		if r.SpinCut != fruitless {
			t.Errorf("fruitless %v: %+v", fruitless, r.Outcome)
		}
	}
}
