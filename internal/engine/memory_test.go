package engine_test

import (
	"slices"
	"testing"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// meet brings goroutine 0 to a, and then goroutine 1 to b.
func meet(races engine.Races, a, b engine.Access) *engine.Run {
	script := segments(1, 1)
	script.Races = races
	r := begin(engine.Config{Script: script}, 1)
	r.Access(a)
	r.Access(b)
	return r
}

func TestWhichAccessesRace(t *testing.T) {
	memory := new([16]byte)
	at := func(o op.Op, offset int, size uintptr) engine.Access {
		a := engine.Access{Op: o, Addr: unsafe.Pointer(&memory[offset]), Size: size}
		if o == op.Read || o == op.Write {
			a.Site = 1
		}
		return a
	}
	tolerated := at(op.Write, 0, 1)
	tolerated.Tolerated = true
	for _, c := range []struct {
		name string
		a, b engine.Access
		want string
	}{
		{"two writes", at(op.Write, 0, 1), at(op.Write, 0, 1), "race"},
		{"read and write", at(op.Read, 0, 1), at(op.Write, 0, 1), "race"},
		{"two reads", at(op.Read, 0, 1), at(op.Read, 0, 1), "ok"},
		{"neighbours", at(op.Write, 0, 4), at(op.Write, 4, 4), "ok"},
		{"the last byte of a range", at(op.Read, 0, 9), at(op.Write, 8, 1), "race"},
		{"read and atomic store", at(op.Read, 3, 1), at(storeOp, 0, 4), "race"},
		{"write and atomic load", at(op.Write, 0, 1), at(loadOp, 0, 4), "race"},
		{"read and atomic load", at(op.Read, 0, 1), at(loadOp, 0, 4), "ok"},
		{"two atomics", at(addOp, 0, 4), at(storeOp, 0, 4), "ok"},
		{"one is tolerated", tolerated, at(op.Write, 0, 1), "ok"},
	} {
		if got, swapped := verdict(meet(engine.RacesFail, c.a, c.b)), verdict(meet(engine.RacesFail, c.b, c.a)); got != c.want || swapped != c.want {
			t.Errorf("%s: %s, and the other way round %s; want %s", c.name, got, swapped, c.want)
		}
	}
}

func plainWrite() engine.Access {
	return engine.Access{Op: op.Write, Addr: unsafe.Pointer(new(int)), Size: 1, Site: 1}
}

func TestARaceEndsTheRunOnlyIfTheRulesSaySo(t *testing.T) {
	w := plainWrite()
	if r := meet(engine.RacesGoOn, w, w); !r.Raced || r.RacedAt != 1 || r.Over() {
		t.Errorf("a run that is to go on: %+v", r.Outcome)
	}
	r := meet(engine.RacesFail, w, w)
	if !r.Over() || !slices.Equal(r.Failure().Racing, []int32{0, 1}) {
		t.Errorf("a run that is to fail: %+v", r.Failure())
	}
}

func TestAnAccessThatIsOverRacesWithNothing(t *testing.T) {
	w := plainWrite()
	script := segments(0, 1, 1, 1)
	script.Races = engine.RacesFail
	r := begin(engine.Config{Script: script}, 1)
	wantNext(t, r.Access(w), 0)
	wantNext(t, r.Step(op.Yield, nil), 1)
	r.Access(w)
	if r.Raced {
		t.Error("goroutine 0 had made its write")
	}
}

func TestUnderRacesOnlyNoOtherFailureCounts(t *testing.T) {
	r := meet(engine.RacesOnly, plainWrite(), plainWrite())
	r.Fail(engine.Panic, "a guard fired early")
	if verdict(r) != "ok" {
		t.Errorf("a panic gives %s", verdict(r))
	}
	w := plainWrite()
	if got := verdict(meet(engine.RacesOnly, w, w)); got != "race" {
		t.Errorf("a race gives %s", got)
	}
}

func TestWiderSitesFollowTheScript(t *testing.T) {
	r := begin(engine.Config{Script: segments(1, 1, 0, 1), WiderSites: []engine.Site{1}}, 1)
	wantNext(t, r.Access(plainWrite()), 0)
	wantNext(t, r.Step(op.Yield, nil), 1)
	wantNext(t, r.Access(plainWrite()), 1)
	wantNext(t, r.Step(op.Yield, nil), 0)
}
