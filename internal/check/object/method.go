package object

import (
	"context"
	"reflect"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/sched"
)

// A universe is what the methods of one subject share.
type universe struct {
	scheduler sched.Scheduler // of the run in progress
	pools     map[reflect.Type]*pool
	arguments map[argument]*pool
	bySpec    bool
	local     scope
	numbered  numbering       // only with a spec
	live      map[field]bool  // see survey.findLiveFields
	snapshots map[string]bool // see survey.findSnapshots
}

// An argument names a parameter, by its place among those after the receiver.
type argument struct {
	method string
	index  int
}

// A method is called with numbers, and gives a history.Result.
type method struct {
	*universe
	name     string
	function reflect.Value // takes the subject first
	params   []param
	results  []reflect.Type
	spread   []bool // has an element for each number that it takes
	// value and ok say which results fill those fields of a history.Result, or are -1.
	value, ok int
	// atomic has its results compared in full even if another call overlaps.
	atomic bool
}

// An unfit is the error of a method that cannot be checked.
type unfit struct{ name, why string }

func (e unfit) Error() string { return e.name + " " + e.why }

// method returns the method that function is. Its error is an unfit.
func (u *universe) method(name string, function reflect.Value) (*method, error) {
	t := function.Type()
	m := &method{universe: u, name: name, function: function, results: slices.Collect(t.Outs())}
	for i := range t.NumIn() - 1 {
		p, why := u.paramOf(t, i, u.arguments[argument{name, i}])
		if why != "" {
			return nil, unfit{name, why}
		}
		m.params, m.spread = append(m.params, p), append(m.spread, p.spread...)
	}
	for _, result := range m.results {
		if kind := result.Kind(); kind == reflect.Func && !isIterator(result) || kind == reflect.Chan || kind == reflect.UnsafePointer {
			return nil, unfit{name, "returns " + typeName(result)}
		}
	}
	m.findFields()
	return m, nil
}

func (m *method) findFields() {
	m.value = slices.IndexFunc(m.results, m.isNumber)
	m.ok = slices.IndexFunc(m.results, func(t reflect.Type) bool { return t.Kind() == reflect.Bool })
}

// isNumber reports whether a number may stand for a result of type t.
func (u *universe) isNumber(t reflect.Type) bool { return standsForNumber(t) || u.numbered[t] != nil }

func pointerHint(t reflect.Type) string {
	if reflect.PointerTo(t).NumMethod() > t.NumMethod() {
		return "; it has more on its pointer type, so return a pointer"
	}
	return ""
}

func (m *method) takes(r role) bool {
	return slices.ContainsFunc(m.params, func(p param) bool { return p.role == r })
}

// iterates reports whether the method gives its results one by one.
func (m *method) iterates() bool {
	return m.takes(visitor) || slices.ContainsFunc(m.results, isIterator)
}

// signature writes the method as a spec sees it, such as "Get(int) (int, bool)".
func (m *method) signature() string {
	var results []string
	for i, t := range m.results {
		switch {
		case m.isNumber(t):
			results = append(results, "int")
		case i == m.ok:
			results = append(results, "bool")
		case t != errorType:
			results = append(results, t.String())
		}
	}
	params := strings.Join(slices.Repeat([]string{"int"}, len(m.spread)), ", ")
	return strings.TrimSpace(m.name + "(" + params + ") " + resultList(results))
}

// op returns the method as an operation.
func (m *method) op() linear.Op {
	op := linear.Op{Name: m.name, Arity: len(m.spread), DoIn: m.call, ShowIn: m.showCall, ShowResult: m.showResult, Succeeded: m.succeeded}
	op.Do = func(instance any, args []int) history.Result { return m.call(context.Background(), instance, args, 0) }
	op.ShowCall = func(args []int) string { return m.showCall(args, 0) }
	if slices.Contains(m.spread, true) {
		op.Spread = m.spread
	}
	if m.takes(duration) {
		op.Forms |= linear.Minutes
	}
	if m.takes(ambient) {
		op.Forms |= linear.Cancelled
	}
	if m.takes(visitor) {
		op.Returns |= linear.Text
	}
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

func (m *method) call(ctx context.Context, instance any, args []int, form linear.Form) history.Result {
	var buffer [4]reflect.Value
	in, visits := m.inputs(ctx, buffer[:0], instance, args, form)
	out := m.function.Call(in)
	for _, c := range visits {
		c.close()
	}
	return m.result(out, visits)
}

// inputs appends the arguments of a call to in. It also returns what will collect the
// arguments of each visitor among them.
func (m *method) inputs(ctx context.Context, in []reflect.Value, instance any, args []int, form linear.Form) (_ []reflect.Value, visits []*collection) {
	in = append(in, reflect.ValueOf(instance))
	for i := range m.params {
		switch p := &m.params[i]; p.role {
		case options:
		case scheduler:
			in = append(in, reflect.ValueOf(&m.scheduler).Elem())
		case ambient:
			in = append(in, reflect.ValueOf(ctx))
		case visitor:
			visits = append(visits, &collection{encoder: m.encoder()})
			in = append(in, visits[len(visits)-1].yield(p.t))
		default:
			in = append(in, p.value(args[:len(p.spread)], form&linear.Minutes != 0))
			args = args[len(p.spread):]
		}
	}
	return in, visits
}

func (m *method) encoder() *encoder { return &encoder{tidy: !m.bySpec} }

// result converts what a method returned. If Value and OK cannot hold it, Text encodes it all.
func (m *method) result(out []reflect.Value, visits []*collection) (r history.Result) {
	whole := visits == nil
	for i, v := range out {
		fits := true
		switch i {
		case m.value:
			r.Value, fits = m.numbered.toNumber(v)
		case m.ok:
			r.OK = v.Bool()
		default:
			fits = v.Type() == errorType && v.IsNil()
		}
		whole = whole && fits
	}
	if !whole {
		r.Text = m.text(out, visits)
	}
	return r
}

// text encodes the results of a call. An iteration need not be a snapshot, and a
// live field may change before the call has returned, so see linear.Overlapped.
func (m *method) text(out []reflect.Value, visits []*collection) string {
	var whole, loose []string
	iterated := func(c *collection) {
		whole = append(whole, c.String())
		if m.snapshots[m.name] {
			loose = append(loose, c.String())
		} else {
			loose = append(loose, linear.Anything)
		}
	}
	for _, v := range out {
		e := m.encoder()
		if isIterator(v.Type()) && !v.IsNil() {
			iterated(e.collect(v))
			continue
		}
		text := e.encode(v)
		whole = append(whole, text)
		if len(m.live) > 0 {
			e.skipped = m.live
			text = e.encode(v)
		}
		loose = append(loose, text)
	}
	for _, c := range visits {
		iterated(c)
	}
	if m.atomic || m.bySpec || slices.Equal(whole, loose) {
		return strings.Join(whole, ", ")
	}
	return strings.Join(whole, ", ") + linear.Overlapped + strings.Join(loose, ", ")
}

// succeeded reports whether the last result of the method is an error, and is nil in r.
func (m *method) succeeded(r history.Result) bool {
	if len(m.results) == 0 || m.results[len(m.results)-1] != errorType {
		return false
	}
	return strings.HasSuffix(m.showResult(r), "nil") // the text of an error ends in a quote
}

func (m *method) showCall(args []int, form linear.Form) string {
	var shown []string
	for i := range m.params {
		switch p := &m.params[i]; p.role {
		case options, scheduler:
		case ambient:
			if form&linear.Cancelled != 0 {
				shown = append(shown, "cancelledCtx")
			}
		case visitor:
			shown = append(shown, "collect")
		default:
			shown = append(shown, p.source(m.local, args[:len(p.spread)], form&linear.Minutes != 0))
			args = args[len(p.spread):]
		}
	}
	return m.name + "(" + strings.Join(shown, ", ") + ")"
}

func (m *method) showResult(r history.Result) string {
	if r.Text != "" {
		whole, _, _ := strings.Cut(r.Text, linear.Overlapped)
		return whole
	}
	values := make([]string, len(m.results))
	for i, t := range m.results {
		v := reflect.Zero(t)
		switch i {
		case m.value:
			v = m.numbered.fromNumber(t, r.Value)
		case m.ok:
			v = reflect.ValueOf(r.OK)
		}
		values[i] = m.encoder().encode(v)
	}
	return strings.Join(values, ", ")
}
