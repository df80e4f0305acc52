package main

import (
	"math/bits"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// onAllCores runs work once on each core, and returns the operations done in a
// second, given that each call returns how many it did.
func onAllCores(work func(core, cores int) int) float64 {
	var group sync.WaitGroup
	var operations atomic.Int64
	cores, start := runtime.GOMAXPROCS(0), time.Now()
	for core := range cores {
		group.Go(func() { operations.Add(int64(work(core, cores))) })
	}
	group.Wait()
	return float64(operations.Load()) / time.Since(start).Seconds()
}

// repeat calls batch on all cores for the length of a turn, and at least once.
func repeat(turn time.Duration, batch func() int) float64 {
	start := time.Now()
	return onAllCores(func(int, int) int {
		operations := batch()
		for time.Since(start) < turn {
			operations += batch()
		}
		return operations
	})
}

// A mix is the share of each operation, in thousandths. The rest are loads.
type mix struct{ stores, deletes uint64 }

// run does operations on keys chosen uniformly at random.
func run[K comparable](m concurrentMap[K], keys []K, x mix, turn time.Duration) float64 {
	const batch = 4096
	return repeat(turn, func() int {
		random := rand.Uint64()
		for i := range batch {
			random = random*6364136223846793005 + 1442695040888963407
			index, rest := bits.Mul64(random, uint64(len(keys)))
			switch choice, _ := bits.Mul64(rest, 1000); {
			case choice >= x.stores+x.deletes:
				m.Load(keys[index])
			case choice < x.stores:
				m.Store(keys[index], i)
			default:
				m.Delete(keys[index])
			}
		}
		return batch
	})
}

// iterate has each core range over the whole map. An entry is one operation.
func iterate[K comparable](m concurrentMap[K], turn time.Duration) float64 {
	return repeat(turn, func() (entries int) {
		m.Range(func(K, int) bool {
			entries++
			return true
		})
		return entries
	})
}

// grow has the cores fill one empty map together, and then the next, for the
// length of a turn.
func grow[K comparable](empty func() concurrentMap[K], keys []K, turn time.Duration) float64 {
	stores, start := 0, time.Now()
	for stores == 0 || time.Since(start) < turn {
		fill(empty(), keys)
		stores += len(keys)
	}
	return float64(stores) / time.Since(start).Seconds()
}

func fill[K comparable](m concurrentMap[K], keys []K) {
	onAllCores(func(core, cores int) int {
		for i := core * len(keys) / cores; i < (core+1)*len(keys)/cores; i++ {
			m.Store(keys[i], i)
		}
		return 0
	})
}

// bytesPerEntry returns the heap that a map of the keys keeps alive, without the
// bytes of strings, which the keys share.
func bytesPerEntry[K comparable](empty func() concurrentMap[K], keys []K) float64 {
	maps := make([]concurrentMap[K], max(100_000/len(keys), 1)) // enough that the runtime's own memory is negligible
	before := liveHeap()
	for i := range maps {
		maps[i] = empty()
		fill(maps[i], keys)
	}
	after := liveHeap()
	runtime.KeepAlive(maps)
	runtime.KeepAlive(keys)
	return (after - before) / float64(len(maps)*len(keys))
}

func liveHeap() float64 {
	runtime.GC()
	runtime.GC() // a sync.Pool is emptied only by the second
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}
