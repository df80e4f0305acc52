package object

import (
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/heddle-go/heddle/internal/check/linear"
)

// Encode writes values so that two results read the same if they hold the same:
// it follows pointers, since addresses differ from one instance to the next. It
// is called within a run, so it calls no method of theirs but Error.
func Encode(values ...reflect.Value) string { return (&encoder{tidy: true}).all(values) }

// An encoder does the work of Encode.
type encoder struct {
	// tidy writes times as dates, and leaves out the state of locks and the zeros that
	// end a long array. It is false for a spec, which may rely on the exact text.
	tidy bool
	// skipped are the fields to write as linear.Anything.
	skipped map[field]bool
	// met, if set, is told of each field of a struct that has a lock and an address.
	met func(f field, value reflect.Value, text string)

	inside map[visit]bool // the pointers, slices and maps that it is in, so that a cycle ends
}

// A field names one field of a struct type.
type field struct {
	of    reflect.Type
	index int
}

// longArray is the length from which the zeros that end an array are left out.
const longArray = 64

type visit struct {
	address uintptr
	length  int
	t       reflect.Type
}

func (e *encoder) all(values []reflect.Value) string {
	return e.join(len(values), func(i int) string { return e.encode(values[i]) })
}

func (e *encoder) encode(v reflect.Value) string {
	switch {
	case !v.IsValid():
		return "nil"
	case v.CanInt():
		return strconv.FormatInt(v.Int(), 10)
	case v.CanUint():
		return strconv.FormatUint(v.Uint(), 10)
	case v.CanFloat():
		return strconv.FormatFloat(v.Float(), 'g', -1, v.Type().Bits())
	case v.CanComplex():
		return strconv.FormatComplex(v.Complex(), 'g', -1, v.Type().Bits())
	}
	switch v.Kind() {
	case reflect.Bool:
		return strconv.FormatBool(v.Bool())
	case reflect.String:
		return strconv.Quote(v.String())
	case reflect.Struct:
		return e.fields(v)
	case reflect.Array:
		return e.list(v)
	case reflect.Slice, reflect.Map: // nil is the same as empty
		return e.follow(v)
	}
	switch {
	case v.IsNil():
		return "nil"
	case v.Type() == errorType && v.CanInterface():
		return "error " + strconv.Quote(v.Interface().(error).Error())
	case v.Kind() == reflect.Interface:
		return e.encode(v.Elem())
	case v.Kind() == reflect.Pointer:
		return e.follow(v)
	}
	return v.Type().String()
}

func (e *encoder) fields(v reflect.Value) string {
	t := v.Type()
	switch {
	case e.tidy && t == timeType && v.CanInterface():
		return strconv.Quote(v.Interface().(time.Time).UTC().Format(time.RFC3339Nano))
	case e.tidy && t == timeType: // less its location, which is large and is loaded late
		return "{" + e.all([]reflect.Value{v.Field(0), v.Field(1)}) + "}"
	case e.tidy && strings.HasSuffix(t.Name(), "Mutex") && isLock(t):
		return "{}"
	}
	watched := e.met != nil && v.CanAddr() && isGuarded(t)
	return "{" + e.join(v.NumField(), func(i int) string {
		if e.skipped != nil && e.skipped[field{t, i}] {
			return linear.Anything
		}
		text := e.encode(v.Field(i))
		if watched {
			e.met(field{t, i}, v.Field(i), text)
		}
		return text
	}) + "}"
}

// follow encodes what a pointer, slice or map leads to.
func (e *encoder) follow(v reflect.Value) string {
	at := visit{address: v.Pointer(), t: v.Type()}
	if v.Kind() == reflect.Slice {
		at.length = v.Len()
	}
	if e.inside[at] {
		return "..."
	}
	if e.inside == nil {
		e.inside = map[visit]bool{}
	}
	e.inside[at] = true
	defer delete(e.inside, at)
	switch v.Kind() {
	case reflect.Pointer:
		return "&" + e.encode(v.Elem())
	case reflect.Slice:
		return e.list(v)
	}
	var entries []string
	for key, value := range v.Seq2() {
		entries = append(entries, e.encode(key)+": "+e.encode(value))
	}
	slices.Sort(entries)
	return "{" + strings.Join(entries, ", ") + "}"
}

func (e *encoder) list(v reflect.Value) string {
	n := v.Len()
	if e.tidy && n >= longArray {
		n = usedLength(v)
	}
	return "[" + e.join(n, func(i int) string { return e.encode(v.Index(i)) }) + "]"
}

func (*encoder) join(n int, part func(i int) string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = part(i)
	}
	return strings.Join(parts, ", ")
}
