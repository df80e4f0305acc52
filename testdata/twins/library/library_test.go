package library

import (
	"context"
	"hash/maphash"
	"io"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"

	"twins/twin"
)

func TestBuggy(t *testing.T) { twin.Run(t, false, pairs) }
func TestFixed(t *testing.T) { twin.Run(t, true, pairs) }

var pairs = []twin.Pair{
	{Name: "assertion-map-count", Run: mapCount},
	{Name: "assertion-use-after-put", Run: useAfterPut},
	{Name: "assertion-split-record", Run: splitRecord},
	{Name: "assertion-after-cancel", Run: afterCancel},
	{Name: "deadlock-map-order", Run: mapOrder},
	{Name: "assertion-shared-stripe", Run: sharedStripe},
}

// A count in a sync.Map is loaded and stored.
func mapCount(t *testing.T, fixed bool) {
	var hits sync.Map
	hits.Store("/", 0)
	hit := func() {
		for {
			n, _ := hits.Load("/")
			if !fixed {
				hits.Store("/", n.(int)+1)
				return
			}
			if hits.CompareAndSwap("/", n, n.(int)+1) {
				return
			}
		}
	}
	twin.Together(hit, hit)
	if n, _ := hits.Load("/"); n != 2 {
		t.Errorf("%d hits", n)
	}
}

// A buffer is used after it has gone back to the pool.
func useAfterPut(t *testing.T, fixed bool) {
	pool := sync.Pool{New: func() any { return new(atomic.Int32) }}
	use := func(id int32) {
		buffer := pool.Get().(*atomic.Int32)
		if buffer.Store(id); fixed {
			defer pool.Put(buffer)
		} else {
			pool.Put(buffer)
		}
		if got := buffer.Load(); got != id {
			t.Errorf("user %d found %d", id, got)
		}
	}
	twin.Together(func() { use(1) }, func() { use(2) })
}

// Each writer puts its record into the pipe in two pieces.
func splitRecord(t *testing.T, fixed bool) {
	r, w := io.Pipe()
	write := func(half string) {
		if fixed {
			io.WriteString(w, half+half)
			return
		}
		io.WriteString(w, half)
		io.WriteString(w, half)
	}
	go func() {
		twin.Together(func() { write("a") }, func() { write("b") })
		w.Close()
	}()
	if all, _ := io.ReadAll(r); all[0] != all[1] {
		t.Errorf("read %q", all)
	}
}

// The function that a cancellation starts is taken to have run.
func afterCancel(t *testing.T, fixed bool) {
	ctx, cancel := context.WithCancel(context.Background())
	closed := make(chan struct{})
	context.AfterFunc(ctx, func() { close(closed) })
	if cancel(); fixed {
		<-closed
	}
	select {
	case <-closed:
	default:
		t.Error("still open")
	}
}

// Locks are taken in the order of a map.
func mapOrder(t *testing.T, fixed bool) {
	tables := map[string]*sync.Mutex{"users": {}, "orders": {}}
	lockAll := func() {
		var names []string
		for name := range tables {
			names = append(names, name)
		}
		if fixed {
			names = []string{"orders", "users"}
		}
		for _, name := range names {
			tables[name].Lock()
			defer tables[name].Unlock()
		}
	}
	twin.Together(lockAll, lockAll)
}

// A stripe, picked by a hash or at random, is taken to have one user.
func sharedStripe(t *testing.T, fixed bool) {
	var stripes [4]atomic.Int32
	count := func(stripe *atomic.Int32) {
		if fixed {
			stripe.Add(1)
		} else {
			stripe.Store(stripe.Load() + 1)
		}
	}
	twin.Together(
		func() { count(&stripes[maphash.String(maphash.MakeSeed(), "key")%4]) },
		func() { count(&stripes[rand.N(4)]) },
	)
	if sum := stripes[0].Load() + stripes[1].Load() + stripes[2].Load() + stripes[3].Load(); sum != 2 {
		t.Errorf("sum = %d", sum)
	}
}
