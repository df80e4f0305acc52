package program

import (
	"sync/atomic"
	"testing"
	"testing/synctest"
)

func TestDeadlockInBubble(t *testing.T) {
	synctest.Test(t, func(*testing.T) {
		never := make(chan int)
		go func() { <-never }()
		synctest.Wait()
		var n atomic.Int32
		for range 12 {
			n.Add(1)
		}
	})
}
