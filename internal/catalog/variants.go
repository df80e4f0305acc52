package catalog

import (
	"cmp"
	"fmt"
	"reflect"
	"strings"

	"github.com/heddle-go/heddle/impl"
	"github.com/heddle-go/heddle/internal/check/mapcheck"
	"github.com/heddle-go/heddle/internal/mapconfig"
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
	capacity   int // 0 for the default
	shortcuts  mapconfig.Shortcuts
	types      types
}

// types says which constructor of a generation makes a variant.
type types int

const (
	ints          types = iota
	boxedValues         // too large for a word
	packedValues        // an array that fits in one
	pointerValues       // with keys of every kind
)

// compoundKey has a field of each kind that the default hash treats in its own way.
type compoundKey = struct {
	U uint
	F float64
	C complex128
	B bool
	S string
	A [1]int
	I any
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

// laterBinVariants follow binVariants, and reach what those cannot.
func laterBinVariants() (all []variant) {
	small := func(table, cpus int) impl.Sizes {
		return impl.Sizes{Table: table, Treeify: 2, Untreeify: 1, MinTreeTable: 1, Stride: 1, CPUs: cpus}
	}
	for _, loadFactor := range []float64{0.75, 8} {
		// Values that are kept in other ways.
		for _, h := range []hash{identityHash, constantHash, stridedHash, highHash} {
			all = append(all, variant{hash: h, sizes: small(2, 2), loadFactor: loadFactor, types: boxedValues})
		}
		all = append(all,
			variant{hash: stridedHash, sizes: small(2, 2), loadFactor: loadFactor, types: packedValues},
			variant{hash: goodHash, sizes: small(2, 2), loadFactor: loadFactor, types: pointerValues},
			variant{hash: constantHash, sizes: small(2, 2), loadFactor: loadFactor, types: pointerValues})
		// Tables that count as too large for the cache.
		for _, h := range []hash{identityHash, stridedHash, highHash} {
			sizes := impl.Sizes{Table: 2, Stride: 1}
			all = append(all, variant{hash: h, sizes: sizes, loadFactor: loadFactor, shortcuts: mapconfig.Shortcuts{CachedBins: 1}})
		}
	}
	// Such tables again, of a whole batch of bins. They double at a few entries.
	for _, h := range []hash{goodHash, highHash} {
		all = append(all, variant{hash: h, sizes: impl.Sizes{Table: 64, Stride: 64}, loadFactor: 0.1, shortcuts: mapconfig.Shortcuts{CachedBins: 1}})
	}
	// Counters that have cells from the start, and room for more. Little else happens in
	// these maps, so most preemptions fall on the count.
	for _, cells := range []int{1, 2} {
		for _, table := range []int{4, 8, 16} {
			for _, h := range []hash{identityHash, stridedHash} {
				sizes := impl.Sizes{Table: table, CPUs: 8}
				all = append(all, variant{hash: h, sizes: sizes, loadFactor: 8, shortcuts: mapconfig.Shortcuts{Cells: cells}})
			}
		}
	}
	return append(all, variant{hash: goodHash, loadFactor: 0.75, capacity: 1, segments: 1})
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

// laterSegmentedVariants follow segmentedVariants: tables that are sized for a capacity, and never grow.
func laterSegmentedVariants() []variant {
	return []variant{{hash: goodHash, loadFactor: 1e300, capacity: 3, segments: 2}}
}

func (v variant) options() []impl.Option {
	options := []impl.Option{impl.WithSizes(v.sizes), impl.WithLoadFactor(v.loadFactor)}
	switch {
	case v.hash.of != nil && v.types == pointerValues: // only a constant hash can do without the key
		options = append(options, impl.WithHash(func(compoundKey) uint64 { return v.hash.of(0) }))
	case v.hash.of != nil:
		options = append(options, impl.WithHash(v.hash.of))
	}
	if v.capacity != 0 {
		options = append(options, impl.WithCapacity(v.capacity))
	}
	if v.shortcuts != (mapconfig.Shortcuts{}) {
		options = append(options, mapconfig.Taking(v.shortcuts))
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
	if v.capacity != 0 {
		text += fmt.Sprintf(", capacity %d", v.capacity)
	}
	if v.shortcuts != (mapconfig.Shortcuts{}) {
		text += ", short cuts {" + setFields(v.shortcuts) + "}"
	}
	text += [...]string{boxedValues: ", boxed values", packedValues: ", packed values", pointerValues: ", pointers as values"}[v.types]
	return text + ", sizes {" + setFields(v.sizes) + "}"
}

func setFields[T impl.Sizes | mapconfig.Shortcuts](numbers T) string {
	var set []string
	for field, value := range reflect.ValueOf(numbers).Fields() {
		if !value.IsZero() {
			set = append(set, fmt.Sprintf("%s: %d", field.Name, value.Int()))
		}
	}
	return strings.Join(set, ", ")
}

// test returns the start of a call of checks.Map that builds g as v does, with g's promises.
func (v variant) test(g Generation) string {
	types := g.TypeArguments()[v.types]
	options := []string{
		"impl.WithScheduler(s)",
		fmt.Sprintf("impl.WithLoadFactor(%v)", v.loadFactor),
		"impl.WithSizes(impl.Sizes{" + setFields(v.sizes) + "})",
	}
	if v.hash.of != nil {
		key, _, _ := strings.Cut(types, ",")
		options = append(options, "impl.WithHash(func(k "+key+") uint64 { return "+v.hash.source+" })")
	}
	if v.capacity != 0 {
		options = append(options, fmt.Sprintf("impl.WithCapacity(%d)", v.capacity))
	}
	if v.shortcuts != (mapconfig.Shortcuts{}) {
		options = append(options, "mapconfig.Taking(mapconfig.Shortcuts{"+setFields(v.shortcuts)+"})")
	}
	if v.segments != 0 {
		options = append(options, fmt.Sprintf("impl.WithConcurrencyLevel(%d)", v.segments))
	}
	if v.ordered {
		options = append(options, "impl.WithKeyOrder(cmp.Compare[int])")
	}
	test := fmt.Sprintf("checks.Map(t, func(s sched.Scheduler) any {\n\treturn %s.New[%s](\n\t\t%s,\n\t)\n}", g.Name, types, strings.Join(options, ",\n\t\t"))
	return test + (&mapcheck.Config{Atomic: g.Atomic}).Options(g.NeverWaits)
}
