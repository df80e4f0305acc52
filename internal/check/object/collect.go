package object

import (
	"reflect"
	"strings"
)

// maxCollected is the number of items at which an iteration is told to stop.
const maxCollected = 1000

// A collection is the items of one iteration, each encoded as it comes.
type collection struct {
	encoder *encoder
	items   []string
	closed  bool
	yielded func() // if set, it is called for each item
}

// collect runs an iterator.
func (e *encoder) collect(iterator reflect.Value) *collection {
	c := &collection{encoder: e}
	c.drain(iterator)
	return c
}

func (c *collection) drain(iterator reflect.Value) {
	iterator.Call([]reflect.Value{c.yield(iterator.Type().In(0))})
}

// yield returns a function of type t that adds its arguments to c.
func (c *collection) yield(t reflect.Type) reflect.Value {
	return reflect.MakeFunc(t, func(args []reflect.Value) []reflect.Value {
		if c.isOpen() {
			parts := make([]string, len(args))
			for i, arg := range args {
				parts[i] = c.encoder.encode(arg)
			}
			c.items = append(c.items, strings.Join(parts, ": "))
			if c.yielded != nil {
				c.yielded()
			}
		}
		if t.NumOut() == 0 {
			return nil
		}
		return []reflect.Value{reflect.ValueOf(!c.isOpen() || len(c.items) < maxCollected).Convert(t.Out(0))}
	})
}

// close ends the collecting. A method may keep its function and have any goroutine
// call it later, as OnEvicted would; the engine orders that, unseen by the race detector.
//
//go:norace
func (c *collection) close() { c.closed = true }

//go:norace
func (c *collection) isOpen() bool { return !c.closed }

func (c *collection) String() string { return "[" + strings.Join(c.items, ", ") + "]" }
