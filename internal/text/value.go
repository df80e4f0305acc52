package text

import (
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
)

// The bounds of a [Value].
const (
	valueWidth = 60
	valueDepth = 4
	valueItems = 8
	// A larger map is shown by its size: a few of its entries would differ from run to run.
	mapItems = 16
)

// Value describes v in a short [Line], much as Go source would. It shows no
// address, and is quick however large or cyclic v is.
func Value[T any](v T) string {
	return Cut(describe(reflect.ValueOf(v), valueDepth), valueWidth)
}

func describe(v reflect.Value, depth int) string {
	if !v.IsValid() {
		return "nil"
	}
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface, reflect.Map, reflect.Slice, reflect.Chan, reflect.Func, reflect.UnsafePointer:
		if v.IsNil() {
			return "nil"
		}
	}
	if text, ok := ownText(v); ok {
		return text
	}
	switch v.Kind() {
	case reflect.String:
		return strconv.Quote(clip(v.String()))
	case reflect.Interface:
		return describe(v.Elem(), depth)
	case reflect.Chan, reflect.Func, reflect.UnsafePointer:
		return v.Type().String()
	case reflect.Pointer, reflect.Struct, reflect.Slice, reflect.Array, reflect.Map:
		if depth == 0 {
			return ellipsis
		}
		return clip(composite(v, depth-1))
	}
	return fmt.Sprint(v)
}

// ownText asks an error, or a number such as a duration, to describe itself.
// Other String methods are not called: they may print all of a cyclic value.
func ownText(v reflect.Value) (text string, ok bool) {
	if !v.CanInterface() || v.Kind() == reflect.Interface {
		return "", false
	}
	if _, isError := v.Interface().(error); isError || v.CanInt() || v.CanUint() {
		return clip(fmt.Sprint(v.Interface())), true // fmt survives a method that panics
	}
	return "", false
}

func clip(s string) string { return s[:min(len(s), 4*valueWidth+4)] }

func composite(v reflect.Value, depth int) string {
	var items []string
	switch v.Kind() {
	case reflect.Pointer:
		return "&" + describe(v.Elem(), depth)
	case reflect.Struct:
		for i := range min(v.NumField(), valueItems+1) {
			items = append(items, v.Type().Field(i).Name+": "+describe(v.Field(i), depth))
		}
	case reflect.Map:
		if v.Len() > mapItems {
			return fmt.Sprintf("{%d entries}", v.Len())
		}
		for key, value := range v.Seq2() {
			items = append(items, describe(key, min(depth, 1))+": "+describe(value, depth))
		}
		slices.Sort(items)
	default:
		for i := range min(v.Len(), valueItems+1) {
			items = append(items, describe(v.Index(i), depth))
		}
	}
	if len(items) > valueItems {
		items = append(items[:valueItems], ellipsis)
	}
	return "{" + strings.Join(items, ", ") + "}"
}
