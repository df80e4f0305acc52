package conformance

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
)

// box can be compared only if what it holds can.
type box struct{ inside any }

// oddities are the keys and values that maps get wrong: nil, zero, not equal to
// themselves, equal but not identical, and not comparable.
var oddities = []any{
	nil, 0, "", false, struct{}{}, (*int)(nil), int64(0), 1, "a",
	0.0, math.NaN(), float32(math.NaN()), box{math.NaN()}, [1]float64{math.NaN()},
	box{}, box{0}, box{[]int{1}}, []int(nil), []int{1}, map[int]int(nil),
}

// outcome makes call number n, and describes its results or that it panicked.
func outcome[K comparable, V any](n int, m syncMap[K, V], key K, old, value V) (text string) {
	show := func(name string, results ...any) { text = fmt.Sprintf("%s %#v", name, results) }
	pair := func(name string) func(V, bool) {
		return func(value V, ok bool) { show(name, value, ok) }
	}
	calls := []func(){
		func() { pair("Load")(m.Load(key)) },
		func() { m.Store(key, value); show("Store") },
		func() { pair("Swap")(m.Swap(key, value)) },
		func() { pair("LoadOrStore")(m.LoadOrStore(key, value)) },
		func() { m.Delete(key); show("Delete") },
		func() { pair("LoadAndDelete")(m.LoadAndDelete(key)) },
		func() { show("CompareAndSwap", m.CompareAndSwap(key, old, value)) },
		func() { show("CompareAndDelete", m.CompareAndDelete(key, old)) },
	}
	if panicOf(calls[n%len(calls)]) != nil {
		return "panic"
	}
	return text
}

func contents[K comparable, V any](m syncMap[K, V]) (entries []string) {
	m.Range(func(key K, value V) bool {
		entries = append(entries, fmt.Sprintf("%T %#v: %#v", key, key, value))
		return true
	})
	slices.Sort(entries)
	return entries
}

// copyOf replaces a sync.Map that has panicked, since its CompareAndDelete then
// keeps a lock.
func copyOf(m *sync.Map) *sync.Map {
	fresh := new(sync.Map)
	for key, value := range m.Range {
		fresh.Store(key, value)
	}
	return fresh
}

func TestOddKeysAndValuesBehaveAsInSyncMap(t *testing.T) {
	eachMap(t, func(t *testing.T, g generation[any, any]) {
		mustFinish(t, func() {
			for seed := range uint64(4) {
				random := rand.New(rand.NewPCG(seed, 0))
				pick := func() any { return oddities[random.IntN(len(oddities))] }
				m, reference := g.new(shrunk[:seed%2*2]...), new(sync.Map)
				for range 800 {
					n, key := random.IntN(8), pick()
					old, value := pick(), pick()
					if random.IntN(2) == 0 { // compare with what is there, which may panic
						_ = panicOf(func() { old, _ = reference.Load(key) })
					}
					got, want := outcome(n, m, key, old, value), outcome[any, any](n, reference, key, old, value)
					if want == "panic" {
						reference = copyOf(reference)
					}
					if got != want {
						t.Errorf("call %d with key %#v, old %#v, value %#v: %s; sync.Map: %s", n, key, old, value, got, want)
						return
					}
				}
				if got, want := contents(m), contents[any, any](reference); !slices.Equal(got, want) || m.Len() != len(want) {
					t.Errorf("Len is %d and the entries are %q; sync.Map has %q", m.Len(), got, want)
				}
				if m.Clear(); !m.IsEmpty() || len(contents(m)) != 0 {
					t.Errorf("Clear left %q", contents(m))
				}
			}
		})
	})
}

func TestFloatKeys(t *testing.T) {
	eachMap(t, func(t *testing.T, g generation[float64, int]) {
		m := g.new(shrunk...)
		for i := range 50 {
			m.Store(math.NaN(), i)
		}
		m.Delete(math.NaN())
		if m.Contains(math.NaN()) || m.Len() != 50 || len(slices.Collect(m.Keys())) != 50 {
			t.Errorf("after 50 stores of NaN: Contains = %t, Len = %d", m.Contains(math.NaN()), m.Len())
		}
		m.Store(0, 1)
		if got := both(m.Swap(math.Copysign(0, -1), 2)); got != (result{1, true}) {
			t.Errorf("Swap(-0) = %v, want the value of +0", got)
		}
	})
}

func TestValueTypeThatCannotBeCompared(t *testing.T) {
	eachMap(t, func(t *testing.T, g generation[int, []int]) {
		m := g.new()
		m.Store(0, nil)
		if value, ok := m.Load(0); value != nil || !ok {
			t.Errorf("Load = %v, %t; want the nil that was stored", value, ok)
		}
		if m.CompareAndSwap(1, nil, nil) || m.CompareAndDelete(1, nil) {
			t.Error("an absent key compared equal")
		}
		mustFinish(t, func() {
			for name, call := range map[string]func(){
				"CompareAndSwap":   func() { m.CompareAndSwap(0, nil, nil) },
				"CompareAndDelete": func() { m.CompareAndDelete(0, nil) },
				"ContainsValue":    func() { m.ContainsValue(nil) },
			} {
				if panicOf(call) == nil {
					t.Errorf("%s compared two slices", name)
				}
				m.Store(0, nil)
			}
		})
	})
}

func TestKeysAndValuesOfNoSize(t *testing.T) {
	eachMap(t, func(t *testing.T, g generation[struct{}, struct{}]) {
		var nothing struct{}
		m := g.new()
		_, first := m.LoadOrStore(nothing, nothing)
		_, second := m.LoadOrStore(nothing, nothing)
		if first || !second || !m.CompareAndDelete(nothing, nothing) || !m.IsEmpty() {
			t.Errorf("loaded = %t then %t, and Len = %d after the deletion", first, second, m.Len())
		}
	})
}
