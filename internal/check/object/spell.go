package object

import (
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// spellAll writes values so that two results read the same if they hold the same:
// it follows pointers, since addresses differ from one instance to the next. It
// is called within a run, so it calls no method of theirs but Error.
func spellAll(values []reflect.Value) string {
	s := speller{}
	return s.join(len(values), func(i int) string { return s.spell(values[i]) })
}

// A speller remembers what it has been through, so that a cycle ends.
type speller struct{ seen map[visit]bool }

type visit struct {
	address uintptr
	length  int
	t       reflect.Type
}

func (s *speller) spell(v reflect.Value) string {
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
		return "{" + s.join(v.NumField(), func(i int) string { return s.spell(v.Field(i)) }) + "}"
	case reflect.Array:
		return s.list(v)
	case reflect.Slice, reflect.Map: // nil is the same as empty
		return s.follow(v)
	}
	switch {
	case v.IsNil():
		return "nil"
	case v.Type() == errorType && v.CanInterface():
		return "error " + strconv.Quote(v.Interface().(error).Error())
	case v.Kind() == reflect.Interface:
		return s.spell(v.Elem())
	case v.Kind() == reflect.Pointer:
		return s.follow(v)
	}
	return v.Type().String()
}

// follow spells what a pointer, slice or map leads to.
func (s *speller) follow(v reflect.Value) string {
	at := visit{address: v.Pointer(), t: v.Type()}
	if v.Kind() == reflect.Slice {
		at.length = v.Len()
	}
	if s.seen[at] {
		return "..."
	}
	if s.seen == nil {
		s.seen = map[visit]bool{}
	}
	s.seen[at] = true
	defer delete(s.seen, at)
	switch v.Kind() {
	case reflect.Pointer:
		return "&" + s.spell(v.Elem())
	case reflect.Slice:
		return s.list(v)
	}
	var entries []string
	for key, value := range v.Seq2() {
		entries = append(entries, s.spell(key)+": "+s.spell(value))
	}
	slices.Sort(entries)
	return "{" + strings.Join(entries, ", ") + "}"
}

func (s *speller) list(v reflect.Value) string {
	return "[" + s.join(v.Len(), func(i int) string { return s.spell(v.Index(i)) }) + "]"
}

func (*speller) join(n int, part func(i int) string) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = part(i)
	}
	return strings.Join(parts, ", ")
}
