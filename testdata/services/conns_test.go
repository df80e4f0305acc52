package services

import (
	"io"
	"net"
	"sync"
	"sync/atomic"
	"testing"
)

func echo(c net.Conn) { io.Copy(c, struct{ io.Reader }{c}) }

// exchange sends a byte and wants it back. It calls sent in between.
func exchange(t *testing.T, c net.Conn, message byte, sent func()) {
	buffer := []byte{message}
	if _, err := c.Write(buffer); err != nil {
		t.Error(err)
	}
	sent()
	if _, err := c.Read(buffer); err != nil || buffer[0] != message {
		t.Errorf("sent %d, and got %d and the error %v", message, buffer[0], err)
	}
}

// earlyReturn puts a connection back before it has read the answer, for one kind of request.
func earlyReturn(t *testing.T, fixed bool) {
	var m metrics
	address := listen(t, echo)
	pool := make(chan net.Conn, 2)
	for range cap(pool) {
		c := dial(t, address)
		defer c.Close()
		pool <- c
	}
	request := func(message byte, pipelined bool) {
		defer m.track("request")()
		c := <-pool
		if pipelined && !fixed {
			exchange(t, c, message, func() { pool <- c })
			return
		}
		exchange(t, c, message, func() {})
		pool <- c
	}
	client := func(id byte) func() {
		return func() {
			for i := range byte(4) {
				request(4*id+i, id == 0 && i == 3)
			}
		}
	}
	together(client(0), client(1), client(2))
}

// closedPool keeps a connection that comes back while the pool is being closed.
func closedPool(t *testing.T, fixed bool) {
	var m metrics
	var closed atomic.Bool
	var open atomic.Int64
	var mu sync.Mutex
	var idle []net.Conn
	address := listen(t, echo)
	discard := func(c net.Conn) {
		c.Close()
		open.Add(-1)
	}
	take := func() net.Conn {
		mu.Lock()
		defer mu.Unlock()
		if len(idle) == 0 {
			open.Add(1)
			return dial(t, address)
		}
		c := idle[0]
		idle = idle[1:]
		return c
	}
	put := func(c net.Conn) {
		late := closed.Load()
		mu.Lock()
		defer mu.Unlock()
		if late || fixed && closed.Load() {
			discard(c)
			return
		}
		idle = append(idle, c)
	}
	client := func() {
		for i := range byte(3) {
			done := m.track("request")
			c := take()
			exchange(t, c, i, func() {})
			put(c)
			done()
		}
	}
	together(client, client, func() {
		client()
		closed.Store(true)
		mu.Lock()
		defer mu.Unlock()
		for _, c := range idle {
			discard(c)
		}
		idle = nil
	})
	if n := open.Load(); n != 0 {
		t.Errorf("%d connections are left open", n)
	}
}
