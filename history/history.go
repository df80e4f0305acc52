// Package history holds the calls that goroutines made on one object, what each
// returned, and the order in which they started and ended.
//
// Package checks records histories by itself. Use a [Recorder] to get one from
// real goroutines, and a spec of package model to judge it.
package history

import (
	"strconv"
	"strings"

	"github.com/anishathalye/porcupine"

	"github.com/heddle-go/heddle/internal/search/scenario"
)

// Call is an operation, by name, with its arguments: a struct with the fields
// Op, a string, and Args, a []int. An object whose methods take other types lets
// the numbers stand for them.
type Call scenario.Call

// String returns the call as it would be written in Go.
func (c Call) String() string { return scenario.Call(c).String() }

// Result is what a call returned. The fields that it has no use for are zero.
type Result struct {
	Value int
	OK    bool
	// Text encodes whatever fits in neither Value nor OK.
	Text string
	// Waiting is true if the call did not return, but was left waiting for good.
	Waiting bool
}

// String returns the fields that are not zero.
func (r Result) String() string {
	if r.Waiting {
		return "waiting"
	}
	var parts []string
	if r.Value != 0 {
		parts = append(parts, strconv.Itoa(r.Value))
	}
	if r.OK {
		parts = append(parts, "true")
	}
	if r.Text != "" {
		parts = append(parts, strconv.Quote(r.Text))
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

// Operation is one call in a history.
type Operation struct {
	Goroutine int
	Call      Call
	Result    Result
	// Start and End are when the call was made and when it returned, on any
	// clock. It precedes another only if its End is less than the other's Start.
	Start, End int64
}

// History is the operations on one object, in any order.
type History []Operation

// Porcupine returns h for porcupine, with a [Call] as each input and a [Result]
// as each output.
func (h History) Porcupine() []porcupine.Operation {
	all := make([]porcupine.Operation, len(h))
	for i, o := range h {
		all[i] = porcupine.Operation{ClientId: o.Goroutine, Input: o.Call, Output: o.Result, Call: o.Start, Return: o.End}
	}
	return all
}
