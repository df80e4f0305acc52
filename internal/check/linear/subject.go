// Package linear runs scenarios on a subject, and judges the histories. It knows
// nothing of what the subject is: a map is one [Subject] among others.
package linear

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/model"
	"github.com/heddle-go/heddle/sched"
)

// Subject is an object to be checked. One Subject serves one [Program].
type Subject struct {
	// New returns a fresh instance. Its variant is below Variants, or 0.
	New      func(s sched.Scheduler, variant int) any
	Variants int
	Ops      []Op
	// Judge is nil for a subject that is to be compared with itself.
	Judge Judge

	// Draw makes a scenario for p. The default knows only the arity of each Op.
	Draw func(p *Program, from Source) scenario.Scenario
	// Least is the smallest argument. At 1 it keeps shrinking from a zero, which
	// to many objects means "none".
	Least int
	// Admit, if set, may refuse a call, or prepare for it.
	Admit func(history.Call) error
	// Variant, if set, describes a variant in words.
	Variant func(variant int) string
	// Test returns the start of the call that checks a variant, for a regression test.
	Test func(variant int) string
	// Notes, if set, returns sentences on what the search so far has left unchecked.
	Notes func() []string
	// Caveats are such sentences that must be seen whatever the verdict.
	Caveats []string

	// Invariant, if set, must return nil once every call has returned.
	Invariant func(instance any) error
	// RepairsNothing says that no later call can hide a breach of it.
	RepairsNothing bool
	// Destroy, if set, is called after that.
	Destroy func(instance any)

	// Bind is for a subject whose calls depend on those before them. It returns the
	// subject that runs one scenario, and that scenario in its terms.
	Bind func(scenario.Scenario) (*Subject, scenario.Scenario, error)
	// Mend returns a scenario less the calls for which Bind would refuse it.
	Mend func(scenario.Scenario) scenario.Scenario

	// First is the subject as its first edition had it, if that differs. Operations and
	// variants that it has gained come after the old. Seeds and fuzz inputs of that
	// edition are read by its Ops, Variants, Admit and Draw.
	First *Subject

	forms     []Op         // see forms.go
	reference *replayJudge // behind Judge, if ByReference made it
	callers   int          // how many groups of operations have a single caller
}

// Judge decides whether histories are allowed.
type Judge interface {
	// Check is model.Spec.Check.
	Check(h history.History, limit time.Duration) model.Verdict
	// Picture returns the model with which porcupine draws a history.
	Picture(describe func(history.Operation) string) porcupine.Model
}

// Observer is a [Judge] that wants to see each history of a run that it has just allowed.
type Observer interface {
	Passed(h history.History)
}

// Op is one operation of a subject.
type Op struct {
	Name string
	// Arity is the number of arguments, or -1 if Subject.Admit decides.
	Arity   int
	Returns Returns
	Do      func(instance any, args []int) history.Result

	// DoIn is Do for a call in one of the operation's other Forms.
	DoIn  func(ctx context.Context, instance any, args []int, form Form) history.Result
	Forms Form
	// ShowIn is ShowCall for those.
	ShowIn func(args []int, form Form) string
	// Succeeded reports whether a result proves that the call did not give up.
	Succeeded func(history.Result) bool
	// GivesUp is true if the operation is known to stop waiting when it is cancelled.
	GivesUp bool

	// Spread says which arguments choose among SpreadOver values, rather than a few.
	Spread []bool
	// Omitted keeps the operation out of generated scenarios, and AtRest out of
	// their parallel part. DrawnOnce has them call it at most once.
	Omitted, AtRest, DrawnOnce bool

	// NeverWaits makes it a bug for a call to wait for another goroutine.
	NeverWaits bool
	// MayWait lets a call wait for good, where the spec agrees that it would.
	MayWait bool

	// Contract is a sentence on what a call promises, if that is weaker than linearizability.
	Contract string

	// ShowCall and ShowResult replace the default formats.
	ShowCall   func(args []int) string
	ShowResult func(history.Result) string

	once   bool // a scenario calls it at most once
	caller int  // its group of operations with a single caller, from 1

	form Form // of an element of Subject.forms
	base *Op  // of which that is a form

	made, stepped bool // some run has called it; some call of it has taken a step
	// How its results have been seen to differ from one run in one goroutine to another.
	unordered, varies bool
}

// Returns says which fields of a result an operation sets.
type Returns uint8

// The fields.
const (
	Value Returns = 1 << iota
	OK
	Text
)

// Find returns the operation with this name.
func (s *Subject) Find(name string) (*Op, error) {
	for i := range s.Ops {
		if s.Ops[i].Name == name {
			return &s.Ops[i], nil
		}
	}
	for i := range s.forms {
		if s.forms[i].Name == name {
			return &s.forms[i], nil
		}
	}
	return nil, fmt.Errorf("the subject has no operation %.40q; it has %s", name, strings.Join(namesOf(s.Ops), ", "))
}

// ForbidWaiting sets NeverWaits on the operations with these names.
func (s *Subject) ForbidWaiting(names []string) error {
	return s.Each(names, func(op *Op) { op.NeverWaits = true })
}

// Each calls set for the operations with these names.
func (s *Subject) Each(names []string, set func(*Op)) error {
	for _, name := range names {
		op, err := s.Find(name)
		if err != nil {
			return err
		}
		set(op)
	}
	return nil
}

// MayWait reports whether any operation may.
func (s *Subject) MayWait() bool {
	return slices.ContainsFunc(s.Ops, func(op Op) bool { return op.MayWait })
}

func namesOf(ops []Op) []string {
	names := make([]string, len(ops))
	for i, op := range ops {
		names[i] = op.Name
	}
	return names
}

// resolve returns the operation of a call that the subject can make.
func (s *Subject) resolve(call history.Call) (*Op, error) {
	op, err := s.Find(call.Op)
	switch {
	case err != nil:
		return nil, err
	case op.Arity >= 0 && len(call.Args) != op.Arity:
		return nil, fmt.Errorf("%v: %s takes %d arguments", call, op.Name, op.Arity)
	case slices.ContainsFunc(call.Args, func(arg int) bool { return arg < s.Least || arg > MaxArgument }):
		return nil, fmt.Errorf("%v: arguments go from %d to %d", call, s.Least, MaxArgument)
	case s.Admit != nil:
		return op, s.Admit(call)
	}
	return op, nil
}

// MaxArgument is the largest argument of a call.
const MaxArgument = 1 << 20

func (op *Op) showCall(args []int) string {
	switch {
	case op.form != 0:
		return op.ShowIn(args, op.form)
	case op.ShowCall != nil:
		return op.ShowCall(args)
	}
	return history.Call{Op: op.Name, Args: args}.String()
}

func (op *Op) showResult(r history.Result) string {
	switch {
	case r.Waiting:
		return ""
	case op.ShowResult != nil:
		return op.ShowResult(r)
	case op.Returns&Text != 0:
		return r.String()
	}
	return op.Returns.Show(strconv.Itoa(r.Value), r.OK)
}

// Show writes the results of an operation that returns these fields.
func (fields Returns) Show(value string, ok bool) string {
	var parts []string
	if fields&Value != 0 {
		parts = append(parts, value)
	}
	if fields&OK != 0 {
		parts = append(parts, strconv.FormatBool(ok))
	}
	return strings.Join(parts, ", ")
}

// BySpec returns the judge that holds histories to spec.
func BySpec[S any](spec model.Spec[S]) Judge { return &specJudge[S]{spec} }

type specJudge[S any] struct{ model.Spec[S] }

func (j *specJudge[S]) Picture(describe func(history.Operation) string) porcupine.Model {
	m := j.Porcupine()
	m.DescribeOperation = func(call, result any) string {
		return describe(history.Operation{Call: call.(history.Call), Result: result.(history.Result)})
	}
	return m
}
