// Package scenario describes which operations are called, in which goroutines.
package scenario

import (
	"slices"
	"strconv"
	"strings"
)

// Scenario is the calls of one run. Before and After are made by goroutine 0,
// and each list of Parallel by a goroutine of its own, numbered from 1.
type Scenario struct {
	// Variant is which of its configurations the subject is built in.
	Variant  int
	Before   []Call
	Parallel [][]Call
	After    []Call
}

// Call is one operation of the subject, by name, with its arguments. What the
// numbers stand for is up to the subject; smaller ones are simpler, and none
// is negative. history.Call is defined as this struct, so its fields are public API.
type Call struct {
	Op   string
	Args []int
}

// Cancelled ends the name of a call whose context is cancelled while it runs. The
// same call without it is simpler.
const Cancelled = "/cancelled"

// Refined is set in the seed of a scenario that a search draws. A printed seed
// that lacks it stands for a scenario without the refinements of package linear.
const Refined = 1 << 32

// String returns the call as it would be written in Go.
func (c Call) String() string {
	args := make([]string, len(c.Args))
	for i, arg := range c.Args {
		args[i] = strconv.Itoa(arg)
	}
	return c.Op + "(" + strings.Join(args, ", ") + ")"
}

// Lists returns Before, each list of Parallel, and After: the order in which calls are numbered.
func (s Scenario) Lists() [][]Call {
	return slices.Concat([][]Call{s.Before}, s.Parallel, [][]Call{s.After})
}

// Calls returns every call, in that order.
func (s Scenario) Calls() []Call { return slices.Concat(s.Lists()...) }

// Clone returns a copy whose lists can be changed. Arguments are shared.
func (s Scenario) Clone() Scenario {
	c := Scenario{Variant: s.Variant, Before: slices.Clone(s.Before), After: slices.Clone(s.After)}
	for _, calls := range s.Parallel {
		c.Parallel = append(c.Parallel, slices.Clone(calls))
	}
	return c
}
