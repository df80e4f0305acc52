package mapcheck

import (
	"iter"
	"reflect"
)

// reflected returns the dictionary that reaches methods, by their indexes, through an adapter.
func reflected(indexes map[string]int, key, value func(int) any) *dictionary {
	d := typed[anyKey, anyValue](key, value)
	for name, m := range d.methods {
		index, fits := indexes[name]
		d.methods[name] = method{
			fits: func(any) bool { return fits },
			do: func(instance any, args []int) result {
				return m.do(adapter{reflect.ValueOf(instance).Method(index)}, args)
			},
		}
	}
	return d
}

// An adapter has every method of a map. Each calls the one method that it holds,
// whose types are known only to reflection.
type adapter struct{ method reflect.Value }

type (
	k = anyKey
	v = anyValue
)

func (a adapter) Load(key k) (v, bool)                      { return as(a, a.Load)(key) }
func (a adapter) Contains(key k) bool                       { return as(a, a.Contains)(key) }
func (a adapter) Store(key k, value v)                      { as(a, a.Store)(key, value) }
func (a adapter) Swap(key k, value v) (v, bool)             { return as(a, a.Swap)(key, value) }
func (a adapter) Replace(key k, value v) (v, bool)          { return a.Swap(key, value) }
func (a adapter) LoadOrStore(key k, value v) (v, bool)      { return a.Swap(key, value) }
func (a adapter) Delete(key k)                              { as(a, a.Delete)(key) }
func (a adapter) LoadAndDelete(key k) (v, bool)             { return a.Load(key) }
func (a adapter) CompareAndSwap(key k, old, to v) bool      { return as(a, a.CompareAndSwap)(key, old, to) }
func (a adapter) CompareAndDelete(key k, old v) bool        { return as(a, a.CompareAndDelete)(key, old) }
func (a adapter) Len() int                                  { return as(a, a.Len)() }
func (a adapter) IsEmpty() bool                             { return as(a, a.IsEmpty)() }
func (a adapter) ContainsValue(value v) bool                { return as(a, a.ContainsValue)(value) }
func (a adapter) Clear()                                    { as(a, a.Clear)() }
func (a adapter) StoreAll(entries iter.Seq2[k, v])          { as(a, a.StoreAll)(entries) }
func (a adapter) Range(f func(k, v) bool)                   { as(a, a.Range)(f) }
func (a adapter) All() iter.Seq2[k, v]                      { return as(a, a.All)() }
func (a adapter) Keys() iter.Seq[k]                         { return as(a, a.Keys)() }
func (a adapter) Values() iter.Seq[v]                       { return as(a, a.Values)() }
func (a adapter) LoadOrCompute(key k, f func() v) (v, bool) { return as(a, a.LoadOrCompute)(key, f) }

func (a adapter) Compute(key k, f func(v, bool) (v, bool)) (v, bool) { return as(a, a.Compute)(key, f) }

func (a adapter) ComputeIfPresent(key k, f func(v) (v, bool)) (v, bool) {
	return as(a, a.ComputeIfPresent)(key, f)
}

func (a adapter) Merge(key k, first v, f func(v, v) (v, bool)) (v, bool) {
	return as(a, a.Merge)(key, first, f)
}

// as returns the method of a with the type of the second argument.
func as[F any](a adapter, _ F) F { return convert(a.method, reflect.TypeFor[F]()).Interface().(F) }

// convert converts a value of a pattern's type to a type that fits the pattern, or back.
func convert(from reflect.Value, to reflect.Type) reflect.Value {
	if from.Kind() == reflect.Interface {
		from = from.Elem()
	}
	if !from.IsValid() { // a nil interface
		return reflect.Zero(to)
	}
	if to.Kind() != reflect.Func || from.Type() == to {
		return from.Convert(to)
	}
	return reflect.MakeFunc(to, func(args []reflect.Value) []reflect.Value {
		for i := range args {
			args[i] = convert(args[i], from.Type().In(i))
		}
		results := from.Call(args)
		for i := range results {
			results[i] = convert(results[i], to.Out(i))
		}
		return results
	})
}
