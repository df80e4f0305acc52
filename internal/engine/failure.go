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
	Racing    []int32   // of a race that the engine saw: the two that stand at its accesses
}

// Abandoned says why a run could not be controlled to its end.
type Abandoned struct {
	Reason string
	File   string // the user's source line, if known
	Line   int
	// NeedsHooks is true if the program seems to be unmodified code, in a binary that cannot see its steps.
	NeedsHooks bool
}

func (a Abandoned) String() string {
	if a.File == "" {
		return a.Reason
	}
	return fmt.Sprintf("%s at %s:%d", a.Reason, a.File, a.Line)
}

func (r *Run) end() { r.over, r.interveneAt = true, 0 }

// finish ends a run in which nothing can run.
func (r *Run) finish() {
	if r.gs[0].state == done {
		r.Settled = true
		r.end()
		return
	}
	r.FailWith(Failure{Kind: Deadlock, Message: "every goroutine is waiting", Goroutine: -1})
}

func (r *Run) failBlocking(g *G, how string) {
	message := "a call that must never wait " + how + " for another goroutine"
	r.FailWith(Failure{Kind: Blocking, Message: message, Goroutine: g.ID})
}
