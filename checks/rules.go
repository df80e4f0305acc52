package checks

import (
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"runtime"

	"github.com/heddle-go/heddle/internal/check/linear"
)

// Invariant gives a map or an object a function that must return nil once all the
// calls of a scenario have returned. It is called once, last of all, so it may look
// inside the subject or take it apart.
//
//go:noinline
func Invariant[T any](holds func(subject T) error) Option {
	return Option{"Invariant", forSubjects, func(c *config) {
		// Were Invariant inlined, a stack would show this function as the user's.
		inv := invariant{of: reflect.TypeFor[T]()}
		if holds != nil {
			inv.holds = func(instance any) error { return holds(instance.(T)) }
			pc := reflect.ValueOf(holds).Pointer()
			if file, line := runtime.FuncForPC(pc).FileLine(pc); filepath.Ext(file) == ".go" {
				inv.place = fmt.Sprintf(" at %s:%d", filepath.Base(file), line)
			}
		}
		c.invariants = append(c.invariants, inv)
	}}
}

type invariant struct {
	of    reflect.Type
	holds func(instance any) error
	place string
}

// SingleCaller names operations that only one goroutine at a time may call, as the
// consumer's side of a queue. Each use of the option is a goroutine of its own:
//
//	checks.SingleCaller("Push"), checks.SingleCaller("Pop", "Peek")
func SingleCaller(operations ...string) Option {
	return Option{"SingleCaller", forSubjects, func(c *config) { c.singleCallers = append(c.singleCallers, operations) }}
}

// Once names operations that may each be called only once, such as Close.
func Once(operations ...string) Option {
	return Option{"Once", forSubjects, func(c *config) { c.once = append(c.once, operations...) }}
}

// applyRules gives subject the options that any map or object can have.
func (c *check) applyRules(subject *linear.Subject) error {
	if err := subject.ForbidWaiting(c.neverWaits); err != nil {
		return fmt.Errorf("checks.NeverWaits: %w", err)
	}
	if err := subject.CallOnce(c.once); err != nil {
		return fmt.Errorf("checks.Once: %w", err)
	}
	for _, operations := range c.singleCallers {
		if err := subject.SingleCaller(operations); err != nil {
			return fmt.Errorf("checks.SingleCaller: %w", err)
		}
	}
	for _, inv := range c.invariants {
		switch {
		case inv.holds == nil:
			return errors.New("checks.Invariant: the function is nil")
		case c.sampled != inv.of && (inv.of.Kind() != reflect.Interface || !c.sampled.Implements(inv.of)):
			return fmt.Errorf("checks.Invariant: the function takes a %v, and the subject is a %v", inv.of, c.sampled)
		}
		subject.Invariant = c.checkInvariants
	}
	return nil
}

func (c *check) checkInvariants(instance any) error {
	for _, inv := range c.invariants {
		if err := inv.holds(instance); err != nil {
			return fmt.Errorf("the invariant%s does not hold once all calls have returned: %w", inv.place, err)
		}
	}
	return nil
}
