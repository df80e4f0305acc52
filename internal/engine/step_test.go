package engine_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/sched"
)

func TestStepsAreCounted(t *testing.T) {
	x := new(uint32)
	r := execute(engine.Config{}, code{load(x), store(x, 1)}, code{add(x), yield()})
	wantSchedule(t, r, 0, 2, 1, 3)
	// The start of goroutine 1 is no point, and by then it is the only candidate.
	if r.Steps != 5 || r.Points != 4 || r.Branches != 2 || !r.Settled || !r.Over() || verdict(r) != "ok" {
		t.Errorf("%s: %+v", verdict(r), r.Outcome)
	}
}

func TestTheStrategySeesEachPendingStep(t *testing.T) {
	x, y, s := new(uint32), new(uint32), new(spy)
	execute(engine.Config{Strategy: s}, code{load(x), store(y, 1)}, code{add(x)})
	start := sched.Candidate{Goroutine: 1, Op: op.Start}
	want := [][]sched.Candidate{
		{{Object: 1, Op: loadOp}, start},
		{{Object: 2, Op: storeOp}, start},
		{start},
		{{Goroutine: 1, Object: 1, Op: addOp}},
	}
	if !reflect.DeepEqual(s.offers, want) {
		t.Errorf("offered %v, want %v", s.offers, want)
	}
}

func TestAnAnswerOutOfRangeAbandonsTheRun(t *testing.T) {
	for s, want := range map[fixed]string{
		{pick: 2}:    "Pick returned 2",
		{pick: -1}:   "Pick returned -1",
		{choice: 3}:  "Choose returned 3",
		{choice: -1}: "Choose returned -1",
		{1, 2}:       "",
	} {
		r := begin(engine.Config{Strategy: s}, 1)
		r.Choose(3)
		next, why := r.Step(op.Yield, nil), r.Abandoned()
		if (next == nil) != (want != "") || (why == nil) != (want == "") || why != nil && !strings.Contains(why.Reason, want) {
			t.Errorf("%+v: got %v, want %q", s, why, want)
		}
	}
}

func TestAwaitFollowsItsWord(t *testing.T) {
	mu := new(uint32)
	r := begin(engine.Config{Script: segments(1, 1, 0, 2)}, 1)
	waiter := r.Goroutines()[1]
	wantNext(t, r.Await(op.Lock, unsafe.Pointer(mu), whenFree), 1)
	wantNext(t, r.Await(op.Lock, unsafe.Pointer(mu), whenFree), 0)
	if !waiter.Enabled() || waiter.Awaits() != whenFree {
		t.Error("a goroutine cannot take a free lock")
	}
	*mu = op.Locked
	wantNext(t, r.Step(op.Unlock, unsafe.Pointer(mu)), 0)
	if waiter.Enabled() || !waiter.Stuck() {
		t.Error("a goroutine can take a held lock")
	}
	*mu = 0
	wantNext(t, r.Exit(), 1)
	if waiter.Awaits() != (op.Condition{}) {
		t.Error("the condition outlives its step")
	}
}

func TestTouchEnablesAWaiter(t *testing.T) {
	for touch, want := range map[bool]string{true: "ok", false: "deadlock"} {
		held := new(uint32(op.Locked))
		r := begin(engine.Config{}, 1)
		finish(r, nil, code{lock(held)}, code{once(op.Yield, nil, func() {
			*held = 0
			if touch {
				r.Touch(op.Unlock, unsafe.Pointer(held))
			}
		})})
		if verdict(r) != want {
			t.Errorf("touch %v: got %s, want %s", touch, verdict(r), want)
		}
	}
}

func TestLocksInOppositeOrdersDeadlock(t *testing.T) {
	for opposite, want := range map[bool]string{true: "deadlock", false: "ok"} {
		a, b := new(uint32), new(uint32)
		both := func(a, b *uint32) code { return code{lock(a), lock(b), unlock(b), unlock(a)} }
		other := both(a, b)
		if opposite {
			other = both(b, a)
		}
		r := execute(engine.Config{Script: segments(0, 1, 1, 2)}, both(a, b), other)
		if verdict(r) != want || r.Settled == opposite {
			t.Errorf("got %s, want %s: %+v", verdict(r), want, r.Outcome)
		}
	}
}

func TestBlockLastsUntilWake(t *testing.T) {
	channel := unsafe.Pointer(new(uint32))
	r := begin(engine.Config{Record: true}, 1)
	sleeper := r.Step(op.Receive, channel)
	wantNext(t, r.Block(), 1)
	wantNext(t, r.Step(op.Yield, nil), 1)
	if !sleeper.Stuck() || !r.Events[1].Blocked {
		t.Errorf("not blocked: %+v", r.Events)
	}
	sleeper.Timed = true
	if sleeper.Stuck() {
		t.Error("stuck, though a timer could wake it")
	}
	r.Wake(sleeper)
	r.Wake(sleeper) // does nothing
	wantNext(t, r.Exit(), 0)
	if sleeper.Pending().Op != op.Resume || sleeper.Timed {
		t.Errorf("woke as %+v", sleeper)
	}
	changedChannel := func(e engine.Event) bool { return e.Goroutine == 1 && e.Object == 1 && e.Changed }
	if !slices.ContainsFunc(r.Events, changedChannel) {
		t.Errorf("the waker did not change what was waited on: %+v", r.Events)
	}
	if r.Exit() != nil || !r.Settled {
		t.Errorf("the run goes on: %+v", r.Outcome)
	}
}

func TestAGoroutineThatWaitsAfterTheFirstHasEndedIsNoDeadlock(t *testing.T) {
	r := execute(engine.Config{}, nil, code{lock(new(uint32(op.Locked)))})
	if verdict(r) != "ok" || !r.Settled || !r.Goroutines()[1].Stuck() {
		t.Errorf("%s: %+v", verdict(r), r.Outcome)
	}
}

func TestACallIsStampedAtItsFirstStep(t *testing.T) {
	x := unsafe.Pointer(new(uint32))
	r := begin(engine.Config{Script: segments(1, 1)}, 1)
	r.Invoke(7, false)
	wantNext(t, r.Step(loadOp, x), 1)
	r.Invoke(8, false) // a call with no step
	r.Return(8)
	wantNext(t, r.Exit(), 0)
	r.Return(7)
	if want := []engine.Mark{{8, false}, {8, true}, {7, false}, {7, true}}; !slices.Equal(r.Marks, want) {
		t.Errorf("got %v, want %v", r.Marks, want)
	}
}

func TestObjectsAreNumberedByFirstUse(t *testing.T) {
	words := make([]uint32, 1000) // enough to make the table grow
	r := new(engine.Run)
	for _, stride := range []int{1, 7} {
		r.Begin(engine.Config{})
		for i := range 2 * len(words) {
			g := r.Step(loadOp, unsafe.Pointer(&words[i*stride%len(words)]))
			if got, want := int(g.Pending().Object), i%len(words)+1; got != want {
				t.Fatalf("stride %d, step %d: object %d, want %d", stride, i, got, want)
			}
		}
		if g := r.Step(op.Yield, nil); g.Pending().Object != 0 || r.Objects() != len(words) {
			t.Errorf("nil is object %d of %d", g.Pending().Object, r.Objects())
		}
	}
}

func TestAKeyDoesNotDependOnTheSchedule(t *testing.T) {
	// Goroutines 1 and 2 each spawn a child, in the order given.
	children := func(first, second int32) map[int32]uint64 {
		r, keys := begin(engine.Config{Script: segments(first, 1, second, 1)}, 2), map[int32]uint64{}
		for range 2 {
			parent := r.Step(op.Yield, nil)
			keys[parent.ID] = r.Spawn(0).Key()
		}
		return keys
	}
	if a, b := children(1, 2), children(2, 1); !reflect.DeepEqual(a, b) || a[1] == a[2] {
		t.Errorf("got %v and %v", a, b)
	}
}
