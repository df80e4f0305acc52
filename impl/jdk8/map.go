// Package jdk8 is a concurrent map with the algorithm of the ConcurrentHashMap
// of Java 8: one table of bins, filled by compare-and-swap, changed under a lock
// for each bin, and read with no lock at all. The goroutines that write share
// the work of growing the table, and a bin that grows long becomes a tree.
//
// Operations on one key are linearizable, and reads never wait. Len, Clear,
// StoreAll, ContainsValue and iteration are not atomic; each says what it
// promises. Keys and values that cannot be compared, and NaN keys, behave as in
// sync.Map.
//
// To learn the algorithm, read node.go, table.go, read.go and write.go, then
// resize.go, treebin.go and counter.go. Leave batch.go, compiler.go and value.go
// for last: they are there for speed alone. invariant.go is for checking.
package jdk8

import (
	"cmp"
	"iter"

	"github.com/heddle-go/heddle/impl"
	"github.com/heddle-go/heddle/impl/internal/hasher"
	"github.com/heddle-go/heddle/internal/mapconfig"
	"github.com/heddle-go/heddle/sched"
)

// Map is a map that any number of goroutines may use at once. Make one with
// [New] or [Collect], and do not copy it.
type Map[K comparable, V any] struct {
	sched      sched.Scheduler
	table      sched.Pointer[table[K, V]] // nil until the first write
	hasher     hasher.Hasher[K]
	storage    storage
	cachedBins int32

	order      func(a, b K) int // nil if keys have no order
	loadFactor float64
	sizes      mapconfig.Sizes
	events     *mapconfig.Counts

	// The fields from here on change often. Those above, which every read needs,
	// are more than a cache line away.

	control   sched.Int64                     // see control.go
	forward   sched.Pointer[forwarding[K, V]] // during a resize, its forwarding node
	unclaimed sched.Int32                     // during a resize, the bins below this have no mover yet
	count     counter
}

// New returns an empty map. It panics if an option is invalid.
func New[K comparable, V any](opts ...impl.Option) *Map[K, V] {
	config := mapconfig.Resolve(opts)
	m := &Map[K, V]{
		sched:      config.Scheduler,
		hasher:     hasher.New[K](&config),
		storage:    storageFor[V](),
		cachedBins: int32(cmp.Or(config.Shortcuts.CachedBins, cachedBins)),
		order:      mapconfig.OrderOf[K](&config),
		loadFactor: min(config.LoadFactor, maxLoadFactor),
		sizes:      config.Sizes,
		events:     config.Counts,
		count:      counter{maxCells: config.Sizes.CPUs, events: config.Counts},
	}
	if config.Shortcuts.Cells > 0 {
		m.count.eager = true
		m.count.cells.Init(newCellTable(config.Shortcuts.Cells))
	}
	bins := config.Sizes.Table
	if bins == 0 {
		bins = max(m.binsFor(config.Capacity), mapconfig.PowerOfTwo(config.Concurrency))
	}
	m.control.Store(unshared, int64(bins))
	return m
}

// Collect returns a new map that holds the entries, which may be those of
// another map's All or of maps.All.
func Collect[K comparable, V any](entries iter.Seq2[K, V], opts ...impl.Option) *Map[K, V] {
	m := New[K, V](opts...)
	m.StoreAll(entries)
	return m
}

// unshared is the scheduler for memory that no other goroutine can reach yet,
// where a step would be wasted.
var unshared sched.Scheduler
