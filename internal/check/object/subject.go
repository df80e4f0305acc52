// Package object makes any Go value a subject: its methods are the operations.
package object

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/model"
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
	// MayWait lists the operations that are meant to wait for another goroutine.
	MayWait []string

	// With neither Spec nor Reference, the object is compared with itself.
	Spec      *Spec
	Reference func() any
}

// Spec is a model.Spec, whatever the type of its state.
type Spec struct {
	judge      linear.Judge // nil if the spec has no Step
	ops, waits []string
}

// SpecOf returns spec for a Config.
func SpecOf[S any](spec model.Spec[S]) *Spec {
	s := &Spec{ops: spec.Ops, waits: spec.Waits}
	if spec.Step != nil {
		s.judge = linear.BySpec(spec)
	}
	return s
}

// New returns the subject.
func New(cfg Config) (*linear.Subject, error) {
	methods, err := cfg.methods()
	if err != nil {
		return nil, err
	}
	scheduler := new(sched.Scheduler)
	subject := &linear.Subject{Least: 1, New: func(s sched.Scheduler, _ int) any {
		*scheduler = s
		return cfg.New(s)
	}}
	for _, m := range methods {
		op := m.op(scheduler)
		op.MayWait = cfg.Spec != nil && slices.Contains(cfg.Spec.waits, op.Name)
		subject.Ops = append(subject.Ops, op)
	}
	for _, name := range cfg.MayWait {
		op, err := subject.Find(name)
		if err != nil {
			return nil, fmt.Errorf("checks.MayWait: %w", err)
		}
		op.MayWait = true
	}
	if !subject.MayWait() && !slices.ContainsFunc(subject.Ops, func(op linear.Op) bool { return op.Returns != 0 }) {
		return nil, fmt.Errorf("no operation of %T returns anything or waits, so no result could be wrong; give it one that reads", cfg.Sample)
	}
	subject.Test = cfg.test
	subject.Judge, err = cfg.judge(methods)
	return subject, err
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
	return text
}

func (cfg *Config) methods() ([]*method, error) {
	owner, listed := reflect.TypeOf(cfg.Sample), cfg.Listed
	if listed.Kind() != reflect.Interface || listed.NumMethod() == 0 {
		listed = owner
	}
	var names []string
	for m := range listed.Methods() {
		names = append(names, m.Name)
	}
	if hint := pointerHint(listed); hint != "" {
		return nil, fmt.Errorf("not every method of %v can be called%s", listed, hint)
	}
	for _, name := range cfg.Without {
		if !slices.Contains(names, name) {
			return nil, fmt.Errorf("checks.Without: %v has no method %.40q; it has %s", listed, name, strings.Join(names, ", "))
		}
	}
	var methods []*method
	for _, name := range slices.DeleteFunc(names, func(name string) bool { return slices.Contains(cfg.Without, name) }) {
		m, err := methodOf(owner, name)
		if err != nil {
			return nil, err
		}
		methods = append(methods, m)
	}
	if methods == nil {
		return nil, fmt.Errorf("%v has no exported method to check", listed)
	}
	return methods, nil
}

func (cfg *Config) judge(methods []*method) (linear.Judge, error) {
	switch {
	case cfg.Spec != nil && cfg.Reference != nil:
		return nil, errors.New("give checks.Spec or checks.Reference, not both")
	case cfg.Reference != nil:
		return byReference(cfg.Reference, methods)
	case cfg.Spec == nil:
		return nil, nil
	case cfg.Spec.judge == nil:
		return nil, errors.New("checks.Spec: the spec has no Step")
	}
	for _, m := range methods {
		if err := cfg.Spec.admit(m); err != nil {
			return nil, err
		}
	}
	return cfg.Spec.judge, nil
}

// admit returns an error unless the spec has the operation m, with the same signature.
func (s *Spec) admit(m *method) error {
	i := slices.IndexFunc(s.ops, func(op string) bool { return strings.HasPrefix(op+"(", m.Name+"(") })
	switch {
	case s.ops == nil:
	case i < 0:
		return fmt.Errorf("the spec has no operation %s; %s. The spec has: %s", m.signature(), remedy(m.Name), strings.Join(s.ops, "; "))
	case s.ops[i] != m.Name && s.ops[i] != m.signature():
		return fmt.Errorf("the subject has %s where the spec has %s; %s", m.signature(), s.ops[i], remedy(m.Name))
	}
	return nil
}
