// Package mapconfig holds a map's resolved options, and what a check of the shipped maps
// needs beyond their API: counts of rare paths, short cuts to them, and invariants.
package mapconfig

import (
	"cmp"
	"fmt"
	"math/bits"
	"reflect"
	"runtime"

	"github.com/heddle-go/heddle/sched"
)

const (
	// MaxCapacity is the most bins that a table has.
	MaxCapacity = 1 << 30
	// MaxConcurrency is the highest concurrency level.
	MaxConcurrency = 1 << 16

	// scheduledCPUs stands in for the machine's CPU count under a scheduler,
	// where a run must be the same on every machine.
	scheduledCPUs = 2
)

// Config describes one map. Options take and return it by value, so that making
// a map does not allocate one.
type Config struct {
	Capacity    int
	LoadFactor  float64
	Concurrency int
	Sizes       Sizes
	Shortcuts   Shortcuts
	Scheduler   sched.Scheduler
	Counts      *Counts // nil unless a check is counting

	// An option cannot know the map's key type: see HashOf and OrderOf.
	Hash, Order any
}

// Sizes is impl.Sizes, which documents the fields.
type Sizes struct {
	Table        int
	Treeify      int
	Untreeify    int
	MinTreeTable int
	Stride       int
	CPUs         int
	LockTries    int
	LenRetries   int
}

// Shortcuts lead a jdk8 map in a few calls to code that otherwise needs a huge table,
// or long contention. The zero value takes none.
type Shortcuts struct {
	CachedBins int // the largest table that counts as small
	// Cells has the counter start with so many slots, a power of two, and double them at
	// each collision.
	Cells int
}

// Taking returns an impl.Option that makes the map take these short cuts.
func Taking(shortcuts Shortcuts) func(Config) Config {
	return func(c Config) Config {
		c.Shortcuts = shortcuts
		return c
	}
}

// Counting returns an impl.Option that makes the map count its events in counts.
func Counting(counts *Counts) func(Config) Config {
	return func(c Config) Config {
		c.Counts = counts
		return c
	}
}

// Resolve applies the options to the defaults, and panics if one is invalid.
// In the result only Sizes.Table can still be zero for "not set"; otherwise it
// is a power of two.
func Resolve[Option ~func(Config) Config](options []Option) Config {
	c := Config{Capacity: 16, LoadFactor: 0.75, Concurrency: 16}
	for _, option := range options {
		if option != nil {
			c = option(c)
		}
	}
	c.validate()
	c.Capacity = min(c.Capacity, MaxCapacity)
	c.Concurrency = min(c.Concurrency, MaxConcurrency)
	c.fillSizes()
	return c
}

func (c *Config) validate() {
	if c.Capacity < 0 {
		panic(fmt.Sprintf("impl: capacity is %d; it must not be negative", c.Capacity))
	}
	if !(c.LoadFactor > 0) { // refuses NaN too
		panic(fmt.Sprintf("impl: load factor is %v; it must be positive", c.LoadFactor))
	}
	if c.Concurrency <= 0 {
		panic(fmt.Sprintf("impl: concurrency level is %d; it must be positive", c.Concurrency))
	}
	s := &c.Sizes
	if min(s.Table, s.Treeify, s.Untreeify, s.MinTreeTable, s.Stride, s.CPUs, s.LockTries, s.LenRetries) < 0 {
		panic(fmt.Sprintf("impl: sizes are %+v; none may be negative, and 0 keeps the default", *s))
	}
}

func (c *Config) fillSizes() {
	s := &c.Sizes
	if s.Table != 0 {
		s.Table = PowerOfTwo(s.Table)
	}
	s.Treeify = cmp.Or(s.Treeify, 8)
	s.Untreeify = cmp.Or(s.Untreeify, s.Treeify-(s.Treeify+3)/4) // 6 for 8
	s.MinTreeTable = cmp.Or(s.MinTreeTable, 64)
	s.Stride = cmp.Or(s.Stride, 16)
	s.LenRetries = cmp.Or(s.LenRetries, 2)
	if c.Scheduler != nil {
		s.CPUs = cmp.Or(s.CPUs, scheduledCPUs)
	}
	s.CPUs = cmp.Or(s.CPUs, runtime.NumCPU())
	if s.CPUs == 1 { // the holder of a lock cannot run while another spins
		s.LockTries = cmp.Or(s.LockTries, 1)
	}
	s.LockTries = cmp.Or(s.LockTries, 64)
}

// PowerOfTwo rounds n up to a power of two from 1 to MaxCapacity.
func PowerOfTwo(n int) int {
	return 1 << bits.Len(uint(min(max(n, 1), MaxCapacity)-1))
}

// HashOf returns the hash function, or nil if none was given. It panics if the
// function is for another key type.
func HashOf[K any](c *Config) func(K) uint64 {
	return typed[func(K) uint64]("hash function", c.Hash)
}

// OrderOf returns the key order, or nil if none was given. It panics if the
// order is for another key type.
func OrderOf[K any](c *Config) func(K, K) int {
	return typed[func(K, K) int]("key order", c.Order)
}

func typed[F any](name string, given any) F {
	f, ok := given.(F)
	if !ok && given != nil {
		panic(fmt.Sprintf("impl: %s is a %T; this map needs a %v", name, given, reflect.TypeFor[F]()))
	}
	return f
}
