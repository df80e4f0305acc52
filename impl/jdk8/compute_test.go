package jdk8

import (
	"maps"
	"runtime"
	"testing"

	"github.com/heddle-go/heddle/impl"
)

// eachKindOfBin runs test on maps whose only used bin holds the keys from 1 to
// size, each with ten times itself.
func eachKindOfBin(t *testing.T, test func(t *testing.T, m *Map[int, int], size int)) {
	for name, size := range map[string]int{"empty": 0, "chain": 3, "tree": 20} {
		t.Run(name, func(t *testing.T) {
			m := New[int, int](impl.WithCapacity(100), impl.WithHash(func(int) uint64 { return 0 }))
			for key := 1; key <= size; key++ {
				m.Store(key, 10*key)
			}
			test(t, m, size)
			if err := m.checkInvariants(); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestComputeFamily(t *testing.T) {
	eachKindOfBin(t, func(t *testing.T, m *Map[int, int], _ int) {
		const key = 99
		calls := 0
		add := func(delta int, keep bool) func(int) (int, bool) {
			return func(old int) (int, bool) {
				calls++
				return old + delta, keep
			}
		}
		compute := func(f func(int) (int, bool)) (int, bool) {
			return m.Compute(key, func(old int, loaded bool) (int, bool) {
				if loaded != m.Contains(key) { // a function may read the map
					t.Errorf("Compute says that loaded is %v", loaded)
				}
				return f(old)
			})
		}
		merge := func(given int, keep bool) (int, bool) {
			return m.Merge(key, given, func(old, given int) (int, bool) { return add(given, keep)(old) })
		}
		loadOrCompute := func(value int) (int, bool) {
			return m.LoadOrCompute(key, func() int { calls++; return value })
		}
		type result struct {
			value int
			ok    bool
		}
		of := func(value int, ok bool) result { return result{value, ok} }
		for i, step := range []struct {
			call  func() result
			want  result
			calls int
			after result
		}{
			{func() result { return of(m.ComputeIfPresent(key, add(1, true))) }, result{}, 0, result{}},
			{func() result { return of(compute(add(1, false))) }, result{}, 1, result{}},
			{func() result { return of(compute(add(1, true))) }, result{1, true}, 1, result{1, true}},
			{func() result { return of(compute(add(2, true))) }, result{3, true}, 1, result{3, true}},
			{func() result { return of(loadOrCompute(7)) }, result{3, true}, 0, result{3, true}},
			{func() result { return of(compute(add(1, false))) }, result{}, 1, result{}},
			{func() result { return of(loadOrCompute(7)) }, result{7, false}, 1, result{7, true}},
			{func() result { return of(m.ComputeIfPresent(key, add(1, true))) }, result{8, true}, 1, result{8, true}},
			{func() result { return of(m.ComputeIfPresent(key, add(1, false))) }, result{}, 1, result{}},
			{func() result { return of(merge(5, false)) }, result{5, true}, 0, result{5, true}},
			{func() result { return of(merge(4, true)) }, result{9, true}, 1, result{9, true}},
			{func() result { return of(merge(4, false)) }, result{}, 1, result{}},
		} {
			calls = 0
			if got, after := step.call(), of(m.Load(key)); got != step.want || calls != step.calls || after != step.after {
				t.Fatalf("step %d gave %v in %d calls and left %v; want %v, %d, %v", i, got, calls, after, step.want, step.calls, step.after)
			}
		}
	})
}

func TestFunctionThatDoesNotReturnLeavesTheMapAsItWas(t *testing.T) {
	eachKindOfBin(t, func(t *testing.T, m *Map[int, int], size int) {
		before := maps.Collect(m.All())
		for _, quit := range []func(){func() { panic("from the callback") }, runtime.Goexit} {
			calls := []func(){
				func() { m.Compute(99, func(int, bool) (int, bool) { quit(); return 0, true }) },
				func() { m.LoadOrCompute(99, func() int { quit(); return 0 }) },
			}
			if size > 0 {
				calls = append(calls,
					func() { m.ComputeIfPresent(2, func(int) (int, bool) { quit(); return 0, true }) },
					func() { m.Merge(2, 0, func(int, int) (int, bool) { quit(); return 0, true }) })
			}
			for i, call := range calls {
				returned := make(chan bool, 2)
				go func() {
					defer func() { _ = recover(); returned <- false }()
					call()
					returned <- true
				}()
				if <-returned {
					t.Errorf("call %d returned", i)
				}
				if head := m.table.Load(nil).binOf(0).Load(nil); head != nil {
					if !head.lock.TryLock(nil) {
						t.Fatalf("call %d left the bin locked", i)
					}
					head.lock.Unlock(nil)
				}
			}
		}
		if after := maps.Collect(m.All()); !maps.Equal(after, before) {
			t.Errorf("the map went from %v to %v", before, after)
		}
	})
}
