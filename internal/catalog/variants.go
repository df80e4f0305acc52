package catalog

import (
	"cmp"
	"fmt"
	"reflect"
	"strings"

	"github.com/heddle-go/heddle/impl"
	"github.com/heddle-go/heddle/internal/check/mapcheck"
)

// A variant is one way to build a map, most of them so small that a few calls
// reach resizing, trees and the other rare paths. Seeds and saved failures hold a
// variant's place in its list, where the simplest come first.
type variant struct {
	hash       hash
	sizes      impl.Sizes
	loadFactor float64
	segments   int // 0 for the default
	ordered    bool
}

type hash struct {
	name, source string // source is an expression in k
	of           func(k int) uint64
}

var (
	goodHash     = hash{name: "good"}
	identityHash = hash{"identity", "uint64(k)", func(k int) uint64 { return uint64(k) }}
	constantHash = hash{"constant", "0", func(int) uint64 { return 0 }}
	oneBitHash   = hash{"one-bit", "uint64(k % 2)", func(k int) uint64 { return uint64(k % 2) }}
	// Keys share a bin of a small table, and separate as it grows.
	stridedHash = hash{"strided", "uint64(k * 2)", func(k int) uint64 { return uint64(k * 2) }}
	// Keys share a bin for good, but differ in their hashes.
	highHash = hash{"high-bit", "uint64(k << 8)", func(k int) uint64 { return uint64(k << 8) }}
)

// binVariants are those of jdk8.
func binVariants() (all []variant) {
	for _, treeify := range []int{2, 3} {
		for _, loadFactor := range []float64{0.75, 8, 2} {
			for _, table := range []int{2, 1, 4} {
				for _, h := range []hash{identityHash, constantHash, highHash, goodHash, stridedHash, oneBitHash} {
					sizes := impl.Sizes{Table: table, Treeify: treeify, Untreeify: 1, MinTreeTable: 1, Stride: 1, CPUs: 2}
					if treeify == 3 {
						sizes = impl.Sizes{Table: table, Treeify: 3, Untreeify: 2, MinTreeTable: 4, Stride: 1, CPUs: 4}
					}
					all = append(all, variant{hash: h, sizes: sizes, loadFactor: loadFactor, ordered: table == 1})
				}
			}
		}
	}
	return append(all, variant{hash: goodHash, loadFactor: 0.75}, variant{hash: constantHash, loadFactor: 0.75})
}

// segmentedVariants are those of jdk6 and jdk7, which mix the hash again.
func segmentedVariants() (all []variant) {
	for _, retries := range []int{1, 2} {
		for _, loadFactor := range []float64{0.75, 2} {
			for _, segments := range []int{1, 2, 4} {
				for _, h := range []hash{identityHash, constantHash, goodHash, stridedHash, highHash, oneBitHash} {
					sizes := impl.Sizes{Table: 1, LockTries: retries * retries, LenRetries: retries}
					all = append(all, variant{hash: h, sizes: sizes, loadFactor: loadFactor, segments: segments})
				}
			}
		}
	}
	return append(all, variant{hash: goodHash, loadFactor: 0.75})
}

func (v variant) options() []impl.Option {
	options := []impl.Option{impl.WithSizes(v.sizes), impl.WithLoadFactor(v.loadFactor)}
	if v.hash.of != nil {
		options = append(options, impl.WithHash(v.hash.of))
	}
	if v.segments != 0 {
		options = append(options, impl.WithConcurrencyLevel(v.segments))
	}
	if v.ordered {
		options = append(options, impl.WithKeyOrder(cmp.Compare[int]))
	}
	return options
}

func (v variant) String() string {
	text := fmt.Sprintf("%s hash, load factor %v", v.hash.name, v.loadFactor)
	if v.segments != 0 {
		text += fmt.Sprintf(", concurrency level %d", v.segments)
	}
	if v.ordered {
		text += ", ordered keys"
	}
	return text + ", sizes {" + v.setSizes() + "}"
}

func (v variant) setSizes() string {
	var set []string
	for field, value := range reflect.ValueOf(v.sizes).Fields() {
		if !value.IsZero() {
			set = append(set, fmt.Sprintf("%s: %d", field.Name, value.Int()))
		}
	}
	return strings.Join(set, ", ")
}

// test returns the start of a call of checks.Map that builds g as v does, with g's promises.
func (v variant) test(g Generation) string {
	options := []string{
		"impl.WithScheduler(s)",
		fmt.Sprintf("impl.WithLoadFactor(%v)", v.loadFactor),
		"impl.WithSizes(impl.Sizes{" + v.setSizes() + "})",
	}
	if v.hash.of != nil {
		options = append(options, "impl.WithHash(func(k int) uint64 { return "+v.hash.source+" })")
	}
	if v.segments != 0 {
		options = append(options, fmt.Sprintf("impl.WithConcurrencyLevel(%d)", v.segments))
	}
	if v.ordered {
		options = append(options, "impl.WithKeyOrder(cmp.Compare[int])")
	}
	test := fmt.Sprintf("checks.Map(t, func(s sched.Scheduler) any {\n\treturn %s.New[int, int](\n\t\t%s,\n\t)\n}", g.Name, strings.Join(options, ",\n\t\t"))
	return test + (&mapcheck.Config{Atomic: g.Atomic}).Options(g.NeverWaits)
}
