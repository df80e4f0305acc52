package jdk8

import (
	"cmp"
	"maps"
	"math/bits"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/heddle-go/heddle/impl"
)

func TestInvariantsHoldAfterEveryWrite(t *testing.T) {
	orders := []func(a, b int) int{nil, cmp.Compare[int], func(a, b int) int { return a/8 - b/8 }}
	rapid.Check(t, func(t *rapid.T) {
		hashes := rapid.SampledFrom([]int{1, 2, 5, 64}).Draw(t, "hashes")
		m := New[int, int](
			impl.WithHash(func(key int) uint64 { return uint64(key % hashes * 3) }),
			impl.WithKeyOrder(orders[rapid.IntRange(0, 2).Draw(t, "order")]),
			impl.WithLoadFactor(rapid.SampledFrom([]float64{0.75, 8, 1000}).Draw(t, "load factor")),
			impl.WithSizes(impl.Sizes{Table: 1, Treeify: rapid.IntRange(1, 8).Draw(t, "treeify"), MinTreeTable: 2}),
		)
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		want := map[int]int{}
		for i := range 300 {
			// Stores outnumber removals at first, and removals later.
			if key := random.IntN(64); random.IntN(300) > i {
				m.Store(key, i)
				want[key] = i
			} else {
				m.Delete(key)
				delete(want, key)
			}
			if err := m.checkInvariants(); err != nil {
				t.Fatalf("after write %d: %v", i, err)
			}
			key := random.IntN(64)
			value, present := want[key]
			if got, ok := m.Load(key); got != value || ok != present {
				t.Fatalf("after write %d: Load(%d) = %d, %v; want %d, %v", i, key, got, ok, value, present)
			}
		}
		if got := maps.Collect(m.All()); !maps.Equal(got, want) {
			t.Fatalf("the map holds %v, want %v", got, want)
		}
	})
}

func TestCollidingKeysStayLogarithmic(t *testing.T) {
	const keys = 100_000
	comparisons := 0
	m := New[int, int](
		impl.WithHash(func(int) uint64 { return 7 }),
		impl.WithKeyOrder(func(a, b int) int {
			comparisons++
			return cmp.Compare(a, b)
		}),
	)
	height := 2 * bits.Len(keys) // the most that a red-black tree can have
	for i := range keys {
		m.Store(2*i, i)
	}
	if comparisons > keys*2*height {
		t.Errorf("%d insertions took %d comparisons", keys, comparisons)
	}
	if err := m.checkInvariants(); err != nil {
		t.Fatal(err)
	}
	most := 0
	for key := range 2 * keys {
		comparisons = 0
		if value, ok := m.Load(key); ok != (key%2 == 0) || ok && value != key/2 {
			t.Fatalf("Load(%d) = %d, %v", key, value, ok)
		}
		most = max(most, comparisons)
	}
	if most < height/2-1 || most > height {
		t.Errorf("the longest lookup took %d comparisons, want %d to %d", most, height/2-1, height)
	}
}
