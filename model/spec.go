// Package model holds sequential specs: what an object's calls return when they
// are made one at a time. A history is linearizable if its calls can be put in
// one order that the spec allows, and that keeps each call after those that had
// returned before it started.
//
// There are ready specs for a map, register, counter, set, queue and stack. Any
// other is a [Spec] literal, or a porcupine model.
package model

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/heddle-go/heddle/history"
)

// Spec describes an object whose state is an S. Only Step is required.
type Spec[S any] struct {
	// Ops lists the operations that Step knows, each as a name or as a signature
	// such as "Get(int) (int, bool)". A subject with any other is refused. Nil means any.
	Ops []string
	// Waits names the operations that may wait for another goroutine.
	Waits []string
	// Init returns the first state. The default is the zero S.
	Init func() S
	// Step reports whether call may give result in state, and returns the state
	// after it. It must leave the state that it is given as it is. A Waiting
	// result asks whether the call would wait.
	Step func(state S, call history.Call, result history.Result) (next S, ok bool)
	// Equal compares two states. The default is reflect.DeepEqual.
	Equal func(a, b S) bool
	// Key splits the object into parts that do not affect each other, such as
	// the keys of a map. Each is then judged alone, starting from Init.
	Key func(history.Call) int
	// Describe shows a state in the picture of a history. The default writes it
	// much as Go source would, cut short.
	Describe func(S) string

	// The rest come from a porcupine model.
	partition   func([]porcupine.Operation) [][]porcupine.Operation
	stepContext func(context.Context, S, history.Call, history.Result) (S, bool)
	stepCode    uintptr // of the Step that stands for stepContext
}

// Verdict is what [Spec.Check] decides.
type Verdict uint8

// The verdicts, from best to worst.
const (
	Linearizable Verdict = iota + 1
	Undecided            // time ran out; this is not a pass
	NotLinearizable
)

func (v Verdict) String() string {
	switch v {
	case Linearizable:
		return "linearizable"
	case NotLinearizable:
		return "not linearizable"
	}
	return "undecided"
}

// Check decides whether h is linearizable. Most histories need no search; for
// the others porcupine gets up to limit for each part. With a limit of zero
// those are Undecided.
func (s *Spec[S]) Check(h history.History, limit time.Duration) Verdict {
	var buffer [32]int
	order := buffer[:0]
	for i := range h {
		order = append(order, i)
	}
	slices.SortFunc(order, func(a, b int) int {
		return cmp.Or(cmp.Compare(s.key(&h[a]), s.key(&h[b])), cmp.Compare(h[a].End, h[b].End))
	})
	if s.partition != nil {
		return s.search(h, order, limit)
	}
	verdict := Linearizable
	for len(order) > 0 && verdict != NotLinearizable {
		n := 1
		for n < len(order) && s.key(&h[order[n]]) == s.key(&h[order[0]]) {
			n++
		}
		verdict = max(verdict, s.checkPart(h, order[:n], limit))
		order = order[n:]
	}
	return verdict
}

// checkPart judges the calls of h that part lists.
func (s *Spec[S]) checkPart(h history.History, part []int, limit time.Duration) Verdict {
	if limit <= 0 || !s.takesContext() {
		if s.inOnePass(h, part) {
			return Linearizable
		}
		return s.search(h, part, limit)
	}
	began := time.Now()
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	defer time.AfterFunc(limit, cancel).Stop()
	bounded := *s
	bounded.Step = s.stepIn(ctx)
	if bounded.inOnePass(h, part) {
		return Linearizable
	}
	return s.search(h, part, limit-time.Since(began))
}

func (s *Spec[S]) key(o *history.Operation) int {
	if s.Key == nil {
		return 0
	}
	return s.Key(o.Call)
}

func (s *Spec[S]) first() (state S) {
	if s.Init != nil {
		state = s.Init()
	}
	return state
}
