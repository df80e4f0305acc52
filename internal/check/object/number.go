package object

import (
	"math"
	"reflect"
	"strconv"
)

// Scenarios and specs deal in numbers. Zero stands for the zero value of a type,
// and any other number for itself, or for its digits if the type is a string.

var intType = reflect.TypeFor[int]()

func standsForNumber(t reflect.Type) bool {
	kind := t.Kind()
	return kind >= reflect.Int && kind <= reflect.Float64 || kind == reflect.String || kind == reflect.Interface && t.NumMethod() == 0
}

// isSimple reports whether fromNumber can make a value of type t.
func isSimple(t reflect.Type) bool { return standsForNumber(t) || t.Kind() == reflect.Bool }

func isInteger(t reflect.Type) bool { return t.Kind() >= reflect.Int && t.Kind() <= reflect.Uintptr }

// fromNumber returns the value of type t that n stands for. An odd number is true.
func fromNumber(t reflect.Type, n int) reflect.Value {
	switch kind := t.Kind(); {
	case t == intType:
		return reflect.ValueOf(n)
	case n == 0:
		return reflect.Zero(t)
	case kind == reflect.String:
		return reflect.ValueOf(strconv.Itoa(n)).Convert(t)
	case kind == reflect.Bool:
		return reflect.ValueOf(n%2 == 1).Convert(t)
	}
	return reflect.ValueOf(n).Convert(t)
}

// toNumber returns the number that stands for v, if one does.
func toNumber(v reflect.Value) (n int, ok bool) {
	switch {
	case v.IsZero():
		return 0, true
	case v.CanInt():
		n, ok = int(v.Int()), int64(int(v.Int())) == v.Int()
	case v.CanUint():
		n, ok = int(v.Uint()), v.Uint() <= math.MaxInt
	case v.CanFloat():
		n, ok = int(v.Float()), float64(int(v.Float())) == v.Float()
	case v.Kind() == reflect.String:
		n, _ = strconv.Atoi(v.String()) // on an error, the comparison below fails
		ok = strconv.Itoa(n) == v.String()
	case v.Elem().Type() == intType:
		n, ok = int(v.Elem().Int()), true
	}
	if !ok || n == 0 {
		return 0, false
	}
	return n, true
}
