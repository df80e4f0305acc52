package conformance

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

// result is what a call returned.
type result struct {
	value int
	ok    bool
}

func both(value int, ok bool) result { return result{value, ok} }

// apply makes call number n on m and on want, and returns the call's name, what
// m returned and what it should have.
func apply(n int, m fullMap[int, int], want map[int]int, key, old, value int) (string, result, result) {
	held, present := want[key]
	was := result{held, present}
	matches := present && held == old
	switch n {
	case 0:
		return "Load", both(m.Load(key)), was
	case 1:
		return "Contains", result{ok: m.Contains(key)}, result{ok: present}
	case 2:
		want[key] = value
		m.Store(key, value)
		return "Store", both(m.Load(key)), result{value, true}
	case 3:
		want[key] = value
		return "Swap", both(m.Swap(key, value)), was
	case 4:
		if !present {
			want[key] = value
		}
		return "LoadOrStore", both(m.LoadOrStore(key, value)), result{want[key], present}
	case 5:
		if present {
			want[key] = value
		}
		return "Replace", both(m.Replace(key, value)), was
	case 6:
		if matches {
			want[key] = value
		}
		return "CompareAndSwap", result{ok: m.CompareAndSwap(key, old, value)}, result{ok: matches}
	case 7:
		delete(want, key)
		m.Delete(key)
		return "Delete", both(m.Load(key)), result{}
	case 8:
		delete(want, key)
		return "LoadAndDelete", both(m.LoadAndDelete(key)), was
	case 9:
		if matches {
			delete(want, key)
		}
		return "CompareAndDelete", result{ok: m.CompareAndDelete(key, old)}, result{ok: matches}
	case 10:
		somewhere := slices.Contains(slices.Collect(maps.Values(want)), value)
		return "ContainsValue", result{ok: m.ContainsValue(value)}, result{ok: somewhere}
	}
	return "Len and IsEmpty", result{m.Len(), m.IsEmpty()}, result{len(want), len(want) == 0}
}

// mustHold checks every view of m against want.
func mustHold(t *testing.T, m fullMap[int, int], want map[int]int) {
	t.Helper()
	if got := maps.Collect(m.All()); !maps.Equal(got, want) {
		t.Fatalf("All yields %v, want %v", got, want)
	}
	if got, want := slices.Sorted(m.Keys()), slices.Sorted(maps.Keys(want)); !slices.Equal(got, want) {
		t.Fatalf("Keys yields %v, want %v", got, want)
	}
	if got, want := slices.Sorted(m.Values()), slices.Sorted(maps.Values(want)); !slices.Equal(got, want) {
		t.Fatalf("Values yields %v, want %v", got, want)
	}
	if m.Len() != len(want) || m.IsEmpty() != (len(want) == 0) {
		t.Fatalf("Len = %d and IsEmpty = %t with %d entries", m.Len(), m.IsEmpty(), len(want))
	}
	for key, value := range want {
		if got := both(m.Load(key)); got != (result{value, true}) {
			t.Fatalf("Load(%d) = %v, want %d", key, got, value)
		}
	}
}

func TestAgreesWithBuiltinMap(t *testing.T) {
	eachMap(t, func(t *testing.T, g generation[int, int]) {
		for seed := range uint64(16) {
			random := rand.New(rand.NewPCG(seed, 0))
			m, want := g.new(), map[int]int{}
			if seed%2 == 1 {
				m = g.new(shrunk...)
			}
			keys := 2 << (seed / 2)
			for i := range 1500 {
				key := random.IntN(keys)
				old, value := random.IntN(3), random.IntN(3)
				if name, got, right := apply(random.IntN(12), m, want, key, old, value); got != right {
					t.Fatalf("seed %d, call %d: %s(key %d, old %d, value %d) = %v, want %v", seed, i, name, key, old, value, got, right)
				}
				switch random.IntN(500) {
				case 0:
					m.Clear()
					clear(want)
					mustHold(t, m, want)
				case 1:
					m.StoreAll(squares(keys / 2))
					maps.Insert(want, squares(keys/2))
					mustHold(t, m, want)
				}
			}
			mustHold(t, m, want)
		}
	})
}

func TestGrowsAndEmpties(t *testing.T) {
	eachMap(t, func(t *testing.T, g generation[int, int]) {
		const n = 600
		m, want := g.collect(squares(n)), maps.Collect(squares(n))
		mustHold(t, m, want)
		for key := range n {
			m.Delete(key)
			delete(want, key)
			if key%200 == 199 {
				mustHold(t, m, want)
			}
		}
	})
}

func TestCollectCopies(t *testing.T) {
	eachMap(t, func(t *testing.T, g generation[int, int]) {
		original := g.collect(squares(40))
		duplicate := g.collect(original.All())
		original.Clear()
		mustHold(t, duplicate, maps.Collect(squares(40)))
	})
}

func TestIteratorsStopWhenTold(t *testing.T) {
	eachMap(t, func(t *testing.T, g generation[int, int]) {
		m := g.collect(squares(40))
		for stop := 1; stop <= 40; stop++ {
			calls := 0
			more := func(int) bool { calls++; return calls%stop != 0 }
			m.Range(func(key, _ int) bool { return more(key) })
			m.All()(func(key, _ int) bool { return more(key) })
			m.Keys()(more)
			m.Values()(more)
			if calls != 4*stop {
				t.Fatalf("four iterators, each stopped at entry %d, made %d calls", stop, calls)
			}
		}
	})
}

func TestLoadDoesNotAllocate(t *testing.T) {
	eachMap(t, func(t *testing.T, g generation[string, int]) {
		m := g.new()
		m.Store("present", 1)
		if n := testing.AllocsPerRun(100, func() { m.Load("present"); m.Load("absent") }); n != 0 {
			t.Errorf("Load allocates %v times", n)
		}
	})
}
