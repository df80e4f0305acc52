// Package covered has statements that only some runs reach.
package covered

import "sync/atomic"

func add(n *atomic.Int32) (retries int) {
	for old := n.Load(); !n.CompareAndSwap(old, old+1); old = n.Load() {
		retries++
	}
	return retries
}

func afterCounting() int { return 1 }
