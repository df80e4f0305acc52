package mapcheck

import (
	"reflect"
	"strconv"
	"strings"
	"unsafe"
)

func letters(n int) string {
	if n < 26 {
		return string(rune('a' + n))
	}
	return "k" + strconv.Itoa(n)
}

// invent returns the value of type t that stands for n. As far as the type allows,
// each n gets its own.
func invent(t reflect.Type, n int, text func(int) string) any {
	v := reflect.New(t).Elem()
	inventor(text).set(v, n, 4)
	return v.Interface()
}

// An inventor gives the string for each number, and fills values of any type with it.
type inventor func(int) string

func (in inventor) set(v reflect.Value, n, depth int) {
	switch t := v.Type(); {
	case v.CanInt():
		v.SetInt(int64(n))
	case v.CanUint():
		v.SetUint(uint64(n))
	case v.CanFloat():
		v.SetFloat(float64(n))
	case v.CanComplex():
		v.SetComplex(complex(float64(n), 0))
	case t.Kind() == reflect.Bool:
		v.SetBool(n%2 == 1)
	case t.Kind() == reflect.String:
		v.SetString(in(n))
	case t.Kind() == reflect.Interface && t.NumMethod() == 0:
		v.Set(reflect.ValueOf(n))
	case depth > 0:
		in.setParts(v, n, depth-1)
	}
}

func (in inventor) setParts(v reflect.Value, n, depth int) {
	switch t := v.Type(); t.Kind() {
	case reflect.Pointer:
		v.Set(reflect.New(t.Elem()).Convert(t))
		in.set(v.Elem(), n, depth)
	case reflect.Chan:
		v.Set(reflect.MakeChan(reflect.ChanOf(reflect.BothDir, t.Elem()), 0).Convert(t))
	case reflect.Map:
		key, element := reflect.New(t.Key()).Elem(), reflect.New(t.Elem()).Elem()
		in.set(key, n, depth)
		in.set(element, n, depth)
		v.Set(reflect.MakeMap(t))
		v.SetMapIndex(key, element)
	case reflect.Slice:
		v.Set(reflect.MakeSlice(t, 1+min(n>>8, 1), 2))
		fallthrough
	case reflect.Array:
		for i := 0; i < v.Len() && (i == 0 || n>>(8*i) > 0); i++ { // one byte cannot tell them all apart
			in.set(v.Index(i), n>>(8*i), depth)
		}
	case reflect.Struct:
		in.setFields(v, n, depth)
	}
}

// setFields leaves alone the locks, and the pointers that a type keeps to itself.
func (in inventor) setFields(v reflect.Value, n, depth int) {
	if path := v.Type().PkgPath(); path == "sync" || path == "sync/atomic" || strings.HasSuffix(path, "/heddle/sched") {
		return
	}
	for about, field := range v.Fields() {
		if about.Name != "_" && (about.IsExported() || field.Kind() != reflect.Pointer) {
			in.set(reflect.NewAt(about.Type, unsafe.Pointer(field.UnsafeAddr())).Elem(), n, depth)
		}
	}
}
