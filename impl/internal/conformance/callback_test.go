package conformance

import (
	"cmp"
	"maps"
	"slices"
	"testing"

	"github.com/heddle-go/heddle/impl"
)

func TestRangeCallbackMayCallAnyMethod(t *testing.T) {
	eachMap(t, func(t *testing.T, g generation[int, int]) {
		const n = 30
		m, want := g.new(shrunk...), maps.Collect(squares(n))
		m.StoreAll(squares(n))
		seen := map[int]int{}
		mustFinish(t, func() {
			m.Range(func(key, _ int) bool {
				if key >= n {
					return true
				}
				seen[key]++
				for call := range 12 {
					if name, got, right := apply(call, m, want, n+key, key, key); got != right {
						t.Errorf("%s inside Range = %v, want %v", name, got, right)
					}
				}
				for extra := range 4 { // the map grows under the iteration
					m.Store(2*n+4*key+extra, 0)
					want[2*n+4*key+extra] = 0
				}
				m.StoreAll(m.All())
				return true
			})
		})
		for key := range n {
			if seen[key] != 1 {
				t.Errorf("key %d, present throughout, was yielded %d times", key, seen[key])
			}
		}
		mustHold(t, m, want)
	})
}

func TestRangeCallbackMayEmptyTheMap(t *testing.T) {
	eachMap(t, func(t *testing.T, g generation[int, int]) {
		for _, remove := range []func(fullMap[int, int], int){
			func(m fullMap[int, int], key int) { m.Delete(key) },
			func(m fullMap[int, int], _ int) { m.Clear() },
		} {
			m := g.collect(squares(100))
			mustFinish(t, func() {
				for key := range m.Keys() {
					remove(m, key)
				}
			})
			mustHold(t, m, nil)
		}
	})
}

// mustBeWritable writes to every key of m, which holds squares(n).
func mustBeWritable(t *testing.T, m fullMap[int, int], n int) {
	t.Helper()
	mustHold(t, m, maps.Collect(squares(n)))
	mustFinish(t, func() {
		m.StoreAll(squares(2 * n))
		m.Clear()
	})
	mustHold(t, m, nil)
}

func TestPanickingIterationLeavesNoLockHeld(t *testing.T) {
	eachMap(t, func(t *testing.T, g generation[int, int]) {
		m := g.collect(squares(20))
		if got := panicOf(func() { m.Range(func(int, int) bool { panic("callback") }) }); got != "callback" {
			t.Errorf("Range panicked with %v", got)
		}
		source := func(yield func(int, int) bool) {
			yield(3, 9)
			panic("source")
		}
		if got := panicOf(func() { m.StoreAll(source) }); got != "source" {
			t.Errorf("StoreAll panicked with %v", got)
		}
		mustBeWritable(t, m, 20)
	})
}

// The hash and the order panic at their first call, then at their second, and
// so on: in a lookup, an insertion, the building of a tree and its split.
func TestPanickingHashOrOrderLeavesTheMapUsable(t *testing.T) {
	const n = 12
	for _, name := range generations {
		t.Run(name, func(t *testing.T) {
			for fatal, panicked := 1, true; panicked; fatal++ {
				calls := 0
				count := func() {
					calls++
					if calls == fatal {
						panic("callback")
					}
				}
				m := generation[int, int]{name, shrunk}.new(
					impl.WithHash(func(key int) uint64 { count(); return uint64(key&1) << 2 }),
					impl.WithKeyOrder(func(a, b int) int { count(); return cmp.Compare(a, b) }),
				)
				panicked = panicOf(func() { m.StoreAll(squares(n)) }) != nil
				calls = fatal
				if keys := slices.Collect(m.Keys()); m.Len() != len(keys) {
					t.Fatalf("after a panic in call %d, Len = %d with the keys %v", fatal, m.Len(), keys)
				}
				mustFinish(t, func() { m.StoreAll(squares(n)) })
				mustBeWritable(t, m, n)
			}
		})
	}
}
