package checks_test

import (
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/internal/dev/expect"
	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/sched"
)

// passes runs a check that must pass, from a fixed seed and with no limit of
// time, and returns what it said.
func passes(t *testing.T, runs string, check func(t testing.TB), wanted ...string) string {
	t.Helper()
	for name, value := range map[string]string{
		"HEDDLE_SAVE": "false", "HEDDLE_RUNS": runs, "HEDDLE_TIME": "", "HEDDLE_WORKERS": "1", "HEDDLE_SEED": "1", harness.LedgerVariable: "",
	} {
		t.Setenv(name, value)
	}
	l := &listener{TB: t}
	check(l)
	said := l.said.String()
	t.Log(said)
	for _, text := range append(wanted, "complete: no bug") {
		if !strings.Contains(said, text) {
			t.Errorf("the check did not say %q", text)
		}
	}
	return said
}

type listener struct {
	testing.TB
	said strings.Builder
}

func (l *listener) Output() io.Writer { return &l.said }

// table is a correct map under one lock.
type table[K comparable, V any] struct {
	s       sched.Scheduler
	mu      sched.Mutex
	keys    []K // in an order that, unlike a Go map's, replays
	entries map[K]V
}

func newTable[K comparable, V any](s sched.Scheduler) *table[K, V] {
	return &table[K, V]{s: s, entries: map[K]V{}}
}

func (m *table[K, V]) lock() (unlock func()) {
	m.mu.Lock(m.s)
	return func() { m.mu.Unlock(m.s) }
}

func (m *table[K, V]) Load(key K) (V, bool) {
	defer m.lock()()
	value, ok := m.entries[key]
	return value, ok
}

func (m *table[K, V]) Store(key K, value V) { m.Swap(key, value) }

func (m *table[K, V]) Swap(key K, value V) (V, bool) {
	defer m.lock()()
	old, ok := m.entries[key]
	m.entries[key] = value
	if !ok {
		m.keys = append(m.keys, key)
	}
	return old, ok
}

func (m *table[K, V]) Delete(key K) {
	defer m.lock()()
	delete(m.entries, key)
	m.keys = slices.DeleteFunc(m.keys, func(other K) bool { return other == key })
}

func (m *table[K, V]) Range(f func(K, V) bool) {
	unlock := m.lock()
	keys, entries := slices.Clone(m.keys), maps.Clone(m.entries)
	unlock()
	for _, key := range keys {
		if !f(key, entries[key]) {
			return
		}
	}
}

// racySwap is a table whose Swap is two calls.
type racySwap[K comparable, V any] struct{ *table[K, V] }

func newRacySwap[K comparable, V any](s sched.Scheduler) racySwap[K, V] {
	return racySwap[K, V]{newTable[K, V](s)}
}

func (m racySwap[K, V]) Swap(key K, value V) (V, bool) {
	old, ok := m.Load(key)
	m.Store(key, value)
	return old, ok
}

// checkTwins checks a correct map and a broken one that have these types.
func checkTwins[K comparable, V any](t *testing.T, options ...checks.Option) {
	t.Helper()
	passes(t, "300", func(t testing.TB) { checks.Map(t, newTable[K, V], options...) })
	expect.Failure(t, func(t testing.TB) { checks.Map(t, newRacySwap[K, V], options...) }, "not linearizable", "Swap(", "1 preemption")
}
