package object

import (
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"time"
)

// The bounds of what source writes.
const (
	sourceDepth = 6
	sourceItems = 8
)

var importPath = regexp.MustCompile(`[\w.~-]+/`)

// typeName returns t as Go source would name it.
func typeName(t reflect.Type) string {
	return strings.ReplaceAll(importPath.ReplaceAllString(t.String(), ""), "interface {}", "any")
}

// A scope is the name of the package whose types need none before theirs.
type scope string

// scopeOf returns the scope of the package that declares t, or what t points to.
func scopeOf(t reflect.Type) scope {
	name, _, _ := strings.Cut(strings.TrimLeft(t.String(), "*"), ".")
	return scope(name)
}

var qualifier = regexp.MustCompile(`\w+\.`)

func (local scope) typeName(t reflect.Type) string {
	return qualifier.ReplaceAllStringFunc(typeName(t), func(name string) string {
		if name == string(local)+"." {
			return ""
		}
		return name
	})
}

// source writes an argument as Go, less its fields that are zero. Implied says that
// the context gives its type, as it does for the elements of a slice.
func (local scope) source(v reflect.Value, implied bool, depth int) string {
	t := v.Type()
	switch kind := t.Kind(); {
	case t == durationType:
		return durationSource(time.Duration(v.Int()))
	case t == timeType && v.CanInterface():
		at := v.Interface().(time.Time).UTC()
		return fmt.Sprintf("time.Date(%d, %d, %d, %d, %d, %d, %d, time.UTC)", at.Year(), at.Month(), at.Day(), at.Hour(), at.Minute(), at.Second(), at.Nanosecond())
	case kind <= reflect.Complex128, kind == reflect.String:
		return new(encoder).encode(v)
	case kind != reflect.Struct && kind != reflect.Array && v.IsNil():
		return "nil"
	case depth == 0:
		return "..."
	case t == contextType:
		return "ctx"
	case t == errorType && v.CanInterface():
		return fmt.Sprintf("errors.New(%q)", v.Interface())
	case kind == reflect.Interface:
		return local.source(v.Elem(), false, depth)
	case kind == reflect.Pointer && t.Elem().Kind() != reflect.Struct:
		return "new(" + local.source(v.Elem(), false, depth-1) + ")"
	case kind == reflect.Pointer && implied:
		return local.source(v.Elem(), true, depth-1)
	case kind == reflect.Pointer:
		return "&" + local.source(v.Elem(), false, depth-1)
	case kind == reflect.Slice && t.Elem().Kind() == reflect.Uint8:
		return fmt.Sprintf("[]byte(%.40q)", v.Bytes())
	case kind == reflect.Chan:
		return "make(" + local.typeName(t) + ")"
	case kind == reflect.Func, kind == reflect.UnsafePointer:
		return local.typeName(t) + "(...)"
	}
	items := local.itemSources(v, depth-1)
	if len(items) > sourceItems {
		items = append(items[:sourceItems], "...")
	}
	literal := "{" + strings.Join(items, ", ") + "}"
	if implied {
		return literal
	}
	return local.typeName(t) + literal
}

func (local scope) itemSources(v reflect.Value, depth int) (items []string) {
	switch v.Kind() {
	case reflect.Struct:
		for about, field := range v.Fields() {
			if !field.IsZero() {
				items = append(items, about.Name+": "+local.source(field, false, depth))
			}
		}
	case reflect.Map:
		for key, value := range v.Seq2() {
			items = append(items, local.source(key, true, depth)+": "+local.source(value, v.Type().Elem().Kind() != reflect.Interface, depth))
		}
		slices.Sort(items)
	default:
		for i := range min(usedLength(v), sourceItems+1) {
			items = append(items, local.source(v.Index(i), true, depth))
		}
	}
	return items
}

// usedLength is the length of a slice, or of an array without the zeros at its end.
func usedLength(v reflect.Value) int {
	n := v.Len()
	for v.Kind() == reflect.Array && n > 0 && v.Index(n-1).IsZero() {
		n--
	}
	return n
}

func durationSource(d time.Duration) string {
	units := []time.Duration{time.Hour, time.Minute, time.Second, time.Millisecond, time.Microsecond}
	for i, name := range []string{"Hour", "Minute", "Second", "Millisecond", "Microsecond"} {
		switch {
		case d == units[i]:
			return "time." + name
		case d != 0 && d%units[i] == 0:
			return fmt.Sprintf("%d*time.%s", d/units[i], name)
		}
	}
	return fmt.Sprint(int64(d))
}

// functionSource writes a function that an inventor has made.
func (local scope) functionSource(f reflect.Value) string {
	t := f.Type()
	if isIterator(t) {
		return "each of " + new(encoder).collect(f).String()
	}
	var params, types, results []string
	var zeros []reflect.Value
	for param := range t.Ins() {
		params = append(params, "_ "+local.typeName(param))
		zeros = append(zeros, reflect.Zero(param))
	}
	call := f.Call
	if t.IsVariadic() {
		call = f.CallSlice
	}
	for _, result := range call(zeros) {
		types = append(types, local.typeName(result.Type()))
		results = append(results, local.source(result, false, sourceDepth))
	}
	if adds(t) {
		params[0], results[0] = "n "+types[0], "n + "+results[0]
	}
	head := "func(" + strings.Join(params, ", ") + ") "
	if results == nil {
		return head + "{}"
	}
	return head + resultList(types) + " { return " + strings.Join(results, ", ") + " }"
}

func resultList(types []string) string {
	if len(types) > 1 {
		return "(" + strings.Join(types, ", ") + ")"
	}
	return strings.Join(types, "")
}
