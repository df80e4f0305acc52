package native

import "github.com/heddle-go/heddle/internal/rng"

// Each goroutine has a stream of its own for each use, so that neither the
// schedule nor one more map made by lazy set-up moves what it draws.
const (
	chanceStream = iota
	orderStream
	seedStream
	streams
)

func onRandom(g *goroutine, f *frame) uint64 {
	m, stream := g.m, seedStream
	switch m.callers.of(f) {
	case library, tester:
		return m.hashSeed // the seed of a map, which need not differ from another's
	case user:
		if f != nil && m.callers.at(f.pc) == user {
			return m.hashSeed // the same, for a map that the compiler has put on the stack
		}
	case chance:
		stream, m.run.UsedRand = chanceStream, true
	case mapOrder:
		stream, m.run.UsedRand = orderStream, true
	}
	g.draws[stream]++
	return rng.Mix(m.hashSeed+g.lineage, uint64(stream)<<32|uint64(g.draws[stream]))
}
