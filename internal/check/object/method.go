package object

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/sched"
)

// A method is called with numbers, and gives a history.Result.
type method struct {
	reflect.Method
	params  []reflect.Type // after the receiver; a variadic one is given one value
	results []reflect.Type
	arity   int // how many of params take a number
	// value and ok say which results fill those fields of a history.Result, or are -1.
	value, ok int
}

var (
	schedulerType = reflect.TypeFor[sched.Scheduler]()
	contextType   = reflect.TypeFor[context.Context]()
	errorType     = reflect.TypeFor[error]()
)

// methodOf returns a method of owner, unless it is one that cannot be checked.
func methodOf(owner reflect.Type, name string) (*method, error) {
	found, ok := owner.MethodByName(name)
	if !ok {
		return nil, fmt.Errorf("%v has no exported method %s%s", owner, name, pointerHint(owner))
	}
	m := &method{Method: found, params: slices.Collect(found.Type.Ins())[1:], results: slices.Collect(found.Type.Outs())}
	if last := len(m.params) - 1; found.Type.IsVariadic() {
		m.params[last] = m.params[last].Elem()
	}
	for _, param := range m.params {
		if standsForNumber(param) || param.Kind() == reflect.Bool {
			m.arity++
		} else if param != schedulerType && param != contextType {
			return nil, fmt.Errorf("%v.%s takes a %v, and only numbers, strings and bools can be generated; %s", owner, name, param, remedy(name))
		}
	}
	for _, result := range m.results {
		if kind := result.Kind(); kind == reflect.Func || kind == reflect.Chan || kind == reflect.UnsafePointer {
			return nil, fmt.Errorf("%v.%s returns a %v, which cannot be compared; %s", owner, name, result, remedy(name))
		}
	}
	m.value = slices.IndexFunc(m.results, standsForNumber)
	m.ok = slices.IndexFunc(m.results, func(t reflect.Type) bool { return t.Kind() == reflect.Bool })
	return m, nil
}

func remedy(name string) string {
	return fmt.Sprintf("wrap it in a method that fits, or leave it out with checks.Without(%q)", name)
}

func pointerHint(t reflect.Type) string {
	if reflect.PointerTo(t).NumMethod() > t.NumMethod() {
		return "; it has more on its pointer type, so return a pointer"
	}
	return ""
}

// signature writes the method as a spec sees it, such as "Get(int) (int, bool)".
func (m *method) signature() string {
	var results []string
	for i, t := range m.results {
		switch {
		case standsForNumber(t):
			results = append(results, "int")
		case i == m.ok:
			results = append(results, "bool")
		case t != errorType:
			results = append(results, t.String())
		}
	}
	list := strings.Join(results, ", ")
	if len(results) > 1 {
		list = "(" + list + ")"
	}
	params := strings.Join(slices.Repeat([]string{"int"}, m.arity), ", ")
	return strings.TrimSpace(m.Name + "(" + params + ") " + list)
}

// op returns the method as an operation, whose calls are given *scheduler.
func (m *method) op(scheduler *sched.Scheduler) linear.Op {
	op := linear.Op{Name: m.Name, Arity: m.arity, ShowCall: m.showCall, ShowResult: m.showResult}
	op.Do = func(instance any, args []int) history.Result { return m.call(instance, scheduler, args) }
	for i, t := range m.results {
		switch {
		case i == m.ok:
			op.Returns |= linear.OK
		case i != m.value:
			op.Returns |= linear.Text
		case t.Kind() < reflect.Float32:
			op.Returns |= linear.Value
		default:
			op.Returns |= linear.Value | linear.Text
		}
	}
	return op
}

func (m *method) call(instance any, scheduler *sched.Scheduler, args []int) history.Result {
	var buffer [4]reflect.Value
	in := append(buffer[:0], reflect.ValueOf(instance))
	for _, param := range m.params {
		switch param {
		case schedulerType:
			in = append(in, reflect.ValueOf(scheduler).Elem())
		case contextType:
			in = append(in, reflect.ValueOf(context.Background()))
		default:
			in = append(in, fromNumber(param, args[0]))
			args = args[1:]
		}
	}
	return m.result(m.Func.Call(in))
}

// result converts what a method returned. If Value and OK cannot hold it, Text encodes it all.
func (m *method) result(out []reflect.Value) (r history.Result) {
	whole := true
	for i, v := range out {
		fits := true
		switch i {
		case m.value:
			r.Value, fits = toNumber(v)
		case m.ok:
			r.OK = v.Bool()
		default:
			fits = v.Type() == errorType && v.IsNil()
		}
		whole = whole && fits
	}
	if !whole {
		r.Text = encodeAll(out)
	}
	return r
}

func (m *method) showCall(args []int) string {
	var values []reflect.Value
	for _, param := range m.params {
		if param != schedulerType && param != contextType {
			values = append(values, fromNumber(param, args[len(values)]))
		}
	}
	return m.Name + "(" + encodeAll(values) + ")"
}

func (m *method) showResult(r history.Result) string {
	if r.Text != "" {
		return r.Text
	}
	values := make([]reflect.Value, len(m.results))
	for i, t := range m.results {
		switch i {
		case m.value:
			values[i] = fromNumber(t, r.Value)
		case m.ok:
			values[i] = reflect.ValueOf(r.OK)
		default:
			values[i] = reflect.Zero(t)
		}
	}
	return encodeAll(values)
}
