package programs

import (
	secret "crypto/rand"
	"fmt"
	"hash/maphash"
	"math/rand"
	randv2 "math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
)

var (
	globalSeed  = maphash.MakeSeed()
	globalTable = func() map[string]int {
		table := map[string]int{}
		for i := range 30 {
			table[fmt.Sprint("key", i)] = i
		}
		return table
	}()
)

// rarely returns a program that fails for one value in 16 of draw, so that its
// seed replays only if the value does.
func rarely(name string, draw func() int) program {
	return program{"assertion-drawn-from-" + name, func(t *testing.T, fixed bool) {
		drawn := make(chan int)
		go func() { drawn <- draw() }()
		want(t, <-drawn%16 == 5 && !fixed, false)
	}}
}

type client struct{ id int }

var chance = []program{
	rarely("rand", rand.Int),
	rarely("rand-v2", randv2.Int),
	rarely("rand-read", func() int {
		var b [3]byte
		rand.Read(b[:]) //nolint:staticcheck // old programs call it
		return int(b[0])
	}),
	rarely("crypto-rand", func() int { return int(secret.Text()[0]) }),
	rarely("global-seed", func() int { return int(maphash.Comparable(globalSeed, randv2.Int()) >> 40) }),
	rarely("global-map", func() int {
		for _, v := range globalTable {
			return v
		}
		return 0
	}),
	rarely("map-of-pointers", func() int {
		clients := map[*client]bool{}
		for id := range 20 {
			clients[&client{id}] = true
		}
		for c := range clients {
			return c.id
		}
		return 0
	}),
	rarely("sync-map-of-pointers", func() int {
		var clients sync.Map
		for id := range 16 {
			clients.Store(&client{id}, id)
		}
		for _, id := range clients.Range {
			return id.(int)
		}
		return 0
	}),
	{"clean-range-over-changing-keys", func(t *testing.T, _ bool) {
		type key struct {
			name  string
			owner any
		}
		var visits atomic.Int32
		parallel(2, func(int) {
			keys, values := make([]key, 20), map[key]int{}
			for i := range keys {
				keys[i] = key{"key", pick[any](i < 15, make(chan int), i)}
				values[keys[i]] = i
			}
			for k, i := range values { // each visit takes out a pair
				want(t, k, keys[i])
				delete(values, keys[i^1])
				visits.Add(1)
			}
		})
		want(t, visits.Load(), 20)
	}},
}
