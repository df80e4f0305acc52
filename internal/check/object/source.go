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

// source writes an argument as Go, less its fields that are zero. Implied says that
// the context gives its type, as it does for the elements of a slice.
func source(v reflect.Value, implied bool, depth int) string {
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
		return source(v.Elem(), false, depth)
	case kind == reflect.Pointer && t.Elem().Kind() != reflect.Struct:
		return "new(" + source(v.Elem(), false, depth-1) + ")"
	case kind == reflect.Pointer && implied:
		return source(v.Elem(), true, depth-1)
	case kind == reflect.Pointer:
		return "&" + source(v.Elem(), false, depth-1)
	case kind == reflect.Slice && t.Elem().Kind() == reflect.Uint8:
		return fmt.Sprintf("[]byte(%.40q)", v.Bytes())
	case kind == reflect.Chan:
		return "make(" + typeName(t) + ")"
	case kind == reflect.Func, kind == reflect.UnsafePointer:
		return typeName(t) + "(...)"
	}
	items := itemSources(v, depth-1)
	if len(items) > sourceItems {
		items = append(items[:sourceItems], "...")
	}
	literal := "{" + strings.Join(items, ", ") + "}"
	if implied {
		return literal
	}
	return typeName(t) + literal
}

func itemSources(v reflect.Value, depth int) (items []string) {
	switch v.Kind() {
	case reflect.Struct:
		for about, field := range v.Fields() {
			if !field.IsZero() {
				items = append(items, about.Name+": "+source(field, false, depth))
			}
		}
	case reflect.Map:
		for key, value := range v.Seq2() {
			items = append(items, source(key, true, depth)+": "+source(value, v.Type().Elem().Kind() != reflect.Interface, depth))
		}
		slices.Sort(items)
	default:
		for i := range min(usedLength(v), sourceItems+1) {
			items = append(items, source(v.Index(i), true, depth))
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
func functionSource(f reflect.Value) string {
	t := f.Type()
	if isIterator(t) {
		return "each of " + new(encoder).collect(f).String()
	}
	var params, types, results []string
	var zeros []reflect.Value
	for param := range t.Ins() {
		params = append(params, "_ "+typeName(param))
		zeros = append(zeros, reflect.Zero(param))
	}
	call := f.Call
	if t.IsVariadic() {
		call = f.CallSlice
	}
	for _, result := range call(zeros) {
		types = append(types, typeName(result.Type()))
		results = append(results, source(result, false, sourceDepth))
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
