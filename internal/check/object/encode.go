package object

import (
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// encodeAll writes values so that two results read the same if they hold the same:
// it follows pointers, since addresses differ from one instance to the next. It
// is called within a run, so it calls no method of theirs but Error.
func encodeAll(values []reflect.Value) string {
	e := encoder{}
	return e.join(len(values), func(i int) string { return e.encode(values[i]) })
}

// An encoder holds the pointers, slices and maps that it is inside, so that a cycle ends.
type encoder map[visit]bool

type visit struct {
	address uintptr
	length  int
	t       reflect.Type
}

func (e encoder) encode(v reflect.Value) string {
	switch {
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
		return "{" + e.join(v.NumField(), func(i int) string { return e.encode(v.Field(i)) }) + "}"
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

// follow encodes what a pointer, slice or map leads to.
func (e encoder) follow(v reflect.Value) string {
	at := visit{address: v.Pointer(), t: v.Type()}
	if v.Kind() == reflect.Slice {
		at.length = v.Len()
	}
	if e[at] {
		return "..."
	}
	e[at] = true
	defer delete(e, at)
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

func (e encoder) list(v reflect.Value) string {
	return "[" + e.join(v.Len(), func(i int) string { return e.encode(v.Index(i)) }) + "]"
}

func (encoder) join(n int, part func(i int) string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = part(i)
	}
	return strings.Join(parts, ", ")
}
