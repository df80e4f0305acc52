package mapcheck

import (
	"fmt"
	"iter"
	"reflect"
	"slices"

	"github.com/heddle-go/heddle/history"
)

type result = history.Result

// A method calls one method of any map that has it.
type method struct {
	name      string
	signature reflect.Type
	fits      func(m any) bool
	do        func(m any, args []int) result
}

// through returns the method of I, an interface with only that one.
func through[I any](do func(m I, args []int) result) method {
	only := reflect.TypeFor[I]().Method(0)
	return method{
		name:      only.Name,
		signature: only.Type,
		fits:      func(m any) bool { _, ok := m.(I); return ok },
		do:        func(m any, args []int) result { return do(m.(I), args) },
	}
}

func (t *types[K, V]) methods() map[string]method {
	byName := make(map[string]method)
	for _, m := range slices.Concat(t.oneKey(), t.manyKeys(), t.computing()) {
		byName[m.name] = m
	}
	return byName
}

func (t *types[K, V]) key(number int) K   { return t.keys.all[number] }
func (t *types[K, V]) value(number int) V { return t.values.all[number] }

// found does not look at the value that comes with false.
func (t *types[K, V]) found(value V, ok bool) result {
	if !ok {
		return result{}
	}
	return t.actual(value, true)
}

func (t *types[K, V]) actual(value V, ok bool) result {
	return result{Value: t.values.number(value), OK: ok}
}

func (t *types[K, V]) oneKey() []method {
	return []method{
		through(func(m interface{ Load(K) (V, bool) }, a []int) result { return t.found(m.Load(t.key(a[0]))) }),
		through(func(m interface{ Contains(K) bool }, a []int) result { return result{OK: m.Contains(t.key(a[0]))} }),
		through(func(m interface{ Store(K, V) }, a []int) result {
			m.Store(t.key(a[0]), t.value(a[1]))
			return result{}
		}),
		through(func(m interface{ Swap(K, V) (V, bool) }, a []int) result {
			return t.found(m.Swap(t.key(a[0]), t.value(a[1])))
		}),
		through(func(m interface{ Replace(K, V) (V, bool) }, a []int) result {
			return t.found(m.Replace(t.key(a[0]), t.value(a[1])))
		}),
		through(func(m interface{ LoadOrStore(K, V) (V, bool) }, a []int) result {
			return t.actual(m.LoadOrStore(t.key(a[0]), t.value(a[1])))
		}),
		through(func(m interface{ Delete(K) }, a []int) result {
			m.Delete(t.key(a[0]))
			return result{}
		}),
		through(func(m interface{ LoadAndDelete(K) (V, bool) }, a []int) result {
			return t.found(m.LoadAndDelete(t.key(a[0])))
		}),
		through(func(m interface{ CompareAndSwap(K, V, V) bool }, a []int) result {
			return result{OK: m.CompareAndSwap(t.key(a[0]), t.value(a[1]), t.value(a[2]))}
		}),
		through(func(m interface{ CompareAndDelete(K, V) bool }, a []int) result {
			return result{OK: m.CompareAndDelete(t.key(a[0]), t.value(a[1]))}
		}),
	}
}

func (t *types[K, V]) manyKeys() []method {
	return []method{
		through(func(m interface{ Len() int }, _ []int) result { return result{Value: m.Len()} }),
		through(func(m interface{ IsEmpty() bool }, _ []int) result { return result{OK: m.IsEmpty()} }),
		through(func(m interface{ ContainsValue(V) bool }, a []int) result {
			return result{OK: m.ContainsValue(t.value(a[0]))}
		}),
		through(func(m interface{ Clear() }, _ []int) result {
			m.Clear()
			return result{}
		}),
		through(func(m interface{ StoreAll(iter.Seq2[K, V]) }, a []int) result {
			m.StoreAll(func(yield func(K, V) bool) {
				for i := 0; i < len(a) && yield(t.key(a[i]), t.value(a[i+1])); {
					i += 2
				}
			})
			return result{}
		}),
		through(func(m interface{ Range(func(K, V) bool) }, _ []int) result { return t.entries(m.Range) }),
		through(func(m interface{ All() iter.Seq2[K, V] }, _ []int) result { return t.entries(m.All()) }),
		through(func(m interface{ Keys() iter.Seq[K] }, _ []int) result {
			return collect(func(yield func(int, int) bool) {
				m.Keys()(func(key K) bool { return yield(t.keys.number(key), 0) })
			})
		}),
		through(func(m interface{ Values() iter.Seq[V] }, _ []int) result {
			return collect(func(yield func(int, int) bool) {
				m.Values()(func(value V) bool { return yield(0, t.values.number(value)) })
			})
		}),
	}
}

func (t *types[K, V]) entries(all iter.Seq2[K, V]) result {
	return collect(func(yield func(int, int) bool) {
		all(func(key K, value V) bool { return yield(t.keys.number(key), t.values.number(value)) })
	})
}

func (t *types[K, V]) computing() []method {
	return []method{
		through(func(m interface {
			Compute(K, func(V, bool) (V, bool)) (V, bool)
		}, a []int) result {
			f := function[K, V]{types: t, returns: a[1]}
			return f.check(t.found(m.Compute(t.key(a[0]), f.call)), 1, result{})
		}),
		through(func(m interface {
			ComputeIfPresent(K, func(V) (V, bool)) (V, bool)
		}, a []int) result {
			f := function[K, V]{types: t, returns: a[1]}
			got := t.found(m.ComputeIfPresent(t.key(a[0]), func(old V) (V, bool) { return f.call(old, true) }))
			return f.check(got, 0, result{})
		}),
		through(func(m interface {
			Merge(K, V, func(V, V) (V, bool)) (V, bool)
		}, a []int) result {
			f := function[K, V]{types: t, returns: a[2]}
			got := t.found(m.Merge(t.key(a[0]), t.value(a[1]), func(old, _ V) (V, bool) { return f.call(old, true) }))
			return f.check(got, 0, result{Value: a[1], OK: true})
		}),
		through(func(m interface{ LoadOrCompute(K, func() V) (V, bool) }, a []int) result {
			calls := 0
			got := t.actual(m.LoadOrCompute(t.key(a[0]), func() V { calls++; return t.value(a[1]) }))
			if calls > 1 || got.OK == (calls == 1) {
				got.Text = fmt.Sprintf("%t after %d calls of its function", got.OK, calls)
			}
			return got
		}),
	}
}

// A function is what Compute, ComputeIfPresent and Merge are given. It notes its arguments,
// which are the result that the spec judges.
type function[K, V any] struct {
	*types[K, V]
	returns int // the number of a value, or 0 to delete
	calls   int
	saw     result
}

func (f *function[K, V]) call(old V, loaded bool) (value V, keep bool) {
	f.calls++
	f.saw = f.found(old, loaded)
	return f.value(f.returns), f.returns != 0
}

// check returns what f saw. It adds a Text, which no spec allows, unless f was called
// from least to 1 times and the method returned f's result, or uncalled if there is none.
func (f *function[K, V]) check(got result, least int, uncalled result) result {
	want := result{Value: f.returns, OK: f.returns != 0}
	if f.calls == 0 {
		want = uncalled
	}
	switch {
	case f.calls < least || f.calls > 1:
		f.saw.Text = fmt.Sprintf("%d calls of its function", f.calls)
	case got != want:
		f.saw.Text = "a result that is not its function's"
	}
	return f.saw
}
