// Package object makes any Go value a subject: its methods are the operations.
package object

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/sched"
)

// Config says how to check an object.
type Config struct {
	New func(sched.Scheduler) any
	// Sample is an instance. Its methods are the operations, or those of Listed if
	// that is an interface that has any, less those in Without.
	Sample  any
	Listed  reflect.Type
	Without []string
	// Operations are further operations, or take the place of methods.
	Operations []Operation
	Generators []Generator
	// MayWait lists the operations that are meant to wait for another goroutine.
	MayWait []string
	// Once lists those that the caller will have called at most once.
	Once []string
	// Atomic lists the operations whose results are compared in full, whatever overlaps them.
	Atomic []string
	// Invariant is true if the caller will give the subject one.
	Invariant bool
	// Fixed is the only scenario that will be run, or nil.
	Fixed *scenario.Scenario
	// Machine is for the survey, which uses it up.
	Machine engine.Machine

	// With neither Spec nor Reference, the object is compared with itself.
	Spec      *Spec
	Reference func() any
}

// Unchecked is the error of an object in which nothing could be compared.
type Unchecked struct{ Reason string }

func (e Unchecked) Error() string { return e.Reason }

// New returns the subject.
func New(cfg Config) (*linear.Subject, error) {
	u := &universe{snapshots: map[string]bool{}, bySpec: cfg.Spec != nil, local: scopeOf(reflect.TypeOf(cfg.Sample))}
	methods, leftOut, err := cfg.methods(u)
	if err != nil {
		return nil, err
	}
	subject := &linear.Subject{Least: 1, Test: cfg.test, New: func(s sched.Scheduler, _ int) any {
		u.scheduler = s
		return cfg.New(s)
	}}
	for _, m := range methods {
		m.atomic = slices.Contains(cfg.Atomic, m.name)
		op := m.op()
		op.MayWait = cfg.Spec != nil && slices.Contains(cfg.Spec.waits, op.Name)
		subject.Ops = append(subject.Ops, op)
	}
	if err := subject.Each(cfg.MayWait, func(op *linear.Op) { op.MayWait = true }); err != nil {
		return nil, fmt.Errorf("checks.MayWait: %w", err)
	}
	if err := subject.Each(cfg.Atomic, func(*linear.Op) {}); err != nil {
		return nil, fmt.Errorf("checks.Atomic: %w", err)
	}
	if subject.Judge, err = cfg.judge(subject, methods); err != nil {
		return nil, err
	}

	found := cfg.survey(subject, methods)
	u.live = found.live
	for _, m := range found.snapshots {
		u.snapshots[m.name] = true
	}
	subject.Caveats = cfg.apply(found, subject, methods, leftOut)
	compares := func(op linear.Op) bool {
		return !op.Omitted && (op.Returns != 0 || op.MayWait || cfg.Invariant)
	}
	if !slices.ContainsFunc(subject.Ops, compares) {
		reason := fmt.Sprintf("no operation of %T returns anything or waits, so no result could be wrong; give it one that reads, or a checks.Invariant.", cfg.Sample)
		return nil, Unchecked{strings.Join(append([]string{reason}, subject.Caveats...), " ")}
	}
	return subject, nil
}

// test returns the start of a regression test.
func (cfg *Config) test(int) string {
	text := "checks.Object(t, newObject"
	if cfg.Spec != nil {
		text += ", checks.Spec(spec)"
	}
	if cfg.Reference != nil {
		text += ", checks.Reference(newReference)"
	}
	if cfg.MayWait != nil {
		text += `, checks.MayWait("` + strings.Join(cfg.MayWait, `", "`) + `")`
	}
	if cfg.Atomic != nil {
		text += `, checks.Atomic("` + strings.Join(cfg.Atomic, `", "`) + `")`
	}
	return text
}

// methods returns the operations that can be called, and those that cannot.
func (cfg *Config) methods(u *universe) (methods []*method, leftOut []unfit, err error) {
	functions, err := cfg.functions()
	if err != nil {
		return nil, nil, err
	}
	if err := u.addPools(cfg.Generators, functions); err != nil {
		return nil, nil, err
	}
	for _, op := range functions {
		m, err := u.method(op.Name, op.value())
		if why, ok := errors.AsType[unfit](err); !ok {
			methods = append(methods, m)
		} else if indexOf(cfg.Operations, op.Name) >= 0 {
			return nil, nil, fmt.Errorf("checks.Operation: %w", err)
		} else {
			leftOut = append(leftOut, why)
		}
	}
	for _, g := range cfg.Generators {
		if !g.ForParameter && !u.pools[g.t].used {
			return nil, nil, fmt.Errorf("checks.Generator: no operation takes a %s, or anything that holds one; the operations are %s", typeName(g.t), namesOf(functions))
		}
	}
	if u.bySpec {
		u.numbered = numberingOf(methods)
		for _, m := range methods {
			m.findFields()
		}
	}
	return methods, leftOut, nil
}

func (u *universe) addPools(generators []Generator, functions []Operation) error {
	u.pools, u.arguments = map[reflect.Type]*pool{}, map[argument]*pool{}
	for _, g := range generators {
		p, err := newPool(g)
		switch {
		case !g.ForParameter && err != nil:
			return fmt.Errorf("checks.Generator: %w", err)
		case !g.ForParameter:
			u.pools[g.t] = p
		default:
			if err := cmp.Or(g.fits(functions), err); err != nil {
				return fmt.Errorf("checks.Argument: %w", err)
			}
			u.arguments[argument{g.Method, g.Parameter}] = p
		}
	}
	return nil
}

// fits returns an error unless the parameter that g names can take its values.
func (g Generator) fits(functions []Operation) error {
	i := indexOf(functions, g.Method)
	if i < 0 {
		return fmt.Errorf("the subject has no operation %.40q; it has %s", g.Method, namesOf(functions))
	}
	f := functions[i].value().Type()
	if g.Parameter < 0 || g.Parameter >= f.NumIn()-1 {
		return fmt.Errorf("%s has no parameter %d: it has %d, which count from 0", g.Method, g.Parameter, f.NumIn()-1)
	}
	if t, _ := parameterType(f, g.Parameter); !g.t.AssignableTo(t) {
		return fmt.Errorf("parameter %d of %s is a %s, and the generator gives a %s", g.Parameter, g.Method, typeName(t), typeName(g.t))
	}
	return nil
}

func (cfg *Config) judge(subject *linear.Subject, methods []*method) (linear.Judge, error) {
	switch {
	case cfg.Spec != nil && cfg.Reference != nil:
		return nil, errors.New("give checks.Spec or checks.Reference, not both")
	case cfg.Reference != nil:
		return cfg.byReference(subject, methods)
	case cfg.Spec == nil:
		return nil, nil
	case cfg.Spec.judge == nil:
		return nil, errors.New("checks.Spec: the spec has no Step")
	}
	var misfits []error
	for _, m := range methods {
		misfits = append(misfits, cfg.Spec.admit(m))
	}
	if slices.ContainsFunc(methods, func(m *method) bool { return m.takes(invented) }) {
		return translator{cfg.Spec.judge, methods}, errors.Join(misfits...)
	}
	return cfg.Spec.judge, errors.Join(misfits...)
}
