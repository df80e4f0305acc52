package lru_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/examples/lru"
	"github.com/heddle-go/heddle/internal/dev/expect"
	"github.com/heddle-go/heddle/sched"
)

const capacity = 2

// cache lists the operations.
type cache interface {
	Get(key int) (value int, ok bool)
	Put(key, value int)
}

// plain is a cache for one goroutine: its entries, most recently used last.
type plain []entry

type entry struct{ key, value int }

func newPlain() cache { return new(plain) }

func (p *plain) Get(key int) (int, bool) {
	for _, e := range *p {
		if e.key == key {
			p.Put(key, e.value)
			return e.value, true
		}
	}
	return 0, false
}

func (p *plain) Put(key, value int) {
	*p = slices.DeleteFunc(*p, func(e entry) bool { return e.key == key })
	*p = append(*p, entry{key, value})
	*p = (*p)[max(len(*p)-capacity, 0):]
}

func TestCache(t *testing.T) {
	expect.HeddleTest(t)
	newCache := func(sched.Scheduler) cache { return lru.New[int, int](capacity) }
	checks.Object(t, newCache, checks.Reference(newPlain))
}

func TestBrokenIsFound(t *testing.T) {
	expect.HeddleTest(t)
	newCache := func(sched.Scheduler) cache { return lru.NewBroken[int, int](capacity) }
	expect.Failure(t, func(t testing.TB) { checks.Object(t, newCache, checks.Reference(newPlain)) }, "not linearizable")
}

func Example() {
	c := lru.New[string, int](1)
	c.Put("a", 1)
	c.Put("b", 2)
	fmt.Println(c.Get("a"))
	fmt.Println(c.Get("b"))
	// Output:
	// 0 false
	// 2 true
}
