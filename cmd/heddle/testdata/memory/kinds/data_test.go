// Package kinds has races that are found with no flag, and with -race too.
package kinds

import (
	"bufio"
	"bytes"
	"container/list"
	"crypto/sha256"
	"fmt"
	"io"
	"maps"
	"math/big"
	"math/rand/v2"
	"net/url"
	"reflect"
	"slices"
	"sort"
	"strings"
	"sync/atomic"
	"testing"

	"memory/twin"
)

func TestBuggy(t *testing.T) { slices.Concat(data, habits).Run(t, false) }
func TestFixed(t *testing.T) { slices.Concat(data, habits).Run(t, true) }

var global int

// data has a program for each kind of memory.
var data = twin.Programs{
	{"assertion-counter", func(t *testing.T, fixed bool) {
		n := 0
		twin.Together(fixed, func() { n++ }, func() { n++ })
		if n != 2 {
			t.Errorf("n = %d", n)
		}
	}},
	{"assertion-append", func(t *testing.T, fixed bool) {
		var all []int
		add := func() { all = append(all, 1) }
		twin.Together(fixed, add, add)
		if len(all) != 2 {
			t.Errorf("all = %v", all)
		}
	}},
	{"assertion-check-then-store", func(t *testing.T, fixed bool) {
		owners := map[string]bool{}
		var winners atomic.Int32
		claim := func() {
			if !owners["job"] {
				owners["job"] = true
				winners.Add(1)
			}
		}
		twin.Together(fixed, claim, claim)
		if winners.Load() != 1 {
			t.Error("the job was claimed twice")
		}
	}},
	{"panic-pointer-cleared", func(t *testing.T, fixed bool) {
		p := new(int)
		twin.Together(fixed, func() { p = nil }, func() {
			if p != nil {
				twin.Keep(0)
				twin.Keep(*p)
			}
		})
	}},
	{"race-global", func(t *testing.T, fixed bool) {
		twin.Together(fixed, func() { global = 1 }, func() { twin.Keep(global) })
	}},
	{"race-neighbouring-fields", func(t *testing.T, fixed bool) {
		var s struct{ a, b byte }
		other := &s.a
		if fixed {
			other = &s.b
		}
		twin.Together(false, func() { s.a = 1 }, func() { *other = 2 })
	}},
	{"race-struct-copied-beside-atomic", func(t *testing.T, fixed bool) {
		var stats struct{ hits, misses, writes uint64 }
		twin.Together(fixed, func() { atomic.AddUint64(&stats.writes, 1) }, func() { twin.Keep(stats) })
	}},
	{"race-element", func(t *testing.T, fixed bool) {
		s := make([]int, 100)
		twin.Together(fixed, func() { s[70] = 1 }, func() { twin.Keep(slices.Max(s)) })
	}},
	{"race-copy-to", func(t *testing.T, fixed bool) {
		s := make([]byte, 10)
		twin.Together(fixed, func() { twin.Keep(s[7]) }, func() { copy(s, "0123456789") })
	}},
	{"race-long-copy-to", func(t *testing.T, fixed bool) {
		to, from := make([]byte, 1<<16), make([]byte, 1<<16)
		twin.Together(fixed, func() { twin.Keep(to[7]) }, func() { copy(to, from) })
	}},
	{"race-copy-from", func(t *testing.T, fixed bool) {
		s := make([]*int, 10)
		twin.Together(fixed, func() { s[7] = new(int) }, func() { copy(make([]*int, 10), s) })
	}},
	{"race-spare-capacity", func(t *testing.T, fixed bool) {
		prefix := make([]int, 1, 2)
		if fixed {
			prefix = slices.Clip(prefix)
		}
		extend := func() { twin.Keep(append(prefix, 1)) }
		twin.Together(false, extend, extend)
	}},
	{"race-string-of-bytes", func(t *testing.T, fixed bool) {
		b := []byte("text")
		twin.Together(fixed, func() { b[2] = 'n' }, func() { twin.Keep(string(b)) })
	}},
	{"race-map-range", func(t *testing.T, fixed bool) {
		m := map[int]int{1: 1}
		twin.Together(fixed, func() { delete(m, 2) }, func() { twin.Keep(slices.Collect(maps.Keys(m))) })
	}},
	{"race-map-len", func(t *testing.T, fixed bool) {
		m := map[string]int{}
		twin.Together(fixed, func() { m["a"] = 1 }, func() { twin.Keep(len(m)) })
	}},
	{"race-map-key", func(t *testing.T, fixed bool) {
		m, key := map[[20]int]bool{}, new([20]int)
		twin.Together(fixed, func() { key[9] = 1 }, func() { m[*key] = true })
	}},
	{"race-map-printed", func(t *testing.T, fixed bool) {
		m := map[string]int{"a": 1}
		twin.Together(fixed, func() { m["a"] = 2 }, func() { twin.Keep(fmt.Sprint(m)) })
	}},
	{"race-buffer", func(t *testing.T, fixed bool) {
		b := bytes.NewBuffer(make([]byte, 0, 64))
		twin.Together(fixed, func() { fmt.Fprint(b, 1) }, func() { twin.Keep(b.Len()) })
	}},
	{"race-builder", func(t *testing.T, fixed bool) {
		var b strings.Builder
		twin.Together(fixed, func() { b.WriteString("a") }, func() { twin.Keep(b.Len()) })
	}},
	{"race-bufio", func(t *testing.T, fixed bool) {
		w := bufio.NewWriter(io.Discard)
		twin.Together(fixed, func() { w.WriteString("a") }, func() { twin.Keep(w.Buffered()) })
	}},
	{"race-list", func(t *testing.T, fixed bool) {
		l := list.New()
		twin.Together(fixed, func() { l.PushBack(1) }, func() { twin.Keep(l.Len()) })
	}},
	{"race-sort", func(t *testing.T, fixed bool) {
		s := []int{2, 1}
		twin.Together(fixed, func() { sort.Slice(s, func(i, j int) bool { return s[i] < s[j] }) }, func() { twin.Keep(s[0]) })
	}},
	{"race-big", func(t *testing.T, fixed bool) {
		n := big.NewInt(1)
		twin.Together(fixed, func() { n.SetInt64(2) }, func() { twin.Keep(n.Sign()) })
	}},
	{"race-rand", func(t *testing.T, fixed bool) {
		r := rand.New(rand.NewPCG(1, 2))
		twin.Together(fixed, func() { r.Int() }, func() { r.Int() })
	}},
	{"race-digest", func(t *testing.T, fixed bool) {
		h := sha256.New()
		twin.Together(fixed, h.Reset, h.Reset)
	}},
	{"race-url", func(t *testing.T, fixed bool) {
		u := &url.URL{Path: "a"}
		twin.Together(fixed, func() { u.Path = "b" }, func() { twin.Keep(u.String()) })
	}},
	{"race-reflect", func(t *testing.T, fixed bool) {
		var s struct{ N int }
		twin.Together(fixed, func() { reflect.ValueOf(&s).Elem().Field(0).SetInt(1) }, func() { twin.Keep(s.N) })
	}},
}
