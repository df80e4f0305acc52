package object

import (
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

func byReference(build func() any, methods []*method) (linear.Judge, error) {
	sample := reflect.ValueOf(build())
	if !sample.IsValid() {
		return nil, errors.New("checks.Reference: the constructor returned nil")
	}
	if sample.Kind() == reflect.Pointer && sample.Type().Elem().Size() > 0 && sample.Interface() == build() {
		return nil, errors.New("checks.Reference: the constructor must return a new value each time")
	}
	r := new(reference)
	plain := &linear.Subject{New: func(sched.Scheduler, int) any { return build() }}
	for _, m := range methods {
		counterpart, err := methodOf(sample.Type(), m.Name)
		if err != nil {
			return nil, fmt.Errorf("checks.Reference: %w", err)
		}
		if counterpart.signature() != m.signature() {
			return nil, fmt.Errorf("the subject has %s where the reference has %s", m.signature(), counterpart.signature())
		}
		plain.Ops = append(plain.Ops, r.guard(counterpart.op(new(sched.Scheduler))))
	}
	r.Judge = linear.ByReference(plain)
	return r, nil
}

func (r *reference) guard(op linear.Op) linear.Op {
	do := op.Do
	op.Do = func(instance any, args []int) (result history.Result) {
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
		return do(instance, args)
	}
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
	m := r.Judge.Picture(describe)
	step := m.Step
	m.Step = func(state, call, result any) (ok bool, next any) {
		r.watch(func() { ok, next = step(state, call, result) })
		return ok, next
	}
	return m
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
