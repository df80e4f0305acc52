package mapcheck

import (
	"encoding/binary"
	"fmt"
	"iter"
	"strconv"

	"github.com/heddle-go/heddle/internal/plain"
)

// Types is the types of a map's keys and values. Scenarios and histories have
// numbers in their place.
type Types interface {
	methods() map[string]method
	// make prepares the key or value for a number. It is not called during a run.
	make(number int, isKey bool) error
	show(number int, isKey bool) string
}

// TypesOf returns the types that key and value make from numbers. Different
// numbers must give different results.
func TypesOf[K, V comparable](key func(int) K, value func(int) V) Types {
	return &types[K, V]{keys: numbering[K]{of: key}, values: numbering[V]{of: value}}
}

// recognise returns those of the common types that most methods of m fit.
func recognise(m any) (best Types) {
	most := -1
	for _, candidate := range []Types{
		TypesOf(asNumber[int], asNumber[int]), TypesOf(asNumber[int], strconv.Itoa), TypesOf(asNumber[int], asAny),
		TypesOf(asLetter, asNumber[int]), TypesOf(asLetter, strconv.Itoa), TypesOf(asLetter, asAny),
		TypesOf(asAny, asAny), TypesOf(asNumber[int64], asNumber[int64]), TypesOf(asNumber[uint64], asNumber[uint64]),
	} {
		fitting := 0
		for _, method := range candidate.methods() {
			if method.fits(m) {
				fitting++
			}
		}
		if fitting > most {
			best, most = candidate, fitting
		}
	}
	return best
}

func asNumber[T int | int64 | uint64](n int) T { return T(n) }

func asAny(n int) any { return n }

func asLetter(n int) string {
	if n < 26 {
		return string(rune('a' + n))
	}
	return "k" + strconv.Itoa(n)
}

type types[K, V comparable] struct {
	keys   numbering[K]
	values numbering[V]
}

func (t *types[K, V]) make(number int, isKey bool) error {
	if isKey {
		return t.keys.extend(number)
	}
	return t.values.extend(number)
}

func (t *types[K, V]) show(number int, isKey bool) string {
	if isKey {
		return t.keys.show(number)
	}
	return t.values.show(number)
}

// A numbering pairs numbers with the keys, or the values, that they stand for.
type numbering[T comparable] struct {
	of      func(int) T
	all     []T
	numbers map[T]int
}

// stranger is the number of a key or value that the map was never given.
const stranger = -1

func (n *numbering[T]) extend(last int) error {
	if n.numbers == nil {
		n.numbers = make(map[T]int)
	}
	for number := len(n.all); number <= last; number++ {
		made := n.of(number)
		if other, taken := n.numbers[made]; taken {
			return fmt.Errorf("checks.Entries makes %s of both %d and %d; each number needs its own", plain.Value(made), other, number)
		}
		n.all, n.numbers[made] = append(n.all, made), number
	}
	return nil
}

func (n *numbering[T]) number(of T) int {
	if number, known := n.numbers[of]; known {
		return number
	}
	return stranger
}

func (n *numbering[T]) show(number int) string {
	if number < 0 || n.extend(number) != nil {
		return "something never stored"
	}
	return plain.Value(n.all[number])
}

// appendEntry adds to the Text of an iteration's result, which entriesOf reads.
func appendEntry(text []byte, key, value int) []byte {
	return binary.AppendVarint(binary.AppendVarint(text, int64(key)), int64(value))
}

func entriesOf(text string) iter.Seq2[int, int] {
	return func(yield func(key, value int) bool) {
		for rest := []byte(text); len(rest) > 0; {
			key, n := binary.Varint(rest)
			value, m := binary.Varint(rest[n:])
			if rest = rest[n+m:]; !yield(int(key), int(value)) {
				return
			}
		}
	}
}
