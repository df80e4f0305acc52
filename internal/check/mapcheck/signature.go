package mapcheck

import (
	"reflect"
	"slices"
	"strings"
	"sync"
)

// These stand for a map's types in the pattern of a method.
type (
	anyKey   any
	anyValue any
)

// patterns returns the methods in terms of anyKey and anyValue.
var patterns = sync.OnceValue(func() map[string]method { return new(types[anyKey, anyValue]).methods() })

// pattern returns the signature that the method with this name must have.
func pattern(name string) string {
	return strings.NewReplacer("mapcheck.anyKey", "K", "mapcheck.anyValue", "V", reflect.TypeFor[anyKey]().PkgPath()+".anyKey", "K",
		reflect.TypeFor[anyValue]().PkgPath()+".anyValue", "V").Replace(patterns()[name].signature.String())
}

// A binding is the types that anyKey and anyValue stand for.
type binding struct{ key, value reflect.Type }

func bindingFor[K, V any]() binding { return binding{reflect.TypeFor[K](), reflect.TypeFor[V]()} }

// bindingOf returns the binding under which most methods of m fit their patterns,
// and the index in m of each that does. That is nil if none names both types.
func bindingOf(m reflect.Value, without []string) (best binding, fitting map[string]int) {
	var present []reflect.Method
	for i := range operations {
		if method, ok := m.Type().MethodByName(operations[i].name); ok && !slices.Contains(without, method.Name) {
			present = append(present, method)
		}
	}
	fit := func(b *binding, method reflect.Method) bool {
		return b.fit(patterns()[method.Name].signature, m.Method(method.Index).Type())
	}
	for _, first := range present {
		var b binding
		if !fit(&b, first) || b.key == nil || b.value == nil {
			continue
		}
		indexes := make(map[string]int)
		for _, method := range present {
			if fit(&b, method) {
				indexes[method.Name] = method.Index
			}
		}
		if len(indexes) > len(fitting) {
			best, fitting = b, indexes
		}
	}
	return best, fitting
}

// fit reports whether actual has the form of pattern, and binds what is not yet bound.
func (b *binding) fit(pattern, actual reflect.Type) bool {
	bind := func(bound *reflect.Type) bool {
		if *bound == nil {
			*bound = actual
		}
		return *bound == actual
	}
	switch {
	case pattern == reflect.TypeFor[anyKey]():
		return bind(&b.key)
	case pattern == reflect.TypeFor[anyValue]():
		return bind(&b.value)
	case pattern.Kind() != reflect.Func || actual.Kind() != reflect.Func:
		return pattern == actual || pattern.Kind() == reflect.Int && actual.Kind() == reflect.Int64
	case pattern.NumIn() != actual.NumIn() || pattern.NumOut() != actual.NumOut() || actual.IsVariadic():
		return false
	}
	fits := true
	for i := range pattern.NumIn() {
		fits = fits && b.fit(pattern.In(i), actual.In(i))
	}
	for i := range pattern.NumOut() {
		fits = fits && b.fit(pattern.Out(i), actual.Out(i))
	}
	return fits
}
