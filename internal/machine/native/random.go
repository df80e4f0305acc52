package native

import (
	"cmp"
	"slices"

	"github.com/heddle-go/heddle/internal/engine/rng"
)

// Each goroutine has a stream of its own for each purpose, so that neither the
// schedule nor lazy set-up moves what it draws.
const (
	randStream = iota
	hashStream
	orderStream
	secretStream
	libraryStream
	setUpStream
	streams
)

func onRandom(g *goroutine, f *frame, p purpose) uint64 {
	m, stream := g.m, hashStream
	switch p {
	case forTrie:
		return m.salt // only Range shows the seed, and rangesSyncMap records that
	case forSecret:
		stream = secretStream
	case forOrder:
		stream = orderStream
		if m.callers.pastReflect(f) != fromUser {
			stream = libraryStream
		}
	case forCaller:
		switch kind := m.callers.of(f); {
		case kind == fromRand:
			stream = randStream
		case kind != fromMaphash && (kind != fromUser || f != nil && m.callers.at(f.pc) == fromUser):
			return mapSeed // for a map that the compiler has put on the stack
		}
	}
	origin := m.salt + g.lineage
	if g.inSetUp > 0 { // the same whichever run does the set-up
		stream, origin = setUpStream, 0
	}
	m.run.UsedRand = m.run.UsedRand || stream < libraryStream
	g.draws[stream]++
	return rng.Mix(origin, uint64(stream)<<32|uint64(g.draws[stream]))
}

// assignments says when each key that holds an address was last assigned to in
// any map, by its hash. A key in a map is alive, so no other has its address.
type assignments struct {
	latest map[uintptr]uint64
	count  uint64
}

// maxCleared is the most entries of a table that is cleared, not dropped: to
// clear a map takes time for all that it has ever held.
const maxCleared = 256

func (a *assignments) forget() {
	if a.count > maxCleared {
		a.latest = nil
	}
	if a.count > 0 {
		clear(a.latest)
		a.count = 0
	}
}

func onAssign(g *goroutine, hash uintptr) {
	a := &g.m.assignments
	if a.latest == nil {
		a.latest = map[uintptr]uint64{}
	}
	a.count++
	a.latest[hash] = a.count
}

// onOrder shuffles keys, from an order that does not depend on addresses.
func onOrder(g *goroutine, keys []mapKey, draw uint64) {
	for i := range keys {
		if k := &keys[i]; k.addressed {
			k.hash = uintptr(g.m.assignments.latest[k.hash])
		}
	}
	slices.SortFunc(keys, func(a, b mapKey) int { return cmp.Compare(a.hash, b.hash) })
	random := rng.Stream(draw)
	for i := range keys {
		j := random.Intn(i + 1)
		keys[i], keys[j] = keys[j], keys[i]
	}
}
