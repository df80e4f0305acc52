package fuzz

import (
	"errors"
	"fmt"
	"slices"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/search/scenario"
)

// An input is two strings of bytes, the scenario and the schedule. Users keep them
// for good, so what a version means never changes, and owes nothing to the
// generators or strategies. docs/formats.md states the format.
//
// The versions differ in what they count through. Version 1 has the operations and
// variants of a subject's first edition, and version 2 all that it has now.
const version = '1'

// versionOf returns the latest version that a subject needs. The subject may be nil.
func versionOf(subject *linear.Subject) byte {
	if subject == nil || subject.First == nil {
		return version
	}
	if first := subject.First; len(first.Ops) == len(subject.Ops) && first.Variants == subject.Variants {
		return version
	}
	return version + 1
}

// After the version, each byte of a scenario stands alone, so that a mutation
// changes only what it touches.
const (
	firstCall    = 0x80 // below it: the next argument. From it: a call of this operation
	firstList    = 0xe0 // the calls that follow go to this list
	firstVariant = 0xf0 // an octal digit of the variant
	firstData    = 0xf8 // stirred into the seed of random values
)

// The bounds of a scenario, which keep its history quick to judge.
const (
	goroutines  = 4
	lists       = goroutines + 2 // Before, each goroutine, After
	maxParallel = 10
	maxSerial   = 128
	maxArgs     = 10 // of an operation that takes any number
)

// checkVersion returns an error unless a scenario starts with a version that subject can read.
func checkVersion(subject *linear.Subject, text []byte) error {
	switch latest := versionOf(subject); {
	case len(text) == 0 || text[0] < version || text[0] > '9':
		return errors.New("this is not an input of Heddle's: its first line must start with the digit of a version")
	case text[0] > latest:
		return fmt.Errorf("this input is of version %c, and this target reads up to %c: "+
			"upgrade Heddle, or if the subject has lost methods since, delete the input", text[0], latest)
	}
	return nil
}

// dataOf returns the seed of a run's random values.
func dataOf(text []byte) (data uint64) {
	for _, b := range text {
		if b >= firstData {
			data = rng.Mix(data, uint64(b))
		}
	}
	return data
}

// A reader turns any bytes into a scenario that its subject can run.
type reader struct {
	subject *linear.Subject
	lists   [lists][]scenario.Call
	list    int
	last    []int // the arguments of earlier calls, by position
	highest []int // and the highest so far
}

func readScenario(subject *linear.Subject, text []byte) scenario.Scenario {
	if text[0] < versionOf(subject) {
		subject = subject.First
	}
	text = text[1:]
	r, variant := reader{subject: subject}, 0
	for i, b := range text {
		switch {
		case b >= firstData, b < firstCall:
		case b >= firstVariant:
			variant = (variant*8 + int(b-firstVariant)) % max(subject.Variants, 1)
		case b >= firstList:
			r.list = int(b-firstList) % lists
		default:
			r.call(&subject.Ops[int(b-firstCall)%len(subject.Ops)], text[i+1:])
		}
	}
	r.readBack()
	parallel := slices.DeleteFunc(r.lists[1:lists-1:lists-1], func(calls []scenario.Call) bool { return calls == nil })
	return subject.Conform(scenario.Scenario{Variant: variant, Before: r.lists[0], Parallel: parallel, After: r.lists[lists-1]})
}

// call adds a call of op, whose arguments start text.
func (r *reader) call(op *linear.Op, text []byte) {
	if r.full() {
		return
	}
	given := 0
	for given < min(len(text), max(op.Arity, maxArgs)) && text[given] < firstCall {
		given++
	}
	arity := op.Arity
	if arity < 0 {
		arity = given
	}
	args := make([]int, arity)
	for i := range args {
		if i == len(r.last) {
			r.last, r.highest = append(r.last, r.subject.Least), append(r.highest, r.subject.Least)
		}
		if i < given {
			// Calls meet only on equal arguments, so these stay near the earlier ones.
			r.last[i] = r.subject.Least + int(text[i])%(r.highest[i]-r.subject.Least+5)
			r.highest[i] = max(r.highest[i], r.last[i])
		}
		args[i] = r.last[i]
	}
	r.add(op, args)
}

func (r *reader) full() bool {
	if r.list == 0 || r.list == lists-1 {
		return len(r.lists[r.list]) >= maxSerial
	}
	parallel := 0
	for _, calls := range r.lists[1 : lists-1] {
		parallel += len(calls)
	}
	return parallel >= maxParallel
}

func (r *reader) add(op *linear.Op, args []int) {
	if admit := r.subject.Admit; admit == nil || admit(history.Call{Op: op.Name, Args: args}) == nil {
		r.lists[r.list] = append(r.lists[r.list], scenario.Call{Op: op.Name, Args: args})
	}
}

// readBack ends the scenario with calls that show what state it has left. The
// input cannot be relied on for those: Go cuts from it all that adds no coverage.
func (r *reader) readBack() {
	var keys []int
	for _, c := range slices.Concat(r.lists[:]...) {
		if len(c.Args) > 0 && !slices.Contains(keys, c.Args[0]) {
			keys = append(keys, c.Args[0])
		}
	}
	r.list = lists - 1
	surveys := 0
	for i := range r.subject.Ops {
		switch op := &r.subject.Ops[i]; {
		case op.Returns == 0 || op.MayWait:
		case op.Arity == 0 && surveys < 2:
			surveys++
			r.add(op, nil)
		case op.Arity == 1:
			for _, key := range keys {
				r.add(op, []int{key})
			}
			keys = nil
		}
	}
}

// encodeScenario returns the input that comes nearest to sc, up to its After.
func encodeScenario(subject *linear.Subject, sc scenario.Scenario) []byte {
	var text []byte
	for v := sc.Variant; v > 0; v /= 8 {
		text = slices.Insert(text, 0, firstVariant+byte(v%8))
	}
	for list, calls := range slices.Concat([][]scenario.Call{sc.Before}, sc.Parallel[:min(len(sc.Parallel), goroutines)]) {
		if list > 0 {
			text = append(text, firstList+byte(list))
		}
		for _, c := range calls {
			op := slices.IndexFunc(subject.Ops, func(op linear.Op) bool { return op.Name == c.Op })
			text = append(text, firstCall+byte(op%(firstList-firstCall)))
			for _, arg := range c.Args {
				text = append(text, byte((arg-subject.Least)%firstCall))
			}
		}
	}
	return slices.Insert(text, 0, versionOf(subject))
}
