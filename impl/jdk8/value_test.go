package jdk8

import (
	"reflect"
	"runtime"
	"testing"
	"unsafe"
	"weak"

	"github.com/heddle-go/heddle/impl"
)

// keepsValues moves two values through overwriting, resizing and a tree.
func keepsValues[V any](t *testing.T, want storage, first, second V) {
	t.Helper()
	if got := storageFor[V](); got != want {
		t.Errorf("%v is kept in storage %d, want %d", reflect.TypeFor[V](), got, want)
	}
	const keys = 100
	m := New[int, V](impl.WithHash(func(key int) uint64 { return uint64(key % 7) }))
	for key := range keys {
		m.Store(key, first)
		if key%2 == 1 {
			m.Store(key, second)
		}
	}
	for key := range keys {
		if got, ok := m.Load(key); !ok || !reflect.DeepEqual(got, []V{first, second}[key%2]) {
			t.Fatalf("%v: Load(%d) = %v, %v", reflect.TypeFor[V](), key, got, ok)
		}
	}
}

func TestEveryKindOfValueIsKept(t *testing.T) {
	bytes := []byte("odd addresses")
	keepsValues(t, inWord, -1, 0)
	keepsValues(t, inWord, true, false)
	keepsValues(t, inWord, 1.5, -2.5)
	keepsValues(t, inWord, complex64(1+2i), 3i)
	keepsValues(t, inWord, [3]byte{1, 2, 3}, [3]byte{4, 5, 6})
	keepsValues(t, inWord, struct{}{}, struct{}{})
	keepsValues(t, inPointer, &bytes[1], nil)
	keepsValues(t, inPointer, &[100]int{1}, &[100]int{2})
	keepsValues(t, inPointer, map[int]int{1: 2}, nil)
	keepsValues(t, inPointer, make(chan int), nil)
	keepsValues(t, inBox, "first", "")
	keepsValues(t, inBox, bytes, nil)
	keepsValues[any](t, inBox, 1, nil)
	keepsValues(t, inBox, 1+2i, 3i)
	keepsValues(t, inBox, [9]byte{8: 1}, [9]byte{})
	keepsValues(t, inBox, struct{ p *byte }{&bytes[1]}, struct{ p *byte }{})
}

func TestCollectorSeesExactlyTheCurrentValue(t *testing.T) {
	type payload = [64]byte
	direct, boxed := New[int, *payload](), New[int, any]()
	for name, store := range map[string]func(*payload){
		"pointer": func(p *payload) { direct.Store(0, p) },
		"box":     func(p *payload) { boxed.Store(0, p) },
	} {
		var stored [2]weak.Pointer[payload]
		for i := range stored {
			p := new(payload)
			stored[i] = weak.Make(p)
			store(p)
		}
		runtime.GC()
		if stored[0].Value() != nil || stored[1].Value() == nil {
			t.Errorf("%s: the overwritten value is at %p and the current one at %p", name, stored[0].Value(), stored[1].Value())
		}
		runtime.KeepAlive(store)
	}
}

func TestSmallValuesCostOneSmallNode(t *testing.T) {
	if size := unsafe.Sizeof(node[int, int]{}); size > 48 {
		t.Errorf("a node takes %d bytes, want at most 48", size)
	}
	m := New[string, int]()
	for name, c := range map[string]struct {
		allocations float64
		calls       func()
	}{
		"insert":    {1, func() { m.Delete("key"); m.Store("key", 1000) }},
		"overwrite": {0, func() { m.Store("key", 1000); m.CompareAndSwap("key", 1000, 2000) }},
		"read":      {0, func() { m.Load("key"); m.Load("other"); m.Range(func(string, int) bool { return true }) }},
	} {
		if got := testing.AllocsPerRun(10, c.calls); got != c.allocations {
			t.Errorf("%s: %v allocations, want %v", name, got, c.allocations)
		}
	}
}
