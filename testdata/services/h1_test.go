package services

import (
	"io"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
)

// TestH1 is a workload for benchmarks: a correct server, and two clients.
func TestH1(t *testing.T) {
	var balance atomic.Int64
	balance.Store(100)
	server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { balance.CompareAndSwap(100, 30) }))
	defer server.Close()
	withdraw := func() {
		response, err := http.Get(server.URL)
		if err != nil {
			t.Error(err)
			return
		}
		io.Copy(io.Discard, response.Body)
		response.Body.Close()
	}
	together(withdraw, withdraw)
	if balance.Load() < 0 {
		t.Error("overdrawn")
	}
}
