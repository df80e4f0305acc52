package mapcheck

import (
	"context"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/heddle-go/heddle/internal/check/linear"
)

// A shape is one way to read a method's signature as an operation. A signature
// often allows several: the bool of Add(K, V) bool may say that the key was new, or
// that it was not, or something else. This file lists them, probe.go picks the one that
// the method bears out, and call.go makes calls by it.
type shape struct {
	index     int          // of the method
	signature reflect.Type // without the receiver
	types     binding

	// value and flag are the results that give the operation's value and its bool, or none.
	value, flag int
	// inverted says that the flag is the opposite of the operation's bool, or that the
	// function of an iteration returns true to stop.
	inverted bool
	// actual says that a call which inserts returns the new value, as LoadOrStore does,
	// and not a zero value.
	actual bool
	// keep and drop are what the method's function returns beside a value, to store
	// that or to delete the key.
	keep, drop reflect.Value
}

const none = -1

var (
	boolType     = reflect.TypeFor[bool]()
	errorType    = reflect.TypeFor[error]()
	contextType  = reflect.TypeFor[context.Context]()
	durationType = reflect.TypeFor[time.Duration]()
)

// fuller gives, for an operation, the one that does the same and tells more.
var fuller = map[string]string{"Store": "Swap", "Delete": "LoadAndDelete", "Contains": "Load"}

// readings returns each way in which a method of m could be the operation meaning.
func (d *dictionary) readings(m reflect.Value, method reflect.Method, meaning *operation) (all []*operation) {
	base := shape{index: method.Index, signature: m.Method(method.Index).Type(), types: d.types, value: none, flag: none}
	if !base.takes(meaning) {
		return nil
	}
	var shapes []shape
	switch meaning.name {
	case "Compute", "ComputeIfPresent":
		shapes = base.withDecisions(meaning)
	case "LoadOrCompute":
		for _, s := range base.withMakers() {
			shapes = append(shapes, s.withResults(meaning, d)...)
		}
	case "Range", "All", "Keys", "Values":
		shapes = base.withIterations(meaning)
	case "Len":
		if base.signature.NumOut() == 1 && isInteger(base.signature.Out(0)) {
			base.value = 0
			shapes = []shape{base}
		}
	case "Clear":
		shapes = []shape{base}
	case "Merge", "StoreAll": // these have only the one signature
	default:
		shapes = base.withResults(meaning, d)
	}
	for _, s := range shapes {
		all = append(all, s.operation(method.Name, meaning, d))
	}
	return all
}

// operation returns the method with this name, as s reads it.
func (s *shape) operation(name string, meaning *operation, d *dictionary) *operation {
	op := *meaning
	switch {
	case meaning.name == "Load" && s.value == none:
		op = *named("Contains")
	case meaning.name == "Store" || meaning.name == "Delete":
		if s.shows() != 0 {
			op = *named(fuller[meaning.name])
			op.returns = s.shows()
		}
	case meaning.args == "kf" && !s.drop.IsValid(): // its function cannot delete
		op.args = "kv"
		op.effect &^= removes
	case meaning.returns == found && meaning.args != "kf":
		op.returns = s.shows()
	}
	op.like, op.name = op.name, name
	op.ofSync = false
	op.shape = s
	op.do = s.caller(&op, d)
	return &op
}

// shows returns the parts of an operation's result that the method gives away. Where a
// zero value stands for an absent key, the value alone gives both.
func (s *shape) shows() linear.Returns {
	switch {
	case s.value != none && s.flag == none && s.actual:
		return linear.Value
	case s.value != none:
		return found
	case s.flag != none:
		return linear.OK
	}
	return 0
}

// ignoresResult reports whether the method returns something, other than an error, that s does not read.
func (s *shape) ignoresResult() bool {
	for i := range s.signature.NumOut() {
		if i != s.value && i != s.flag && s.signature.Out(i) != errorType {
			return true
		}
	}
	return false
}

// parametersOf returns a letter for each parameter that an operation needs: k for a key,
// v or o for a value, and f for a function.
func parametersOf(meaning string) string {
	switch meaning {
	case "LoadOrCompute":
		return "kf"
	case "Range":
		return "f"
	}
	return named(meaning).args
}

// first returns the first parameter that is not a leading context.
func (s *shape) first() int {
	if s.signature.NumIn() > 0 && s.signature.In(0) == contextType {
		return 1
	}
	return 0
}

// takes reports whether the method has the parameters of meaning. A context may come
// before them, and durations and variadic options after. A key may be variadic itself.
func (s *shape) takes(meaning *operation) bool {
	letters := parametersOf(meaning.name)
	in := slices.Collect(s.signature.Ins())[s.first():]
	if s.signature.IsVariadic() {
		last := in[len(in)-1]
		in = in[:len(in)-1]
		if letters == "k" && len(in) == 0 {
			in = append(in, last.Elem())
		}
	}
	if len(in) < len(letters) {
		return false
	}
	for i, t := range in {
		var fits bool
		switch {
		case i >= len(letters):
			fits = t == durationType
		case letters[i] == 'k':
			fits = t == s.types.key
		case letters[i] == 'f':
			fits = t.Kind() == reflect.Func && !t.IsVariadic()
		default:
			fits = t == s.types.value
		}
		if !fits {
			return false
		}
	}
	return true
}

// function returns the type of the function that the method takes.
func (s *shape) function(meaning string) reflect.Type {
	return s.signature.In(s.first() + strings.IndexByte(parametersOf(meaning), 'f'))
}

// withResults returns s with each choice of the results that are the value and the flag.
func (s shape) withResults(meaning *operation, d *dictionary) (all []shape) {
	onlyFlag := meaning.returns == linear.OK
	values, flags := []int{}, []int{}
	for i := range s.signature.NumOut() {
		t := s.signature.Out(i)
		if t == s.types.value && !onlyFlag {
			values = append(values, i)
		}
		if t == boolType || t == errorType || t.Kind() == reflect.Pointer && t != s.types.value {
			flags = append(flags, i)
		}
	}
	// A write is worth checking whatever it returns. A read that returns a value must return the right one.
	writing := meaning.effect&writes != 0
	if writing || len(values) == 0 {
		values = append(values, none)
	}
	if !onlyFlag {
		flags = append(flags, none)
	}
	for _, s.value = range values {
		for _, s.flag = range flags {
			if s.value == s.flag && (s.value != none || !writing) {
				continue
			}
			s.inverted = false
			all = append(all, s.withValueOnInsertion(meaning, d)...)
			if s.flag != none && !onlyFlag {
				s.inverted = true
				all = append(all, s.withValueOnInsertion(meaning, d)...)
			}
		}
	}
	return all
}

// withValueOnInsertion returns s with each thing that its value could be when the key is absent.
func (s shape) withValueOnInsertion(meaning *operation, d *dictionary) (all []shape) {
	// With no flag a zero value has to mean "absent", so it must never be stored.
	if s.value == none || s.flag != none || d.values.numberOf(reflect.Zero(s.types.value)) <= 0 {
		all = append(all, s)
	}
	if s.value != none && meaning.effect == inserts {
		s.actual = true
		all = slices.Insert(all, 0, s)
	}
	return all
}

// withMakers returns s with each answer that a function which makes a value could give beside it.
func (s shape) withMakers() (all []shape) {
	f := s.function("LoadOrCompute")
	switch {
	case f.NumOut() == 0 || f.NumOut() > 2 || f.Out(0) != s.types.value:
		return nil
	case f.NumOut() == 1:
		return []shape{s}
	}
	for _, s.keep = range answers(f.Out(1)) {
		all = append(all, s)
	}
	return all
}

// withDecisions returns s with each pair of answers by which the function of
// Compute or ComputeIfPresent could ask to store and to delete.
func (s shape) withDecisions(meaning *operation) (all []shape) {
	f, in := s.function(meaning.name), []reflect.Type{s.types.value}
	if meaning.inserts() {
		in = append(in, boolType)
	}
	switch {
	case !slices.Equal(slices.Collect(f.Ins()), in) || f.NumOut() == 0 || f.NumOut() > 2 || f.Out(0) != s.types.value:
		return nil
	case f.NumOut() == 1:
		return []shape{s}
	}
	for _, s.keep = range answers(f.Out(1)) {
		for _, s.drop = range answers(f.Out(1)) {
			if !s.keep.Equal(s.drop) {
				all = append(all, s)
			}
		}
	}
	return all
}

// answers returns the values of a bool, the first three constants of an enumeration, or a nil error.
func answers(t reflect.Type) (all []reflect.Value) {
	switch {
	case t == boolType:
		return []reflect.Value{reflect.ValueOf(true), reflect.ValueOf(false)}
	case t == errorType:
		return []reflect.Value{reflect.Zero(t)}
	case isInteger(t):
		for n := range 3 {
			all = append(all, reflect.ValueOf(n).Convert(t))
		}
	}
	return all
}

// withIterations returns s if the method yields what meaning does: to a function,
// or as an iterator, a slice or a Go map.
func (s shape) withIterations(meaning *operation) []shape {
	items := []reflect.Type{s.types.key, s.types.value}
	switch meaning.name {
	case "Keys":
		items = items[:1]
	case "Values":
		items = items[1:]
	case "Range":
		f := s.function("Range")
		switch out := slices.Collect(f.Outs()); {
		case !slices.Equal(slices.Collect(f.Ins()), items):
		case len(out) == 0 || len(out) == 1 && out[0] == errorType:
			return []shape{s}
		case len(out) == 1 && out[0] == boolType:
			stops := s
			stops.inverted = true
			return []shape{s, stops}
		}
		return nil
	}
	if s.signature.NumOut() == 0 || !slices.Equal(itemsOf(s.signature.Out(0)), items) {
		return nil
	}
	s.value = 0
	return []shape{s}
}

// itemsOf returns the types that a slice, a Go map or an iterator holds.
func itemsOf(t reflect.Type) []reflect.Type {
	switch {
	case t.Kind() == reflect.Slice:
		return []reflect.Type{t.Elem()}
	case t.Kind() == reflect.Map:
		return []reflect.Type{t.Key(), t.Elem()}
	case t.Kind() == reflect.Func && (t.CanSeq() || t.CanSeq2()):
		return slices.Collect(t.In(0).Ins())
	}
	return nil
}

func isInteger(t reflect.Type) bool { return reflect.Int <= t.Kind() && t.Kind() <= reflect.Uintptr }
