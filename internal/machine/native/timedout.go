package native

import (
	"runtime"
	"slices"
	"strings"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/stack"
)

// A test that fails once a timeout has won skips the rest of its work, so what then goes
// wrong is mostly its own doing. But a call that has timed out must still clean up after
// itself. Such a call is one whose select a timeout has ended, and it answers for
//
//   - a goroutine that is stuck in a send on a channel that it made and selected on,
//   - a panic in such a send, or in a goroutine that it started,
//   - a race that it was in before the test failed.
//
// None of that holds if a guard of the test's has timed out. A guard is a function that
// fails the test, or a select on a timer's own channel in a test file.

// timedOut is what has followed from the timeout that has won in a run.
type timedOut struct {
	expired map[unsafe.Pointer]bool // channels that a timeout has sent on or closed
	closers map[*goroutine]bool     // goroutines that a timeout has started
	calls   []timedCall             // those before the test's first failure

	failedAt int // the step of that failure
	guarded  bool

	accesses map[int32][]uintptr // by goroutine, the stack of its last before any race
}

func newTimedOut() *timedOut {
	return &timedOut{expired: map[unsafe.Pointer]bool{}, closers: map[*goroutine]bool{}, accesses: map[int32][]uintptr{}}
}

// timedCall is a call whose select a timeout has ended.
type timedCall struct {
	g        *goroutine
	function string
	channels []unsafe.Pointer // that it made, and would have received from
}

// noteClose is called as g closes c, which is how the deadline of a context ends a select.
func (w *timedOut) noteClose(g *goroutine, c unsafe.Pointer) {
	if w.closers[g] {
		w.expired[c] = true
	}
}

// noteEnded is called when the last select of g has ended by its case on c.
func (w *timedOut) noteEnded(g *goroutine, c unsafe.Pointer) {
	if !w.expired[c] || w.failedAt != 0 {
		return
	}
	frames := framesAt(g.selection.pc)
	if len(frames) == 0 {
		return
	}
	call := timedCall{g: g, function: frames[0].Function}
	for _, c := range g.selection.receives {
		makers := rt.makersOf(c)
		if frames := framesAt(makers[:]...); call.isIn(frames[:min(len(frames), len(makers))]) {
			call.channels = append(call.channels, c)
		}
	}
	w.calls = append(w.calls, call)
	onTimer := slices.ContainsFunc(g.timers, func(t *timer) bool { return t.channel == c })
	w.guarded = w.guarded || onTimer && strings.HasSuffix(frames[0].File, "_test.go")
}

// noteWoken is called when the wait of g on channels has ended.
func (w *timedOut) noteWoken(g *goroutine) {
	if g.g.Pending().Op != op.Select {
		return
	}
	if i := slices.IndexFunc(g.selection.receives, func(c unsafe.Pointer) bool { return w.expired[c] }); i >= 0 {
		w.noteEnded(g, g.selection.receives[i])
	}
}

// noteFailure is called each time that the test fails.
func (w *timedOut) noteFailure(step int) {
	if w.failedAt == 0 {
		w.failedAt = step
	}
	w.guarded = w.guarded || w.isInCall(stack.Current())
}

// noteAccess is called as g comes to an access that may race.
func (w *timedOut) noteAccess(g *goroutine) {
	if !g.m.run.Raced {
		var pcs [32]uintptr
		w.accesses[g.g.ID] = slices.Clone(pcs[:runtime.Callers(2, pcs[:])])
	}
}

// framesAt returns the frames at these return addresses, inlined ones too.
func framesAt(pcs ...uintptr) []stack.Frame {
	var frames []stack.Frame
	for _, pc := range pcs {
		frames = append(frames, stack.Frames([]uintptr{pc, 0})...) // the 0 brings out inlined calls
	}
	return slices.DeleteFunc(frames, func(f stack.Frame) bool { return f.Function == "" })
}

func (c timedCall) isIn(frames []stack.Frame) bool {
	return slices.ContainsFunc(frames, func(f stack.Frame) bool { return f.Function == c.function })
}

func (w *timedOut) isInCall(frames []stack.Frame) bool {
	return slices.ContainsFunc(w.calls, func(c timedCall) bool { return c.isIn(frames) })
}

// isAnsweredBy reports whether g is sending on a channel of c's.
func (c timedCall) isAnsweredBy(g *engine.G) bool {
	return g.Pending().Op == op.Send && slices.Contains(c.channels, g.Target())
}

// started reports whether a go statement of c's function started g. The compiler
// names what such a statement runs after that function.
func (c timedCall) started(g *engine.G) bool {
	return strings.HasPrefix(runtime.FuncForPC(g.Site).Name(), c.function+".")
}

// answersForEnding reports whether a call that has timed out answers for f.
func (w *timedOut) answersForEnding(r *engine.Run, f engine.Failure) bool {
	if f.Kind != engine.Panic || f.Goroutine < 0 {
		return false
	}
	g := r.Goroutines()[f.Goroutine]
	return slices.ContainsFunc(w.calls, func(c timedCall) bool { return c.isAnsweredBy(g) || c.started(g) })
}

// answersForRace reports whether one answers for the run's race.
func (w *timedOut) answersForRace(r *engine.Run) bool {
	isInCall := func(id int32) bool { return w.isInCall(stack.Frames(w.accesses[id])) }
	return r.Raced && r.RacedAt < w.failedAt && slices.ContainsFunc(r.Racers[:], isInCall)
}

// answersForLeak reports whether one answers for g, should that be stuck. It has
// surely returned if its goroutine has ended.
func (w *timedOut) answersForLeak(g *engine.G) bool {
	return slices.ContainsFunc(w.calls, func(c timedCall) bool { return c.g.g.Done() && c.isAnsweredBy(g) })
}

// judge is called when the run is over. If the test has failed, it leaves the run with
// only what the calls that timed out answer for. Where it does not, the search excuses all.
func (w *timedOut) judge(r *engine.Run) {
	if !r.Reported() || r.Cut || w.guarded || len(w.calls) == 0 {
		return
	}
	if f := r.Ending(); f != nil && !w.answersForEnding(r, *f) {
		return
	}
	r.Forgive()
	r.Raced = w.answersForRace(r)
	mayBeInCall := func(step int) bool { return r.Stall.Step <= step && step <= w.failedAt }
	r.Watched.Unordered = slices.DeleteFunc(r.Watched.Unordered, func(u engine.Unordered) bool {
		return !slices.ContainsFunc(u.Steps[:], mayBeInCall)
	})
	for _, g := range r.Goroutines() {
		g.Excused = !w.answersForLeak(g)
	}
}
