// Package command makes a subject of a specification for gopter's package commands.
//
// A scenario has the calls Command(n), for the command that the specification
// generates from seed n in the state at that point, and may start with
// InitialState(n). What a call stands for thus depends on those before it, so each
// scenario is bound to a subject of its own, whose operations are its commands.
package command

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"

	"github.com/leanovate/gopter"
	"github.com/leanovate/gopter/commands"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/internal/check/object"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/internal/text"
	"github.com/heddle-go/heddle/model"
	"github.com/heddle-go/heddle/sched"
)

// The operations of a scenario.
const (
	commandOp = "Command"
	initialOp = "InitialState"
)

// seeds is how many seeds a drawn call chooses among.
const seeds = 1000

// New returns the subject.
func New(spec commands.Commands) (*linear.Subject, error) {
	if v := reflect.ValueOf(spec); !v.IsValid() || v.Kind() == reflect.Pointer && v.IsNil() {
		return nil, errors.New("the specification is nil")
	}
	if err := tryOut(spec); err != nil {
		return nil, err
	}
	return &linear.Subject{
		Ops:  []linear.Op{{Name: commandOp, Arity: 1}, {Name: initialOp, Arity: 1}},
		Draw: draw,
		Test: func(int) string { return "checks.Commands(t, spec" },
		Bind: func(sc scenario.Scenario) (*linear.Subject, scenario.Scenario, error) {
			p, err := planOf(spec, sc)
			if err == nil {
				err = p.dropped
			}
			if err != nil {
				return nil, sc, err
			}
			return p.subject(), p.renamed(), nil
		},
		Mend: func(sc scenario.Scenario) scenario.Scenario {
			p, err := planOf(spec, sc)
			if err != nil {
				return sc // for Bind to report
			}
			return p.kept
		},
	}, nil
}

// tryOut returns an error unless spec gives some command in some initial state.
func tryOut(spec commands.Commands) (err error) {
	for seed := 1; seed <= 20; seed++ {
		sc := scenario.Scenario{Before: []scenario.Call{{Op: initialOp, Args: []int{seed}}, {Op: commandOp, Args: []int{seed}}}}
		p, failed := planOf(spec, sc)
		if failed != nil || p.dropped == nil {
			return failed
		}
		err = p.dropped
	}
	return err
}

func draw(_ *linear.Program, from linear.Source) scenario.Scenario {
	// Half of the scenarios have few seeds, so that their commands share arguments.
	first, choices := from.Intn(seeds), linear.Pick(from, 2, 4, seeds, seeds)
	calls := func(n int) (calls []scenario.Call) {
		for range n {
			calls = append(calls, scenario.Call{Op: commandOp, Args: []int{1 + (first+from.Intn(choices))%seeds}})
		}
		return calls
	}
	sc := scenario.Scenario{Before: []scenario.Call{{Op: initialOp, Args: []int{1 + from.Intn(seeds)}}}}
	sc.Before = append(sc.Before, calls(linear.Pick(from, 0, 1, 2, 4, 8))...)
	for _, length := range linear.Lengths(from) {
		sc.Parallel = append(sc.Parallel, calls(length))
	}
	sc.After = calls(linear.Pick(from, 1, 2, 4))
	return sc
}

// renamed returns the scenario with each call named by its place in p.commands.
func (p *plan) renamed() scenario.Scenario {
	next := 0
	rename := func(calls []scenario.Call) []scenario.Call {
		renamed := make([]scenario.Call, len(calls))
		for i := range renamed {
			renamed[i].Op = strconv.Itoa(next)
			next++
		}
		return renamed
	}
	sc := scenario.Scenario{Before: rename(p.kept.Before)}
	for _, calls := range p.kept.Parallel {
		sc.Parallel = append(sc.Parallel, rename(calls))
	}
	sc.After = rename(p.kept.After)
	return sc
}

// An outcome is what a command returned in the last run, which is the one being judged.
type outcome struct {
	value commands.Result
	text  string
}

// subject returns the subject of renamed.
func (p *plan) subject() *linear.Subject {
	outcomes := make([]outcome, len(p.commands))
	subject := &linear.Subject{
		New:     func(sched.Scheduler, int) any { return p.spec.NewSystemUnderTest(p.initial()) },
		Destroy: func(system any) { p.spec.DestroySystemUnderTest(system) },
		Judge:   linear.BySpec(p.model(outcomes)),
	}
	for i, c := range p.commands {
		op := linear.Op{Name: strconv.Itoa(i), Returns: linear.Text}
		op.ShowCall = func([]int) string { return c.String() }
		op.ShowResult = func(r history.Result) string { return r.Text }
		op.Do = func(system any, _ []int) history.Result {
			o := outcome{value: c.Run(system)}
			if o.value != nil {
				o.text = object.Encode(reflect.ValueOf(o.value))
				if err, ok := o.value.(error); ok {
					o.text = fmt.Sprintf("error %q", err)
				}
			}
			outcomes[i] = o
			return history.Result{Text: o.text}
		}
		subject.Ops = append(subject.Ops, op)
	}
	return subject
}

// A state is the commands so far and where they lead. NextState may change the
// state that it is given, so each step starts again from the initial one.
type state struct {
	path  []int
	model commands.State
}

func (p *plan) model(outcomes []outcome) model.Spec[state] {
	return model.Spec[state]{
		Step: func(from state, call history.Call, result history.Result) (state, bool) {
			i, _ := strconv.Atoi(call.Op) // renamed wrote it
			c, before := p.commands[i], p.after(from.path)
			if result != (history.Result{Text: outcomes[i].text}) || !c.PreCondition(before) {
				return from, false
			}
			next := state{append(slices.Clip(from.path), i), c.NextState(before)}
			return next, holds(c, next.model, outcomes[i].value)
		},
		Equal:    func(a, b state) bool { return reflect.DeepEqual(a.model, b.model) },
		Describe: func(s state) string { return text.Value(s.model) },
	}
}

// holds reports whether the postcondition of c does not fail. One that panics
// does: in a wrong order of the calls, a result may not even be of the right type.
func holds(c commands.Command, after commands.State, result commands.Result) (ok bool) {
	defer func() { _ = recover() }()
	r := c.PostCondition(after, result)
	return r == nil || r.Status != gopter.PropFalse && r.Status != gopter.PropError
}
