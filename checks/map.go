package checks

import (
	"fmt"
	"testing"

	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/linear"
	"github.com/heddle-go/heddle/internal/mapcheck"
	"github.com/heddle-go/heddle/sched"
)

// Map checks the concurrent map that newMap makes, which must be new and empty
// each time. It generates scenarios of whichever of these methods the map has,
// runs each under many schedules, and judges the results.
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
//	Range(func(K, V) bool)            Clear()
//	All() iter.Seq2[K, V]             Keys() iter.Seq[K]
//	Len() int                         IsEmpty() bool
//	ContainsValue(V) bool             StoreAll(iter.Seq2[K, V])
func Map[M any](t testing.TB, newMap func(s sched.Scheduler) M, options ...Option) {
	t.Helper()
	c := begin(t, "Map", forMaps, options)
	subject, notes := mapSubject(c, newMap)
	if outcome := c.searchSubject(subject); !outcome.Skipped {
		for _, note := range notes {
			_, _ = fmt.Fprintln(t.Output(), "Note:", note)
		}
	}
}

// mapSubject returns the map as a subject, and notes on what is not checked.
func mapSubject[M any](c *check, newMap func(sched.Scheduler) M) (*linear.Subject, []string) {
	c.t.Helper()
	if newMap == nil {
		c.refuse("the constructor is nil")
	}
	build := func(s sched.Scheduler, _ int) any { return newMap(s) }
	var err error
	if c.maps.Sample, err = linear.Sample(build, harness.NewMachine()); err != nil {
		c.refuse(err.Error())
	}
	subject, notes, err := mapcheck.New(c.maps)
	if err != nil {
		c.refuse(err.Error())
	}
	subject.New = build
	subject.Test = func(int) string { return "checks.Map(t, newMap" }
	return subject, notes
}

// Atomic holds methods of a map that act on many keys to linearizability, in
// place of their weaker contracts. "IsEmpty=true" and "ContainsValue=true" hold
// only the calls that return true to it.
func Atomic(methods ...string) Option {
	return Option{"Atomic", forMaps, func(c *config) { c.maps.Atomic = append(c.maps.Atomic, methods...) }}
}

// Without leaves methods of a map or an object unchecked.
func Without(methods ...string) Option {
	return Option{"Without", forSubjects, func(c *config) { c.maps.Without = append(c.maps.Without, methods...) }}
}

// Entries says which key and which value each number from 0 stands for.
// Different numbers must give different results.
func Entries[K, V comparable](key func(n int) K, value func(n int) V) Option {
	return Option{"Entries", forMaps, func(c *config) { c.maps.Types = mapcheck.TypesOf(key, value) }}
}
