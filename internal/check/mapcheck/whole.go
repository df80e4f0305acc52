package mapcheck

import (
	"cmp"
	"slices"
	"strings"

	"github.com/anishathalye/porcupine"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/model"
)

// contents is the state of a whole map, in order of key. It is never changed.
type contents []pair

type pair struct{ key, value int }

func (c contents) find(key int) (int, bool) {
	return slices.BinarySearchFunc(c, key, func(p pair, key int) int { return cmp.Compare(p.key, key) })
}

func (c contents) entry(key int) model.Entry {
	if i, present := c.find(key); present {
		return model.Entry{Value: c[i].value, Present: true}
	}
	return model.Entry{}
}

func (c contents) with(key int, e model.Entry) contents {
	if c.entry(key) == e {
		return c
	}
	i, present := c.find(key)
	next := append(make(contents, 0, len(c)+1), c[:i]...)
	if e.Present {
		next = append(next, pair{key, e.Value})
	}
	if present {
		i++
	}
	return append(next, c[i:]...)
}

// yields reports whether the iteration op gave each entry once, and nothing else.
func (c contents) yields(op, encoded string) bool {
	keys, values := op != "Values", op != "Keys"
	left := slices.Clone(c)
	for key, value := range entriesOf(encoded) {
		i := slices.IndexFunc(left, func(p pair) bool { return (!keys || p.key == key) && (!values || p.value == value) })
		if i < 0 {
			return false
		}
		left[i] = left[0]
		left = left[1:]
	}
	return len(left) == 0
}

// wholeMap returns the spec in which the operations on many keys are atomic too.
func wholeMap(perKey model.Spec[model.Entry]) model.Spec[contents] {
	step := func(c contents, call history.Call, r result) (contents, bool) {
		switch args := call.Args; call.Op {
		case "Len":
			return c, r.Value == len(c)
		case "IsEmpty":
			return c, r.OK == (len(c) == 0)
		case "ContainsValue":
			return c, r.OK == slices.ContainsFunc(c, func(p pair) bool { return p.value == args[0] })
		case "Range", "All", "Keys", "Values":
			return c, c.yields(call.Op, r.Text)
		case "Clear":
			return nil, true
		case "DeleteAll":
			return slices.DeleteFunc(slices.Clone(c), func(p pair) bool { return slices.Contains(args, p.key) }), true
		case "StoreAll":
			for i := 0; i < len(args); i += 2 {
				c = c.with(args[i], model.Entry{Value: args[i+1], Present: true})
			}
			return c, true
		}
		key := call.Args[0]
		e, ok := perKey.Step(c.entry(key), call, r)
		if !ok {
			return nil, false
		}
		return c.with(key, e), true
	}
	return model.Spec[contents]{Step: step, Equal: slices.Equal[contents]}
}

// Picture implements linear.Judge. It shows the calls as they were made, and so
// takes them all as atomic: what breaks a weak contract breaks that too.
func (c *contracts) Picture(describe func(history.Operation) string) porcupine.Model {
	spec := c.whole
	spec.Step = func(state contents, call history.Call, r result) (contents, bool) {
		o := c.standard(history.Operation{Call: call, Result: r})
		return c.whole.Step(state, o.Call, o.Result)
	}
	spec.Describe = func(state contents) string {
		shown := make([]string, len(state))
		for i, p := range state {
			shown[i] = c.dictionary.showEntry(p.key, p.value)
		}
		return "{" + strings.Join(shown, ", ") + "}"
	}
	return linear.BySpec(spec).Picture(describe)
}
