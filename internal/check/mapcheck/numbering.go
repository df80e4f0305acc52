package mapcheck

import (
	"fmt"
	"reflect"

	"github.com/heddle-go/heddle/internal/text"
)

// A translator is a numbering, whatever its type.
type translator interface {
	// prepare makes what a number stands for. It is not called during a run.
	prepare(number int) error
	show(number int) string
	// distinct returns how many numbers from 1 on stand for different things, up to maxDistinct.
	distinct() int
	comparable() bool
	// valueOf returns what a number stands for, as a t, and numberOf is its inverse.
	valueOf(number int, t reflect.Type) reflect.Value
	numberOf(reflect.Value) int
}

// maxDistinct is more keys, and more values, than a generated scenario has.
const maxDistinct = 400

// neverStored is the number of a key or value that the map was never given.
const neverStored = -1

// A numbering pairs numbers with the keys, or the values, that they stand for.
// Where several stand for the same, as they must with bool, the first owns it.
type numbering[T any] struct {
	noun    string
	of      func(int) any
	all     []T
	numbers map[any]int // nil if == cannot compare them
	usable  int
}

func (n *numbering[T]) init(noun string, of func(int) any) {
	*n = numbering[T]{noun: noun, of: of, all: make([]T, 1, maxDistinct+1)}
	if first := of(1); first == nil || reflect.ValueOf(first).Comparable() {
		n.numbers = make(map[any]int, maxDistinct)
	}
	if noun == "key" {
		n.set(0) // scenarios have a key 0, but no value 0
	}
	for n.usable < maxDistinct && n.prepare(n.usable+1) == nil {
		n.usable++
	}
	n.set(0)
}

func (n *numbering[T]) set(number int) {
	made := n.of(number)
	n.all[number], _ = made.(T) // nil is the zero T
	if n.numbers == nil {
		return
	}
	if _, taken := n.numbers[made]; !taken {
		n.numbers[made] = number
	}
}

func (n *numbering[T]) prepare(number int) error {
	for len(n.all) <= number {
		n.all = append(n.all, *new(T))
		n.set(len(n.all) - 1)
	}
	switch owner := n.number(n.all[number]); {
	case owner == neverStored:
		return fmt.Errorf("%s %d is %s, which is not equal to itself", n.noun, number, n.show(number))
	case owner != number:
		return fmt.Errorf("%s %d is %s, and so is %[1]s %[4]d", n.noun, number, n.show(number), owner)
	}
	return nil
}

func (n *numbering[T]) number(of T) int {
	if n.numbers != nil {
		if number, known := n.numbers[of]; known {
			return number
		}
		return neverStored
	}
	for i := range n.all {
		if number := (i + 1) % len(n.all); reflect.DeepEqual(n.all[number], of) {
			return number
		}
	}
	return neverStored
}

func (n *numbering[T]) valueOf(number int, t reflect.Type) reflect.Value {
	return convert(reflect.ValueOf(n.all[number]), t)
}

func (n *numbering[T]) numberOf(v reflect.Value) int {
	of, _ := v.Interface().(T) // nil is the zero T
	return n.number(of)
}

func (n *numbering[T]) show(number int) string {
	if number < 0 || number >= len(n.all) {
		return "a " + n.noun + " never stored"
	}
	return text.Value(n.all[number])
}

func (n *numbering[T]) distinct() int { return n.usable }

func (n *numbering[T]) comparable() bool { return n.numbers != nil }
