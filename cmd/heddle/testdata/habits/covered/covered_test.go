package covered

import (
	"net"
	"sync"
	"sync/atomic"
	"testing"
)

func TestAdd(t *testing.T) {
	var n atomic.Int32
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() { add(&n) })
	}
	if wg.Wait(); n.Load() != 2 {
		t.Error("an update was lost")
	}
}

func TestUnchecked(t *testing.T) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil || l.Close() != nil || afterListening() != 1 {
		t.Error("could not listen:", err)
	}
}
