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

// pattern returns the signature that the operation with this name has as standard.
func pattern(name string) string {
	return strings.NewReplacer("mapcheck.anyKey", "K", "mapcheck.anyValue", "V", reflect.TypeFor[anyKey]().PkgPath()+".anyKey", "K",
		reflect.TypeFor[anyValue]().PkgPath()+".anyValue", "V").Replace(patterns()[name].signature.String())
}

// A binding is the types that anyKey and anyValue stand for.
type binding struct{ key, value reflect.Type }

func bindingFor[K, V any]() binding { return binding{reflect.TypeFor[K](), reflect.TypeFor[V]()} }

// binding returns the types of the map, and the index of each method that is standard with them.
// The standard methods decide, if one of them inserts. Otherwise the types are those of the
// parameters of some method that may insert: the one with which most methods agree.
func (cfg *Config) binding() (best binding, standard map[string]int) {
	m := reflect.ValueOf(cfg.Sample)
	var methods []reflect.Method
	for method := range m.Type().Methods() {
		if !slices.Contains(cfg.Without, method.Name) {
			methods = append(methods, method)
		}
	}
	best, standard = standardBinding(m, methods)
	for name := range standard {
		if named(name).inserts() {
			return best, standard
		}
	}
	takers := func(b binding, keep func(*operation) bool, among ...reflect.Method) (n int) {
		for _, method := range among {
			s := shape{signature: m.Method(method.Index).Type(), types: b}
			if slices.ContainsFunc(cfg.meaningsOf(method.Name), func(op *operation) bool { return keep(op) && s.takes(op) }) {
				n++
			}
		}
		return n
	}
	most := 0
	for _, method := range methods {
		s := shape{signature: m.Method(method.Index).Type()}
		if s.signature.NumIn() < s.first()+2 {
			continue
		}
		b := binding{s.signature.In(s.first()), s.signature.In(s.first() + 1)}
		if takers(b, func(op *operation) bool { return op.inserts() && parametersOf(op.name) == "kv" }, method) == 0 {
			continue
		}
		if n := takers(b, func(*operation) bool { return true }, methods...); n > most {
			best, most = b, n
		}
	}
	if most > 0 {
		standard = best.standardOf(m, methods)
	}
	return best, standard
}

// standardBinding returns the binding under which most methods of m are standard, and the
// index of each that is. The binding is empty if no such method names both types.
func standardBinding(m reflect.Value, methods []reflect.Method) (best binding, standard map[string]int) {
	for i := range operations {
		at := slices.IndexFunc(methods, func(method reflect.Method) bool { return method.Name == operations[i].name })
		var b binding
		if at < 0 || !b.fits(m, methods[at]) || b.key == nil || b.value == nil {
			continue
		}
		if indexes := b.standardOf(m, methods); len(indexes) > len(standard) {
			best, standard = b, indexes
		}
	}
	return best, standard
}

func (b *binding) standardOf(m reflect.Value, methods []reflect.Method) map[string]int {
	indexes := make(map[string]int)
	for _, method := range methods {
		if named(method.Name) != nil && b.fits(m, method) {
			indexes[method.Name] = method.Index
		}
	}
	return indexes
}

// fits is fit for a method of m, and the pattern of its name.
func (b *binding) fits(m reflect.Value, method reflect.Method) bool {
	return b.fit(patterns()[method.Name].signature, m.Method(method.Index).Type())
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
