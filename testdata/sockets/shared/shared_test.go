// Package shared holds tests whose sockets outlive them.
package shared

import (
	"io"
	"net"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var (
	tcp, unix net.Listener
	count     atomic.Int32
)

// serve answers each byte once it has added one to the count: in two steps if the byte is 's'.
func serve(l net.Listener) {
	for {
		c, err := l.Accept()
		if err != nil {
			return
		}
		go func() {
			for b := make([]byte, 1); ; c.Write(b) {
				if _, err := c.Read(b); err != nil {
					return
				}
				if b[0] == 's' {
					count.Store(count.Load() + 1)
				} else {
					count.Add(1)
				}
			}
		}()
	}
}

func TestMain(m *testing.M) {
	dir := must(os.MkdirTemp("", "sockets"))
	defer os.RemoveAll(dir)
	tcp = must(net.Listen("tcp", "127.0.0.1:0"))
	unix = must(net.Listen("unix", filepath.Join(dir, "s")))
	go serve(tcp)
	go serve(unix)
	m.Run()
}

func dial(l net.Listener) net.Conn { return must(net.Dial(l.Addr().Network(), l.Addr().String())) }

func addTwice(t *testing.T, how byte, a, b net.Conn) {
	before := count.Load()
	var wg sync.WaitGroup
	for _, c := range []net.Conn{a, b} {
		wg.Go(func() {
			c.Write([]byte{how})
			io.ReadFull(c, make([]byte, 1))
		})
	}
	wg.Wait()
	if n := count.Load() - before; n != 2 {
		t.Errorf("%d were added", n)
	}
}

func TestBuggyServer(t *testing.T) { addTwice(t, 's', dial(tcp), dial(unix)) }
func TestFixedServer(t *testing.T) { addTwice(t, 'a', dial(tcp), dial(unix)) }

var kept []net.Conn

func TestKeepsConnections(t *testing.T) {
	if kept == nil {
		l := must(net.Listen("tcp", "127.0.0.1:0"))
		go serve(l)
		kept = []net.Conn{dial(l), dial(l)}
	}
	addTwice(t, 'a', kept[0], kept[1])
}

var lazyListener = sync.OnceValue(func() net.Listener {
	l := must(net.Listen("tcp", "127.0.0.1:0"))
	go serve(l)
	return l
})

func TestListensOnce(t *testing.T) { addTwice(t, 'a', dial(lazyListener()), dial(lazyListener())) }
