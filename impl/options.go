// Package impl holds the options of the three concurrent maps below it: jdk6,
// jdk7 and jdk8, each one generation of the algorithm of Java's
// ConcurrentHashMap.
//
// A map's New panics on an invalid option, with a message that names it. Where
// an option is given twice, the last one counts.
package impl

import (
	"github.com/heddle-go/heddle/internal/mapconfig"
	"github.com/heddle-go/heddle/sched"
)

// Option configures a new map. One Option may serve any number of maps.
type Option func(mapconfig.Config) mapconfig.Config

// WithCapacity sizes the map for n entries. The default is 16, and more than
// 2^30 counts as 2^30. It must not be negative.
func WithCapacity(n int) Option {
	return func(c mapconfig.Config) mapconfig.Config {
		c.Capacity = n
		return c
	}
}

// WithLoadFactor sets the number of entries for each bin at which a table
// doubles. The default is 0.75. It must be positive.
func WithLoadFactor(f float64) Option {
	return func(c mapconfig.Config) mapconfig.Config {
		c.LoadFactor = f
		return c
	}
}

// WithConcurrencyLevel says how many goroutines are expected to write at once.
// Rounded up to a power of two, it is the number of segments in jdk6 and jdk7,
// and the least number of bins in jdk8. The default is 16, and more than 2^16
// counts as 2^16. It must be positive.
func WithConcurrencyLevel(n int) Option {
	return func(c mapconfig.Config) mapconfig.Config {
		c.Concurrency = n
		return c
	}
}

// WithHash replaces the default hash, which is seeded for each map. Equal keys
// must have equal hashes, and K must be the map's key type.
func WithHash[K comparable](hash func(K) uint64) Option {
	return func(c mapconfig.Config) mapconfig.Config {
		c.Hash = hash
		return c
	}
}

// WithKeyOrder gives jdk8 an order, such as cmp.Compare, that keeps lookups
// logarithmic among keys of one hash. It must be a strict weak ordering that
// returns 0 for equal keys, and K must be the map's key type. The other maps
// have no use for it.
func WithKeyOrder[K comparable](compare func(a, b K) int) Option {
	return func(c mapconfig.Config) mapconfig.Config {
		c.Order = compare
		return c
	}
}

// WithScheduler makes every shared access a step of s. The map then behaves the
// same in every process: its default hash has a fixed seed and ignores
// addresses. With nil, the default, the map runs on real goroutines.
func WithScheduler(s sched.Scheduler) Option {
	return func(c mapconfig.Config) mapconfig.Config {
		c.Scheduler = s
		return c
	}
}

// Sizes holds the constants of the algorithms. Shrinking them lets a scenario
// of a few calls reach the code that otherwise needs a large map. A field left
// at zero keeps its default.
type Sizes struct {
	// Table is the number of bins in the first table, or in each segment's,
	// rounded up to a power of two. By default it follows from the capacity.
	Table int
	// Treeify is the longest chain that jdk8 leaves a chain. The default is 8.
	Treeify int
	// Untreeify is the size at which a tree of jdk8 becomes a chain again, after
	// a removal or a split. The default is three quarters of Treeify.
	Untreeify int
	// MinTreeTable is the fewest bins with which jdk8 builds a tree; a smaller
	// table doubles instead. The default is 64.
	MinTreeTable int
	// Stride is the fewest bins that a goroutine claims at once in a resize of
	// jdk8. The default is 16.
	Stride int
	// CPUs is the number of processors that the map plans for. The default is
	// the machine's, or 2 under a scheduler.
	CPUs int
	// LockTries is how often a writer of jdk7 tries its lock before it blocks.
	// The default is 64, or 1 with one CPU.
	LockTries int
	// LenRetries is how often Len and ContainsValue of jdk6 and jdk7 try
	// without locks. The default is 2.
	LenRetries int
}

// WithSizes changes the constants of the algorithm, for checking.
func WithSizes(sizes Sizes) Option {
	return func(c mapconfig.Config) mapconfig.Config {
		c.Sizes = mapconfig.Sizes(sizes)
		return c
	}
}
