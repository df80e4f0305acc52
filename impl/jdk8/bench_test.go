package jdk8

import (
	"sync"
	"testing"
)

// These are for profiling. The module bench compares the map with its peers.

func BenchmarkLoad(b *testing.B) {
	const keys = 1024
	m := New[int, int]()
	for key := range keys {
		m.Store(key, key)
	}
	for i := 0; b.Loop(); i++ {
		m.Load(i % keys)
	}
}

func BenchmarkStoreAndDelete(b *testing.B) {
	m := New[uint64, int]()
	b.RunParallel(func(pb *testing.PB) {
		for random := uint64(1); pb.Next(); {
			random = random*6364136223846793005 + 1442695040888963407
			if key := random >> 53; random>>52&1 == 0 {
				m.Store(key, 0)
			} else {
				m.Delete(key)
			}
		}
	})
}

func BenchmarkGrowth(b *testing.B) {
	const writers, keysEach = 2, 500
	for b.Loop() {
		m := New[int, int]()
		var group sync.WaitGroup
		for w := range writers {
			group.Go(func() {
				for i := range keysEach {
					m.Store(w*keysEach+i, i)
				}
			})
		}
		group.Wait()
	}
}
