package mapcheck

import (
	"encoding/binary"
	"iter"
)

// maxIteration, in bytes, ends an iteration that goes round in a circle.
const maxIteration = 1 << 20

// collect returns the result of an iteration, whose Text entriesOf reads. Keys has
// 0 for each value, and Values for each key.
func collect(entries iter.Seq2[int, int]) result {
	encoded := make([]byte, 0, 32)
	entries(func(key, value int) bool {
		encoded = binary.AppendVarint(binary.AppendVarint(encoded, int64(key)), int64(value))
		return len(encoded) < maxIteration
	})
	return result{Text: string(encoded)}
}

func entriesOf(encoded string) iter.Seq2[int, int] {
	return func(yield func(key, value int) bool) {
		for rest := []byte(encoded); len(rest) > 0; {
			key, n := binary.Varint(rest)
			value, m := binary.Varint(rest[n:])
			rest = rest[n+m:]
			if !yield(int(key), int(value)) {
				return
			}
		}
	}
}
