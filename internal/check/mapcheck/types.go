package mapcheck

import (
	"fmt"
	"path/filepath"
	"reflect"
	"strconv"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/stack"
)

// Scenarios and histories have numbers in place of keys and values. A dictionary
// translates them for one map, and calls its methods.
type dictionary struct {
	types        binding
	keys, values translator
	methods      map[string]method
}

// types is the part of a dictionary that knows the types.
type types[K, V any] struct {
	keys   numbering[K]
	values numbering[V]
}

const (
	// spareKeys is how many keys a scenario may need beside those that fill the map.
	spareKeys = 112
	// fewestKeys lets a byte be a key.
	fewestKeys = spareKeys + 16
)

// newDictionary finds the types of the keys and values of cfg.Sample. If no method
// shows them, the dictionary is empty.
func newDictionary(cfg *Config) (_ *dictionary, err error) {
	defer catchMakerPanic(&err)
	b, fitting := cfg.binding()
	if b.value == nil {
		return new(dictionary), nil
	}
	key, err := maker("Keys", b.key, cfg.Key, letters)
	if err != nil {
		return nil, err
	}
	value, err := maker("Values", b.value, cfg.Value, strconv.Itoa)
	if err != nil {
		return nil, err
	}
	d := direct(b, key, value)
	for name := range fitting {
		if d != nil && !d.methods[name].fits(cfg.Sample) {
			d = nil
		}
	}
	if d == nil {
		d = reflected(fitting, key, value)
	}
	d.types = b
	if n := d.keys.distinct(); n < fewestKeys {
		return nil, fmt.Errorf("the check needs %d different keys of type %v, and has %d: give checks.Keys a function that makes them", fewestKeys, b.key, n)
	}
	if d.values.distinct() < 2 && b.value.Size() > 0 {
		return nil, fmt.Errorf("the check needs different values of type %v: give checks.Values a function that makes them", b.value)
	}
	return d, nil
}

// direct returns the dictionary for the commonest types, which needs no
// reflection during a run, or nil.
func direct(b binding, key, value func(int) any) *dictionary {
	switch b {
	case bindingFor[int, int]():
		return typed[int, int](key, value)
	case bindingFor[int, string]():
		return typed[int, string](key, value)
	case bindingFor[string, int]():
		return typed[string, int](key, value)
	case bindingFor[string, string]():
		return typed[string, string](key, value)
	case bindingFor[any, any]():
		return typed[any, any](key, value)
	}
	return nil
}

func typed[K, V any](key, value func(int) any) *dictionary {
	t := new(types[K, V])
	t.keys.init("key", key)
	t.values.init("value", value)
	return &dictionary{keys: &t.keys, values: &t.values, methods: t.methods()}
}

// maker returns the function that makes the keys, or the values, of type t.
func maker(option string, t reflect.Type, given func(int) any, text func(int) string) (func(int) any, error) {
	if given == nil {
		return func(n int) any { return invent(t, n, text) }, nil
	}
	given = guarded(option, given)
	if made := reflect.TypeOf(given(1)); made == nil || made != t && (t.Kind() != reflect.Interface || !made.Implements(t)) {
		return nil, fmt.Errorf("checks.%s makes a %v, and the map takes a %v", option, made, t)
	}
	return given, nil
}

// A makerPanic says where a user's function for keys or values has panicked.
type makerPanic struct{ error }

// guarded returns given, with each of its panics turned into a makerPanic.
func guarded(option string, given func(int) any) func(int) any {
	return func(number int) any {
		defer func() {
			if value := recover(); value != nil {
				file, line := stack.UserLine(stack.Current())
				panic(makerPanic{fmt.Errorf("the function of checks.%s panicked on the number %d, at %s:%d: %s",
					option, number, filepath.Base(file), line, engine.PanicMessage(value))})
			}
		}()
		return given(number)
	}
}

// catchMakerPanic is deferred, and turns a makerPanic into the error of its caller.
func catchMakerPanic(err *error) {
	switch value := recover().(type) {
	case nil:
	case makerPanic:
		*err = value.error
	default:
		panic(value)
	}
}

// of returns the translator of the argument that a letter of operation.args stands for.
func (d *dictionary) of(letter byte) translator {
	if letter == 'k' {
		return d.keys
	}
	return d.values
}
