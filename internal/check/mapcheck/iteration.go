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
	text := make([]byte, 0, 32)
	entries(func(key, value int) bool {
		text = binary.AppendVarint(binary.AppendVarint(text, int64(key)), int64(value))
		return len(text) < maxIteration
	})
	return result{Text: string(text)}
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
