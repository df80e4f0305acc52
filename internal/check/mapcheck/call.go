package mapcheck

import (
	"cmp"
	"context"
	"reflect"
	"slices"
	"time"
)

// timeToLive is given for a duration. No run is long enough for an entry to expire.
const timeToLive = 10_000 * time.Hour

// caller returns the function that calls the method of s, and gives its results as op's.
func (s *shape) caller(op *operation, d *dictionary) func(instance any, args []int) result {
	c := &caller{shape: s, dictionary: d, meaning: op.like, letters: parametersOf(op.like)}
	switch op.like {
	case "Compute", "ComputeIfPresent":
		return c.compute
	case "LoadOrCompute":
		return c.loadOrCompute
	case "Range", "All", "Keys", "Values":
		return c.iterate
	case "Len":
		return func(instance any, _ []int) result {
			size := c.call(instance, nil, nil)[0]
			return result{Value: int(size.Convert(reflect.TypeFor[int]()).Int())}
		}
	}
	return func(instance any, args []int) result { return c.read(c.call(instance, args, nil), args) }
}

// A caller calls a method of any shape, by reflection.
type caller struct {
	*shape
	dictionary       *dictionary
	meaning, letters string
}

// call passes keys and values by their numbers, and f as the function if the method takes one.
func (c *caller) call(instance any, args []int, f func([]reflect.Value) []reflect.Value) []reflect.Value {
	in := make([]reflect.Value, 0, c.signature.NumIn())
	if c.first() > 0 {
		in = append(in, reflect.ValueOf(context.Background()))
	}
	for i, letter := range []byte(c.letters) {
		switch letter {
		case 'f':
			in = append(in, reflect.MakeFunc(c.function(c.meaning), f))
		case 'k':
			in = append(in, c.dictionary.keys.valueOf(args[i], c.types.key))
		default:
			in = append(in, c.dictionary.values.valueOf(args[i], c.types.value))
		}
	}
	for len(in) < c.signature.NumIn() && c.signature.In(len(in)) == durationType {
		in = append(in, reflect.ValueOf(timeToLive))
	}
	return reflect.ValueOf(instance).Method(c.index).Call(in)
}

// read returns as much of the operation's result as out shows.
func (c *caller) read(out []reflect.Value, args []int) (r result) {
	if c.flag != none {
		r.OK = isSet(out[c.flag]) != c.inverted
	}
	if c.value == none {
		return r
	}
	if c.flag == none && !c.actual {
		r.OK = !out[c.value].IsZero()
	}
	switch {
	case r.OK || c.actual:
		r.Value = c.dictionary.values.numberOf(out[c.value])
	case c.meaning == "LoadOrStore" || c.meaning == "LoadOrCompute":
		r.Value = args[1]
	}
	return r
}

// isSet reports whether a flag is true, a pointer to something, or no error.
func isSet(flag reflect.Value) bool { return flag.IsZero() == (flag.Type() == errorType) }

// answer returns the results of a function that gives the value with this number, or with 0 deletes.
func (c *caller) answer(number int) []reflect.Value {
	out := []reflect.Value{c.dictionary.values.valueOf(number, c.types.value)}
	switch {
	case number == 0:
		out = append(out, c.drop)
	case c.keep.IsValid():
		out = append(out, c.keep)
	}
	return out
}

// loadOrCompute does not count the calls of the function: many maps make a value that
// they then have no use for.
func (c *caller) loadOrCompute(instance any, args []int) result {
	out := c.call(instance, args, func([]reflect.Value) []reflect.Value { return c.answer(args[1]) })
	return c.read(out, args)
}

// compute returns what the function saw last: a map without locks may have to try again.
func (c *caller) compute(instance any, args []int) (saw result) {
	if c.meaning == "Compute" {
		saw.Text = "0 calls of its function"
	}
	c.call(instance, args, func(in []reflect.Value) []reflect.Value {
		saw = result{}
		if len(in) == 1 || in[1].Bool() {
			saw = result{Value: c.dictionary.values.numberOf(in[0]), OK: true}
		}
		return c.answer(args[1])
	})
	return saw
}

// iterate sorts the entries, whose order may be that of a Go map, and so differ from run to run.
func (c *caller) iterate(instance any, _ []int) result {
	var entries []pair
	add := func(items ...reflect.Value) (more bool) {
		if len(entries) == maxIteration {
			return false
		}
		var entry pair
		if c.meaning != "Values" {
			entry.key = c.dictionary.keys.numberOf(items[0])
		}
		if c.meaning != "Keys" {
			entry.value = c.dictionary.values.numberOf(items[len(items)-1])
		}
		entries = append(entries, entry)
		return true
	}
	if c.meaning == "Range" {
		c.call(instance, nil, func(items []reflect.Value) []reflect.Value { return c.goOn(add(items...)) })
	} else {
		each(c.call(instance, nil, nil)[0], add)
	}
	slices.SortFunc(entries, func(a, b pair) int { return cmp.Or(a.key-b.key, a.value-b.value) })
	return collect(func(yield func(key, value int) bool) {
		for i := 0; i < len(entries) && yield(entries[i].key, entries[i].value); {
			i++
		}
	})
}

// goOn returns the results by which the function of an iteration asks for more, or not.
func (c *caller) goOn(more bool) []reflect.Value {
	switch f := c.function("Range"); {
	case f.NumOut() == 0:
		return nil
	case f.Out(0) == errorType:
		return []reflect.Value{reflect.Zero(errorType)}
	}
	return []reflect.Value{reflect.ValueOf(more != c.inverted)}
}

// each gives visit the items of a slice, a Go map or an iterator.
func each(all reflect.Value, visit func(items ...reflect.Value) bool) {
	switch {
	case all.Kind() == reflect.Slice:
		all.Seq2()(func(_, item reflect.Value) bool { return visit(item) })
	case all.Type().CanSeq2():
		all.Seq2()(func(key, value reflect.Value) bool { return visit(key, value) })
	default:
		all.Seq()(func(item reflect.Value) bool { return visit(item) })
	}
}
