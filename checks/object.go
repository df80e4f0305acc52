package checks

import (
	"errors"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/heddle-go/heddle/internal/check/object"
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/model"
	"github.com/heddle-go/heddle/sched"
)

// Object checks that what newObject makes is linearizable. It generates scenarios
// of the object's operations, runs each under many schedules, and compares the
// results with a [Spec], a [Reference], or else with what a new object returns to
// one goroutine.
//
// The operations are the exported methods of T: to list them, make T an interface.
// Arguments of most types are invented from the numbers 1, 2, 3 and so on, so that
// calls collide; [Generator], [Argument] and [Operation] give others. A context is
// sometimes cancelled while the call runs. A method that cannot be called is left
// out, and named in a note.
//
// Results are compared by what they hold, errors by their text, and iterators by what
// they yield. What differs from itself in one goroutine, such as the order of a
// map's keys or a random token, is not compared.
func Object[T any](t testing.TB, newObject func(s sched.Scheduler) T, options ...Option) {
	t.Helper()
	c := begin(t, "Object", forObjects, options)
	cfg := c.object
	cfg.Sample = sample(c, newObject)
	cfg.New = func(s sched.Scheduler) any { return newObject(s) }
	cfg.Listed = reflect.TypeFor[T]()
	cfg.Without = c.maps.Without
	cfg.Atomic = c.maps.Atomic
	cfg.Invariant = c.invariants != nil
	cfg.Once = c.once
	cfg.Fixed = c.fixed
	cfg.Machine = harness.NewMachine()
	subject, err := object.New(cfg)
	if why, ok := errors.AsType[object.Unchecked](err); ok {
		c.fixed = nil
		c.search(harness.NewMachine(), unchecked(why))
		return
	}
	c.refuseIf(err)
	if c.fixed != nil {
		subject.Least = 0
	}
	if subject.MayWait() && c.settings["steps"] == "" {
		c.settings["steps"] = waitingSteps
	}
	c.searchSubject(subject)
}

// unchecked is a program that only says why there is nothing to check.
type unchecked object.Unchecked

func (u unchecked) Run(r *engine.Run) { r.Abandon(engine.Abandoned{Reason: u.Reason}) }

// waitingSteps replaces the default of the setting steps where a call may rightly
// spin for good, since each run in which one does lasts that long.
const waitingSteps = "5000"

// Spec has [Object] compare the results with spec: a ready one such as
// model.Queue, one of your own, or a porcupine model through model.FromPorcupine.
func Spec[S any](spec model.Spec[S]) Option {
	return Option{"Spec", forObjects, func(c *config) { c.object.Spec = object.SpecOf(spec) }}
}

// Reference has [Object] compare the results with those of a plain Go type that
// has the same methods. Only one goroutine uses it at a time, and its results must
// depend on nothing but the calls made so far.
func Reference[R any](newReference func() R) Option {
	return Option{"Reference", forObjects, func(c *config) {
		c.object.Reference = func() any {
			if newReference == nil {
				return nil
			}
			return newReference()
		}
	}}
}

// Generator has [Object] take each value of type V from g, whether it is an argument
// or part of one. A scenario uses a few of g's values, so that its calls collide.
func Generator[V any](g *rapid.Generator[V]) Option {
	return Option{"Generator", forObjects, func(c *config) { c.object.Generators = append(c.object.Generators, object.GeneratorOf(g)) }}
}

// Argument is [Generator] for one parameter of one operation. Parameters count
// from 0, as they stand in the method's signature.
func Argument[V any](operation string, parameter int, g *rapid.Generator[V]) Option {
	return Option{"Argument", forObjects, func(c *config) {
		own := object.GeneratorOf(g)
		own.ForParameter, own.Method, own.Parameter = true, operation, parameter
		c.object.Generators = append(c.object.Generators, own)
	}}
}

// Operation gives an [Object] another operation, or one in place of its method of
// that name. The function takes the object first, and is otherwise like a method:
//
//	checks.Operation("Next", func(b *Book) Order { return <-b.Events() })
func Operation(name string, function any) Option {
	return Option{"Operation", forObjects, func(c *config) {
		c.object.Operations = append(c.object.Operations, object.Operation{Name: name, Function: function})
	}}
}

// MayWait names the operations of an [Object] that are meant to wait, as taking
// from an empty queue is. A run in which they are left waiting is then no deadlock,
// provided that the spec or reference would have them wait too. One that stops
// waiting when its context is cancelled need not be named.
func MayWait(operations ...string) Option {
	return Option{"MayWait", forObjects, func(c *config) { c.object.MayWait = append(c.object.MayWait, operations...) }}
}

// WouldWait is what a method of a [Reference] calls in place of waiting. It does
// not return.
func WouldWait() { panic(object.ErrWouldWait) }
