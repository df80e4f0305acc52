package services

import (
	"context"
	"sync"
	"sync/atomic"
	"testing"
)

// lastFlush accepts a record after the writer has made its last flush.
func lastFlush(t *testing.T, fixed bool) {
	var closing sync.Mutex
	var accepted, written atomic.Int64
	records := make(chan string, 8)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	flushed := make(chan struct{})
	go func() {
		defer close(flushed)
		for {
			select {
			case <-records:
				written.Add(1)
			case <-ctx.Done():
				written.Add(int64(len(records)))
				return
			}
		}
	}()
	get := serveHTTP(t, routes{"log": func(record string) string {
		defer lockIf(fixed, &closing)()
		if ctx.Err() == nil {
			records <- record
			accepted.Add(1)
		}
		return ""
	}})
	together(func() { get("/log/a") }, func() {
		get("/log/b")
		get("/log/c")
		defer lockIf(fixed, &closing)()
		cancel()
	})
	<-flushed
	if accepted.Load() != written.Load() {
		t.Error("a record was lost")
	}
}

// drain closes a database under a request that it has let in and not yet counted.
func drain(t *testing.T, fixed bool) {
	var draining, closed atomic.Bool
	var requests sync.RWMutex
	call := serveRPC(t, routes{
		"query": func(string) string {
			if draining.Load() {
				return "draining"
			}
			requests.RLock()
			defer requests.RUnlock()
			if fixed && draining.Load() {
				return "draining"
			}
			if closed.Load() {
				t.Error("the database is closed")
			}
			return ""
		},
		"drain": func(string) string {
			draining.Store(true)
			requests.Lock()
			defer requests.Unlock()
			return ""
		},
	})
	together(func() { call("query", "") }, func() { call("query", "") }, func() {
		call("query", "")
		call("drain", "")
		closed.Store(true)
	})
}
