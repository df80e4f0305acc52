package checks

import (
	"testing"

	"github.com/heddle-go/heddle/internal/check/mapcheck"
	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/sched"
)

// Map checks the concurrent map that newMap makes, which must be new and empty
// each time. It generates scenarios of whichever of these methods the map has,
// runs each under many schedules, and judges the results. K and V may be any
// types; see [Keys] for the few that need help.
//
// The methods on one key must be linearizable:
//
//	Load(K) (V, bool)                 Store(K, V)
//	LoadOrStore(K, V) (V, bool)       Swap(K, V) (V, bool)
//	LoadAndDelete(K) (V, bool)        Delete(K)
//	CompareAndSwap(K, V, V) bool      CompareAndDelete(K, V) bool
//	Contains(K) bool                  Replace(K, V) (V, bool)
//	LoadOrCompute(K, func() V) (V, bool)
//	Compute(K, func(V, bool) (V, bool)) (V, bool)
//	ComputeIfPresent(K, func(V) (V, bool)) (V, bool)
//	Merge(K, V, func(V, V) (V, bool)) (V, bool)
//
// Those on many keys may act on each key at a different moment of the call,
// unless [Atomic] names them:
//
//	Range(func(K, V) bool)            All() iter.Seq2[K, V]
//	Keys() iter.Seq[K]                Values() iter.Seq[V]
//	Len() int                         IsEmpty() bool
//	ContainsValue(V) bool             Clear()
//	StoreAll(iter.Seq2[K, V])
//
// The usual other names serve too, such as Get, Set, Remove, GetOrSet, Has and Size,
// and so do the usual other shapes, such as a Delete that returns a bool. Each
// method is first tried on a tiny map, and is left out if it means something other
// than its name says. [MethodAs] gives a method its meaning.
//
// A pass is followed by notes on the methods that were not checked, and on those
// that were seen not to be linearizable.
func Map[M any](t testing.TB, newMap func(s sched.Scheduler) M, options ...Option) {
	t.Helper()
	c := begin(t, "Map", forMaps, options)
	c.maps.Sample = sample(c, newMap)
	c.maps.New = func(s sched.Scheduler) any { return newMap(s) }
	c.maps.Machine = harness.NewMachine
	c.maps.TryAtomic = true
	subject, err := mapcheck.New(c.maps)
	c.refuseIf(err)
	subject.New = func(s sched.Scheduler, _ int) any { return newMap(s) }
	subject.Test = func(int) string { return "checks.Map(t, newMap" + c.maps.Options(c.neverWaits) }
	c.searchSubject(subject)
}

// Atomic holds methods of a map that act on many keys to linearizability, in
// place of their weaker contracts. "IsEmpty=true" and "ContainsValue=true" hold
// only the calls that return true to it. Of an [Object], it names the iterations and
// statistics that must be right even while other calls are under way.
func Atomic(methods ...string) Option {
	return Option{"Atomic", forSubjects, func(c *config) { c.maps.Atomic = append(c.maps.Atomic, methods...) }}
}

// MethodAs says which of the operations that [Map] lists a method stands for:
//
//	checks.MethodAs("Fetch", "Load")
//
// The method may have any of the usual shapes. If it does not behave as the
// operation does, that is a bug.
func MethodAs(method, operation string) Option {
	return Option{"MethodAs", forMaps, func(c *config) {
		if c.maps.Meanings == nil {
			c.maps.Meanings = make(map[string]string)
		}
		c.maps.Meanings[method] = operation
	}}
}

// Without leaves methods of a map or an object unchecked.
func Without(methods ...string) Option {
	return Option{"Without", forSubjects, func(c *config) { c.maps.Without = append(c.maps.Without, methods...) }}
}

// Keys says which key each number from 0 stands for. It is needed only for a
// type whose values Heddle cannot invent, or a map that refuses some of them.
// The first 128 numbers at least must give different keys.
func Keys[K any](key func(n int) K) Option {
	return Option{"Keys", forMaps, func(c *config) { c.maps.Key = boxed(key) }}
}

// Values is [Keys] for values. Two different ones are enough, but more tell more.
func Values[V any](value func(n int) V) Option {
	return Option{"Values", forMaps, func(c *config) { c.maps.Value = boxed(value) }}
}

func boxed[T any](of func(int) T) func(int) any {
	if of == nil {
		return nil
	}
	return func(n int) any { return of(n) }
}
