package jdk8

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/impl"
	"github.com/heddle-go/heddle/internal/mapconfig"
)

func (m *Map[K, V]) bins() int { return len(m.table.Load(nil).bins) }

func TestCapacityAndStoreAllSpareResizes(t *testing.T) {
	for _, factor := range []float64{0.1, 0.75, 3} {
		entries := map[int]int{}
		for size := 1; size < 200; size++ {
			entries[size] = size
			var events mapconfig.Counts
			m := New[int, int](impl.WithCapacity(size), impl.WithLoadFactor(factor), mapconfig.Counting(&events),
				impl.WithHash(func(key int) uint64 { return uint64(key) }))
			for key := range size {
				m.Store(key, key)
			}
			Collect(maps.All(entries), impl.WithLoadFactor(factor), mapconfig.Counting(&events),
				impl.WithHash(func(key int) uint64 { return uint64(key) }))
			if n := events.Of(mapconfig.Resize); n != 0 {
				t.Fatalf("%d entries at load factor %v took %d resizes", size, factor, n)
			}
		}
	}
}

// A stale CAS on the control word must fail, so no threshold may come twice.
func TestThresholdsRiseWhateverTheLoadFactor(t *testing.T) {
	for _, factor := range []float64{1e-300, 0.01, 0.3, 0.75, 1, 1e300} {
		m := New[int, int](impl.WithLoadFactor(factor))
		for bins := 1; bins < maxBins; bins *= 2 {
			if now, next := m.threshold(bins), m.threshold(2*bins); now <= 0 || next <= now {
				t.Errorf("at load factor %v the threshold of %d bins is %d, and the next %d", factor, bins, now, next)
			}
		}
	}
}

func TestOnlyARunningResizeOfTheSameTableIsJoinable(t *testing.T) {
	stamp := resizeStamp(16)
	for control, want := range map[int64]bool{
		stamp + noResizers + 1:           true,
		stamp + maxResizers - 1:          true,
		stamp + noResizers:               false,
		stamp + maxResizers:              false,
		resizeStamp(32) + noResizers + 1: false,
		makingTable:                      false,
		12:                               false,
	} {
		if got := joinable(control, 16); got != want {
			t.Errorf("joinable(%#x) = %v", control, got)
		}
	}
}

func TestLongChainDoublesASmallTableAndThenBecomesATree(t *testing.T) {
	m := New[int, int](impl.WithHash(func(int) uint64 { return 0 }))
	expect := func(bins int, tree bool) {
		t.Helper()
		if isTree := m.table.Load(nil).binOf(0).Load(nil).hash == hashTreeBin; m.bins() != bins || isTree != tree {
			t.Fatalf("with %d keys there are %d bins, and tree is %v", m.Len(), m.bins(), isTree)
		}
	}
	for key := range 8 {
		m.Store(key, 0)
		expect(32, false)
	}
	m.Store(8, 0)
	expect(64, false)
	m.Store(9, 0)
	for key := range 4 {
		expect(64, true)
		m.Delete(key)
	}
	expect(64, false)
}

func TestZeroMapIsEmptyAndRefusesWrites(t *testing.T) {
	var m Map[string, string]
	if _, ok := m.Load("key"); ok || m.Len() != 0 {
		t.Error("the zero Map is not empty")
	}
	defer func() {
		if message := fmt.Sprint(recover()); !strings.Contains(message, "New") {
			t.Errorf("Store panicked with %q, which does not name New", message)
		}
	}()
	m.Store("key", "value")
}
