package conformance

import (
	"hash/maphash"
	"iter"
	"slices"
	"testing"
	"time"

	"github.com/heddle-go/heddle/impl"
	"github.com/heddle-go/heddle/impl/jdk6"
	"github.com/heddle-go/heddle/impl/jdk7"
	"github.com/heddle-go/heddle/impl/jdk8"
)

// syncMap is the methods of sync.Map, typed.
type syncMap[K comparable, V any] interface {
	Load(K) (V, bool)
	Store(K, V)
	Swap(K, V) (V, bool)
	LoadOrStore(K, V) (V, bool)
	Delete(K)
	LoadAndDelete(K) (V, bool)
	CompareAndSwap(K, V, V) bool
	CompareAndDelete(K, V) bool
	Clear()
	Range(func(K, V) bool)
}

// fullMap is the methods that every generation has.
type fullMap[K comparable, V any] interface {
	syncMap[K, V]
	Contains(K) bool
	Replace(K, V) (V, bool)
	StoreAll(iter.Seq2[K, V])
	Len() int
	IsEmpty() bool
	ContainsValue(V) bool
	All() iter.Seq2[K, V]
	Keys() iter.Seq[K]
	Values() iter.Seq[V]
}

// generation is one of the maps, with the options that each of its maps gets.
type generation[K comparable, V any] struct {
	name    string
	options []impl.Option
}

func (g generation[K, V]) new(options ...impl.Option) fullMap[K, V] {
	options = slices.Concat(g.options, options)
	switch g.name {
	case "jdk6":
		return jdk6.New[K, V](options...)
	case "jdk7":
		return jdk7.New[K, V](options...)
	}
	return jdk8.New[K, V](options...)
}

func (g generation[K, V]) collect(entries iter.Seq2[K, V]) fullMap[K, V] {
	switch g.name {
	case "jdk6":
		return jdk6.Collect(entries, g.options...)
	case "jdk7":
		return jdk7.Collect(entries, g.options...)
	}
	return jdk8.Collect(entries, g.options...)
}

var generations = []string{"jdk6", "jdk7", "jdk8"}

// shrunk makes a few keys enough to reach resizes, trees and lock-all.
var shrunk = []impl.Option{
	impl.WithConcurrencyLevel(2),
	impl.WithSizes(impl.Sizes{Table: 2, Treeify: 2, Untreeify: 1, MinTreeTable: 2, Stride: 1, CPUs: 2, LockTries: 2, LenRetries: 1}),
}

// eachMap runs test on every generation with every kind of hash.
func eachMap[K comparable, V any](t *testing.T, test func(*testing.T, generation[K, V])) {
	seed := maphash.MakeSeed()
	hashes := []struct {
		name   string
		option impl.Option
	}{
		{"good", nil},
		{"truncated", impl.WithHash(func(key K) uint64 { return maphash.Comparable(seed, key) & 7 })},
		{"constant", impl.WithHash(func(K) uint64 { return 7 })},
	}
	for _, name := range generations {
		for _, hash := range hashes {
			t.Run(name+"/"+hash.name, func(t *testing.T) {
				test(t, generation[K, V]{name, []impl.Option{hash.option}})
			})
		}
	}
}

// panicOf calls f, and returns what it panicked with, or nil.
func panicOf(f func()) (value any) {
	defer func() { value = recover() }()
	f()
	return nil
}

// mustFinish fails the test if f waits for a lock that nobody will release.
func mustFinish(t *testing.T, f func()) {
	t.Helper()
	done := make(chan struct{})
	go func() {
		defer close(done)
		f()
	}()
	select {
	case <-done:
	case <-time.After(time.Minute):
		t.Fatal("stuck: a lock is still held")
	}
}

// squares yields k and k*k for each k below n.
func squares(n int) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for k := 0; k < n && yield(k, k*k); k++ {
		}
	}
}
