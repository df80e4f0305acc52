// Package orders holds programs that can end in several ways. Each schedule appends
// its ending to the file that the variable ENDINGS names.
package orders

import (
	"fmt"
	"net"
	"os"
	"sync"
	"syscall"
	"testing"
	"time"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// together records what the functions return. It writes with system calls, which are no steps.
func together(t *testing.T, functions ...func() any) {
	results := make([]any, len(functions))
	var wg sync.WaitGroup
	for i, f := range functions[1:] {
		wg.Go(func() { results[i+1] = f() })
	}
	results[0] = functions[0]()
	wg.Wait()
	if path := os.Getenv("ENDINGS"); path != "" {
		fd := must(syscall.Open(path, syscall.O_WRONLY|syscall.O_CREAT|syscall.O_APPEND, 0o600))
		defer syscall.Close(fd)
		must(syscall.Write(fd, fmt.Appendln(nil, t.Name(), results)))
	}
}

func listen() net.Listener { return must(net.Listen("tcp", "127.0.0.1:0")) }

func connect() (client, server net.Conn) {
	l := listen()
	return must(net.Dial("tcp", l.Addr().String())), must(l.Accept())
}

func reads(c net.Conn) func() any {
	return func() any {
		buffer := make([]byte, 8)
		n, err := c.Read(buffer)
		return fmt.Sprintf("%q %v", buffer[:max(n, 0)], err)
	}
}

func writes(c net.Conn, text string) func() any {
	return func() any {
		_, err := c.Write([]byte(text))
		return err
	}
}

func TestCloseReadWrite(t *testing.T) {
	client, server := connect()
	together(t, func() any { return server.Close() }, reads(server), func() any {
		return []any{writes(client, "a")(), reads(client)()}
	})
}

func TestDeadlineReadWrite(t *testing.T) {
	client, server := connect()
	together(t, func() any { return server.SetReadDeadline(time.Unix(1, 0)) }, reads(server), writes(client, "a"))
}

func TestTwoReaders(t *testing.T) {
	client, server := connect()
	together(t, func() any { return []any{writes(client, "a")(), writes(client, "b")(), client.Close()} }, reads(server), reads(server))
}

func TestDialAcceptClose(t *testing.T) {
	l := listen()
	together(t, func() any { return l.Close() }, func() any {
		_, err := l.Accept()
		return err
	}, func() any {
		c, err := net.DialTCP("tcp", nil, l.Addr().(*net.TCPAddr))
		if err != nil {
			return err
		}
		return writes(c, "a")()
	})
}
