package engine

import "fmt"

// Kind is a kind of bug.
type Kind string

// The kinds of bug.
const (
	Linearizability Kind = "linearizability"
	Assertion       Kind = "assertion"
	Panic           Kind = "panic"
	Deadlock        Kind = "deadlock"
	Livelock        Kind = "livelock"
	Blocking        Kind = "blocking"
	Leak            Kind = "leak"
	Race            Kind = "race"
)

// Kinds lists the kinds of bug.
func Kinds() []Kind {
	return []Kind{Linearizability, Assertion, Panic, Deadlock, Livelock, Blocking, Leak, Race}
}

// Failure is the first thing that went wrong in a run.
type Failure struct {
	Kind      Kind
	Message   string
	Goroutine int32     // the one at fault, or -1
	Stack     []uintptr // where, for a failure that a running goroutine reported
	Blocked   []int32   // of a deadlock that only some goroutines are in: those
}

// Abandoned says why a run could not be controlled to its end.
type Abandoned struct {
	Reason string
	File   string // the user's source line, if known
	Line   int
}

func (a Abandoned) String() string {
	if a.File == "" {
		return a.Reason
	}
	return fmt.Sprintf("%s at %s:%d", a.Reason, a.File, a.Line)
}

// Fail records a failure, unless the run has one or was abandoned, and ends the
// run at the next step. It may be called after the run, by whatever judges it.
func (r *Run) Fail(kind Kind, message string) {
	f := Failure{Kind: kind, Message: message, Goroutine: -1}
	if !r.over && r.Failure == nil && !r.current.daemon {
		f.Goroutine, f.Stack = r.current.ID, callers()
	}
	r.fail(f)
}

// FailBlocked is Fail for a deadlock of some goroutines, which nothing will wake.
func (r *Run) FailBlocked(message string, blocked []*G) {
	f := Failure{Kind: Deadlock, Message: message, Goroutine: r.current.ID, Stack: callers()}
	for _, g := range blocked {
		g.Timed, f.Blocked = false, append(f.Blocked, g.ID)
	}
	r.fail(f)
}

func (r *Run) fail(f Failure) {
	if r.Failure == nil && r.Abandoned == nil {
		r.Failure = &f
	}
	r.end()
}

// Abandon ends the run at the next step, with no verdict, unless it has failed.
func (r *Run) Abandon(why Abandoned) {
	if r.Failure == nil && r.Abandoned == nil {
		r.Abandoned = &why
	}
	r.end()
}

func (r *Run) end() { r.over, r.plainUntil, r.uniformUntil = true, 0, 0 }

// finish ends a run in which nothing can run.
func (r *Run) finish() {
	if r.gs[0].state == done {
		r.Settled = true
		r.end()
		return
	}
	r.fail(Failure{Kind: Deadlock, Message: "every goroutine is waiting", Goroutine: -1})
}

func (r *Run) failLivelock(evidence string) {
	message := evidence + " of a fair schedule (raise the setting steps if the loop is finite)"
	r.fail(Failure{Kind: Livelock, Message: message, Goroutine: -1})
}

func (r *Run) failBlocking(g *G, how string) {
	message := "a call that must never wait " + how + " for another goroutine"
	r.fail(Failure{Kind: Blocking, Message: message, Goroutine: g.ID})
}
