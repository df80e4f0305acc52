package jdk8

import (
	"cmp"
	"math/rand/v2"
	"os"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/heddle-go/heddle/impl"
)

func TestStressOnRealGoroutines(t *testing.T) {
	rounds := 10
	if os.Getenv("HEDDLE_LONG") == "1" {
		rounds = 1000
	}
	small := impl.WithSizes(impl.Sizes{Table: 1, Treeify: 2, MinTreeTable: 2, Stride: 1, CPUs: 8})
	clustered := impl.WithHash(func(key int) uint64 { return uint64(key % 12 * 5) })
	for name, opts := range map[string][]impl.Option{
		"default":       nil,
		"small":         {small},
		"ordered trees": {small, clustered, impl.WithKeyOrder(cmp.Compare[int])},
		"tied trees":    {small, clustered},
	} {
		t.Run(name, func(t *testing.T) {
			for round := 0; round < rounds && !t.Failed(); round++ {
				stress(t, New[int, int](opts...), uint64(round))
			}
		})
	}
}

// stress has writers grow the map with keys of their own, whose values they can
// predict, while all add to one shared key and a reader watches keys that stay.
func stress(t *testing.T, m *Map[int, int], seed uint64) {
	const writers, writes, keysEach = 4, 1000, 150
	const fixed, shared = 10, 10 // keys from 0 to fixed-1 never change
	for key := range fixed {
		m.Store(key, key)
	}
	var writing, reading sync.WaitGroup
	for w := range writers {
		writing.Go(func() {
			random, own := rand.New(rand.NewPCG(seed, uint64(w))), map[int]int{}
			for i := 1; i <= writes; i++ {
				key, got := (w+1)*keysEach+random.IntN(keysEach), 0
				want := own[key]
				switch random.IntN(4) {
				case 0:
					got, _ = m.LoadAndDelete(key)
					delete(own, key)
				case 1:
					got, _ = m.Load(key)
				case 2:
					m.Compute(key, func(old int, _ bool) (int, bool) { got = old; return i, true })
					own[key] = i
				default:
					got, _ = m.Swap(key, i)
					own[key] = i
				}
				if got != want {
					t.Errorf("key %d held %d, want %d", key, got, want)
				}
				m.Merge(shared, 1, func(old, one int) (int, bool) { return old + one, true })
			}
		})
	}
	var done atomic.Bool
	reading.Go(func() {
		for !done.Load() {
			seen := map[int]bool{}
			for key := range m.Keys() {
				if seen[key] {
					t.Errorf("iteration met key %d twice", key)
				}
				seen[key] = true
			}
			for key := range fixed {
				if value, ok := m.Load(key); !ok || value != key || !seen[key] {
					t.Errorf("Load(%d) = %d, %v, and seen in iteration is %v", key, value, ok, seen[key])
				}
			}
		}
	})
	writing.Wait()
	done.Store(true)
	reading.Wait()

	if sum, _ := m.Load(shared); sum != writers*writes {
		t.Errorf("the shared key counts %d, want %d", sum, writers*writes)
	}
	if err := m.checkInvariants(); err != nil {
		t.Error(err)
	}
}
