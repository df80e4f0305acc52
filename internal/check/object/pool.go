package object

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/stack"
	"github.com/heddle-go/heddle/internal/machine/native"
)

// Generator is a rapid generator that the user has given, for a type or for one parameter.
type Generator struct {
	// ForParameter is false if it is for every value of its type. Parameter counts from 0.
	ForParameter bool
	Method       string
	Parameter    int

	t         reflect.Type
	generator *rapid.Generator[any] // nil if the user gave nil
}

// GeneratorOf returns g for a Config.
func GeneratorOf[V any](g *rapid.Generator[V]) Generator {
	converted := Generator{t: reflect.TypeFor[V]()}
	if g != nil {
		converted.generator = g.AsAny()
	}
	return converted
}

// A pool is the different values that a generator gives for the first
// linear.SpreadOver seeds. Number 1 stands for the shortest to write, so values
// shrink as their numbers do.
type pool struct {
	Generator
	seeds []int
	used  bool // some parameter takes its values
}

func newPool(g Generator) (*pool, error) {
	if g.generator == nil {
		return nil, errors.New("the generator is nil")
	}
	p := &pool{Generator: g}
	sources, known := map[int]string{}, map[string]bool{}
	for seed := range linear.SpreadOver {
		v, err := p.example(seed)
		if err != nil {
			return nil, err
		}
		key := fmt.Sprintf("%T %s", v.Interface(), new(encoder).encode(v))
		if !known[key] || g.t.Kind() == reflect.Func { // functions cannot be told apart
			known[key] = true
			sources[seed] = scope("").source(v, false, sourceDepth)
			p.seeds = append(p.seeds, seed)
		}
	}
	slices.SortStableFunc(p.seeds, func(a, b int) int {
		return cmp.Or(cmp.Compare(len(sources[a]), len(sources[b])), cmp.Compare(sources[a], sources[b]))
	})
	return p, nil
}

// example is draw for a generator that may panic.
func (p *pool) example(seed int) (v reflect.Value, err error) {
	// rapid answers a panic by trying again, and in the end panics itself, without the line.
	watched := rapid.Custom(func(t *rapid.T) any {
		defer func() {
			value := recover()
			if value == nil {
				return
			}
			if err == nil && fmt.Sprintf("%T", value) != "rapid.invalidData" {
				err = fmt.Errorf("the generator of %s panicked%s: %s", typeName(p.t), PanicLine("pgregory.net/rapid"), engine.PanicMessage(value))
			}
			panic(value)
		}()
		return p.generator.Draw(t, "")
	})
	defer func() {
		if value := recover(); value != nil && err == nil {
			err = fmt.Errorf("the generator of %s gives no value: %s", typeName(p.t), engine.PanicMessage(value))
		}
	}()
	watched.Example(seed)
	if err != nil {
		return v, err
	}
	return p.draw(seed), nil
}

// PanicLine names the user's line in the panic that is under way, which has come
// through a library.
func PanicLine(library string) string {
	frames := slices.DeleteFunc(stack.Current(), func(f stack.Frame) bool { return strings.HasPrefix(f.Function, library) })
	file, line := stack.UserLine(frames)
	if file == "" {
		return ""
	}
	return fmt.Sprintf(" at %s:%d", filepath.Base(file), line)
}

func (p *pool) draw(seed int) reflect.Value {
	v := reflect.New(p.t).Elem()
	native.Outside(func() { // rapid's own locks are no steps of the subject
		if example := p.generator.Example(seed); example != nil {
			v.Set(reflect.ValueOf(example))
		}
	})
	return v
}

// canonical returns the least number that stands for the same value as n.
func (p *pool) canonical(n int) int { return 1 + max(n-1, 0)%len(p.seeds) }

// value returns what n stands for. It is made afresh, since a call may change it.
func (p *pool) value(n int) reflect.Value { return p.draw(p.seeds[p.canonical(n)-1]) }
