package object

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"sync/atomic"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/internal/machine/watchdog"
	"github.com/heddle-go/heddle/model"
	"github.com/heddle-go/heddle/sched"
)

// ErrWouldWait is what a reference panics with in place of waiting.
var ErrWouldWait = errors.New("checks.WouldWait was called, but not by a checks.Reference")

// A reference is the judge that expects what a plain Go type returns.
type reference struct {
	linear.Judge
	calls   atomic.Uint64 // counts starts and ends, so it is odd during one
	stalled bool
}

func (cfg *Config) byReference(subject *linear.Subject, methods []*method) (linear.Judge, error) {
	build := cfg.Reference
	sample := reflect.ValueOf(build())
	if !sample.IsValid() {
		return nil, errors.New("checks.Reference: the constructor returned nil")
	}
	if sample.Kind() == reflect.Pointer && sample.Type().Elem().Size() > 0 && sample.Interface() == build() {
		return nil, errors.New("checks.Reference: the constructor must return a new value each time")
	}
	r := new(reference)
	plain := &linear.Subject{New: func(sched.Scheduler, int) any { return build() }}
	var misfits []error
	for _, m := range methods {
		counterpart, err := cfg.counterpart(m, sample.Type())
		if err != nil {
			misfits = append(misfits, err)
			continue
		}
		plain.Ops = append(plain.Ops, r.guard(counterpart.op()))
	}
	r.Judge = linear.ByReference(subject, plain)
	return r, errors.Join(misfits...)
}

// counterpart returns what a reference of type t has for m: the user's function
// if that takes a t too, and otherwise its method of the same name.
func (cfg *Config) counterpart(m *method, t reflect.Type) (*method, error) {
	function := m.function
	if i := indexOf(cfg.Operations, m.name); i < 0 || !cfg.Operations[i].takes(t) {
		found, ok := t.MethodByName(m.name)
		if !ok {
			return nil, fmt.Errorf("checks.Reference: %v has no exported method %s%s", t, m.name, pointerHint(t))
		}
		function = found.Func
	}
	// A reference need not take the scheduler or a context, so the generator of a
	// parameter goes to the one in the same place among the rest.
	u := &universe{snapshots: m.snapshots, pools: m.pools, arguments: map[argument]*pool{}}
	ours, theirs := dataParameters(m.function.Type()), dataParameters(function.Type())
	for k := range min(len(ours), len(theirs)) {
		t, _ := parameterType(function.Type(), theirs[k])
		if own := m.arguments[argument{m.name, ours[k]}]; own != nil && own.t.AssignableTo(t) {
			u.arguments[argument{m.name, theirs[k]}] = own
		} else if own != nil {
			return nil, fmt.Errorf("checks.Reference: its %s takes a %s where checks.Argument gives a %s", m.name, typeName(t), typeName(own.t))
		}
	}
	counterpart, err := u.method(m.name, function)
	if err != nil {
		return nil, fmt.Errorf("checks.Reference: %w", err)
	}
	if counterpart.signature() != m.signature() {
		return nil, fmt.Errorf("the subject has %s where the reference has %s", m.signature(), counterpart.signature())
	}
	counterpart.atomic = m.atomic
	return counterpart, nil
}

// dataParameters returns the places of the parameters that are neither a scheduler nor a context.
func dataParameters(f reflect.Type) (places []int) {
	for i := range f.NumIn() - 1 {
		if t := f.In(i + 1); t != schedulerType && t != contextType {
			places = append(places, i)
		}
	}
	return places
}

func (r *reference) guard(op linear.Op) linear.Op {
	do := op.DoIn
	op.Forms = linear.Minutes // in case the subject has that form
	op.DoIn = func(ctx context.Context, instance any, args []int, form linear.Form) (result history.Result) {
		r.calls.Add(1)
		defer func() {
			r.calls.Add(1)
			value := recover()
			if err, _ := value.(error); errors.Is(err, ErrWouldWait) {
				result = history.Result{Waiting: true}
			} else if value != nil {
				panic(value)
			}
		}()
		return do(ctx, instance, args, form)
	}
	op.Do = func(instance any, args []int) history.Result { return op.DoIn(context.Background(), instance, args, 0) }
	return op
}

// Check implements linear.Judge.
func (r *reference) Check(h history.History, limit time.Duration) model.Verdict {
	verdict := model.Undecided // if the reference ends its goroutine
	r.watch(func() { verdict = r.Judge.Check(h, limit) })
	return verdict
}

// Picture implements linear.Judge.
func (r *reference) Picture(describe func(history.Operation) string) porcupine.Model {
	return linear.WrapStep(r.Judge.Picture(describe), func(ctx context.Context, step linear.Step, state, call, result any) (ok bool, next any) {
		r.watch(func() { ok, next = step(ctx, state, call, result) })
		return ok, next
	})
}

// watch calls f, and panics if a call of the reference does not return. Those are
// made outside the machine, where nothing else would notice.
func (r *reference) watch(f func()) {
	var panicked any
	r.stalled = r.stalled || nil != watchdog.Watch(func() {
		defer func() { panicked = recover() }()
		f()
	}, func() (watchdog.Position, bool) {
		calls := r.calls.Load()
		return watchdog.Position{Run: calls}, calls%2 == 1
	})
	if r.stalled {
		panic("a call of the reference did not return; where it would wait, it must call checks.WouldWait")
	}
	if panicked != nil {
		panic(panicked)
	}
}
