package object

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/model"
)

// Spec is a model.Spec, whatever the type of its state.
type Spec struct {
	judge      linear.Judge // nil if the spec has no Step
	ops, waits []string
}

// SpecOf returns spec for a Config.
func SpecOf[S any](spec model.Spec[S]) *Spec {
	s := &Spec{ops: spec.Ops, waits: spec.Waits}
	if spec.Step != nil {
		s.judge = linear.BySpec(spec)
	}
	return s
}

// admit returns an error unless the spec has the operation m, with the same signature.
func (s *Spec) admit(m *method) error {
	i := slices.IndexFunc(s.ops, func(op string) bool { return strings.HasPrefix(op+"(", m.name+"(") })
	remedy := fmt.Sprintf("wrap it in a method that fits, or leave it out with checks.Without(%q)", m.name)
	switch {
	case s.ops == nil:
	case i < 0:
		return fmt.Errorf("the spec has no operation %s; %s. The spec has: %s", m.signature(), remedy, strings.Join(s.ops, "; "))
	case s.ops[i] != m.name && s.ops[i] != m.signature():
		return fmt.Errorf("the subject has %s where the spec has %s; %s", m.signature(), s.ops[i], remedy)
	}
	return nil
}

// A numbering lets a spec see a result as the number of the argument that it
// equals, so that a queue of orders is a model.Queue. It holds the types that are
// invented or generated, but for integers, which are their own numbers.
type numbering map[reflect.Type]*numbered

type numbered struct {
	param   *param
	numbers map[string]int // by encoding
}

func numberingOf(methods []*method) numbering {
	all := numbering{}
	for _, m := range methods {
		for i := range m.params {
			p := &m.params[i]
			if kind := p.t.Kind(); p.role != invented || all[p.t] != nil || isInteger(p.t) || kind == reflect.Func || kind == reflect.Bool {
				continue
			}
			all[p.t] = &numbered{p, map[string]int{}}
			for n := linear.SpreadOver; n > 0; n-- {
				all[p.t].numbers[new(encoder).encode(p.value([]int{n}, false))] = n
			}
		}
	}
	return all
}

func (all numbering) toNumber(v reflect.Value) (n int, ok bool) {
	if len(all) == 0 || all[v.Type()] == nil {
		return toNumber(v)
	}
	n, ok = all[v.Type()].numbers[new(encoder).encode(v)]
	return n, ok || v.IsZero()
}

func (all numbering) fromNumber(t reflect.Type, n int) reflect.Value {
	if all[t] == nil || n == 0 {
		return fromNumber(t, n)
	}
	return all[t].param.value([]int{n}, false)
}

// A translator shows a spec each argument as the number that it would have as a result.
type translator struct {
	linear.Judge
	methods []*method
}

func (j translator) translate(c history.Call) history.Call {
	m := j.methods[slices.IndexFunc(j.methods, func(m *method) bool { return m.name == c.Op })]
	c.Args = slices.Clone(c.Args)
	args := c.Args
	for _, p := range m.params {
		if p.role == invented && (isInteger(p.t) || m.numbered[p.t] != nil) {
			if n, ok := m.numbered.toNumber(p.value(args[:1], false)); ok {
				args[0] = n
			}
		}
		args = args[len(p.spread):]
	}
	return c
}

// Check implements linear.Judge.
func (j translator) Check(h history.History, limit time.Duration) model.Verdict {
	h = slices.Clone(h)
	for i := range h {
		h[i].Call = j.translate(h[i].Call)
	}
	return j.Judge.Check(h, limit)
}

// Picture implements linear.Judge.
func (j translator) Picture(describe func(history.Operation) string) porcupine.Model {
	return linear.WrapStep(j.Judge.Picture(describe), func(ctx context.Context, step linear.Step, state, call, result any) (bool, any) {
		return step(ctx, state, j.translate(call.(history.Call)), result)
	})
}
