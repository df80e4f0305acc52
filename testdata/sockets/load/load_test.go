// Package load holds tests that use many sockets, move much, or close nothing.
package load

import (
	"io"
	"net"
	"os"
	"syscall"
	"testing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func echoServer() net.Listener {
	l := must(net.Listen("tcp", "127.0.0.1:0"))
	go func() {
		for {
			c, err := l.Accept()
			if err != nil {
				return
			}
			go func() {
				defer c.Close()
				io.CopyBuffer(struct{ io.Writer }{c}, struct{ io.Reader }{c}, make([]byte, 64))
			}()
		}
	}()
	return l
}

func echo(t *testing.T, c net.Conn) {
	must(c.Write([]byte{7}))
	got := make([]byte, 1)
	if must(c.Read(got)); got[0] != 7 {
		t.Errorf("got %v", got)
	}
}

func TestClosesNothing(t *testing.T) {
	watcher := os.NewFile(uintptr(must(syscall.InotifyInit1(syscall.IN_CLOEXEC|syscall.IN_NONBLOCK))), "inotify")
	go watcher.Read(make([]byte, 4096))
	if _, _, err := os.Pipe(); err != nil {
		t.Fatal(err)
	}
	echo(t, must(net.Dial("tcp", echoServer().Addr().String())))
}

func TestThousandConnections(t *testing.T) {
	l := echoServer()
	defer l.Close()
	var all []net.Conn
	for range 1000 {
		c := must(net.Dial("tcp", l.Addr().String()))
		defer c.Close()
		all = append(all, c)
	}
	for _, c := range all {
		echo(t, c)
	}
}

func TestHundredMegabytes(t *testing.T) {
	l := must(net.Listen("tcp", "127.0.0.1:0"))
	defer l.Close()
	go func() {
		c := must(l.Accept())
		defer c.Close()
		chunk := make([]byte, 1_000_000)
		for range 100 {
			must(c.Write(chunk))
		}
	}()
	c := must(net.Dial("tcp", l.Addr().String()))
	defer c.Close()
	if n := must(io.Copy(io.Discard, c)); n != 100_000_000 {
		t.Errorf("got %d bytes", n)
	}
}
