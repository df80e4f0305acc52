package service

import (
	"context"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
)

// pipes is a listener whose connections never leave the process.
type pipes struct {
	accepted chan net.Conn
	closed   chan struct{}
}

func (p pipes) Accept() (net.Conn, error) {
	select {
	case conn := <-p.accepted:
		return conn, nil
	case <-p.closed:
		return nil, net.ErrClosed
	}
}

func (p pipes) Close() error   { close(p.closed); return nil }
func (p pipes) Addr() net.Addr { return &net.UnixAddr{Name: "pipes"} }

func (p pipes) dial(context.Context, string, string) (net.Conn, error) {
	near, far := net.Pipe()
	p.accepted <- far
	return near, nil
}

func serve(t *testing.T, handler http.Handler) *http.Client {
	p := pipes{make(chan net.Conn), make(chan struct{})}
	server := &http.Server{Handler: handler}
	go server.Serve(p)
	t.Cleanup(func() { server.Close() })
	return &http.Client{Transport: &http.Transport{DialContext: p.dial, DisableKeepAlives: true}}
}

type theatre struct{ seats atomic.Int32 }

func (th *theatre) book(http.ResponseWriter, *http.Request) {
	if th.seats.Load() > 0 {
		th.seats.Add(-1)
	}
}

func TestHandler(t *testing.T) {
	th := new(theatre)
	th.seats.Store(1)
	client := serve(t, http.HandlerFunc(th.book))
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() {
			if response, err := client.Get("http://theatre.test/book"); err == nil {
				response.Body.Close()
			}
		})
	}
	wg.Wait()
	if th.seats.Load() < 0 {
		t.Error("a seat was sold twice")
	}
}
