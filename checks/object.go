package checks

import (
	"reflect"
	"testing"

	"github.com/heddle-go/heddle/internal/check/object"
	"github.com/heddle-go/heddle/model"
	"github.com/heddle-go/heddle/sched"
)

// Object checks that what newObject makes is linearizable. It generates scenarios
// of the object's operations, runs each under many schedules, and compares the
// results with a [Spec], a [Reference], or else with what a new object returns to
// one goroutine.
//
// The operations are the exported methods of T: to list them, make T an interface.
// Their parameters may be numbers, strings, bools or any, which are generated from
// the numbers 1, 2, 3 and so on; a sched.Scheduler; or a context.Context, which is
// never cancelled. Results are compared by what they hold, and errors by their text.
func Object[T any](t testing.TB, newObject func(s sched.Scheduler) T, options ...Option) {
	t.Helper()
	c := begin(t, "Object", forObjects, options)
	cfg := c.object
	cfg.Sample = sample(c, newObject)
	cfg.New = func(s sched.Scheduler) any { return newObject(s) }
	cfg.Listed = reflect.TypeFor[T]()
	cfg.Without = c.maps.Without
	subject, err := object.New(cfg)
	c.refuseIf(err)
	if c.fixed != nil {
		subject.Least = 0
	}
	if subject.MayWait() && c.settings["steps"] == "" {
		c.settings["steps"] = waitingSteps
	}
	c.searchSubject(subject)
}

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

// MayWait names the operations of an [Object] that are meant to wait, as taking
// from an empty queue is. A run in which they are left waiting is then no deadlock,
// provided that the spec or reference would have them wait too.
func MayWait(operations ...string) Option {
	return Option{"MayWait", forObjects, func(c *config) { c.object.MayWait = append(c.object.MayWait, operations...) }}
}

// WouldWait is what a method of a [Reference] calls in place of waiting. It does
// not return.
func WouldWait() { panic(object.ErrWouldWait) }
