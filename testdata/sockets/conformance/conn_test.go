// Package conformance holds what sockets and pipes do on Linux.
package conformance

import (
	"errors"
	"io"
	"net"
	"path/filepath"
	"testing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func closing[C io.Closer](t *testing.T, c C) C {
	t.Cleanup(func() { c.Close() })
	return c
}

func listen(t *testing.T, network string) net.Listener {
	address := "127.0.0.1:0"
	if network != "tcp" {
		address = filepath.Join(t.TempDir(), "s")
	}
	return closing(t, must(net.Listen(network, address)))
}

// stream is what TCP and Unix connections have in common.
type stream interface {
	net.Conn
	CloseRead() error
	CloseWrite() error
}

func connect(t *testing.T, network string) (client, server stream) {
	l := listen(t, network)
	client = closing(t, must(net.Dial(network, l.Addr().String()))).(stream)
	return client, closing(t, must(l.Accept())).(stream)
}

func onStreams(t *testing.T, test func(t *testing.T, client, server stream)) {
	for _, network := range []string{"tcp", "unix"} {
		t.Run(network, func(t *testing.T) {
			client, server := connect(t, network)
			test(t, client, server)
		})
	}
}

func wantError(t *testing.T, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Errorf("got the error %v, want %v", got, want)
	}
}

func write(t *testing.T, w io.Writer, text string, want error) {
	t.Helper()
	_, err := io.WriteString(w, text)
	wantError(t, err, want)
}

// read wants one Read to give text and wantErr.
func read(t *testing.T, r io.Reader, text string, wantErr error) {
	t.Helper()
	buffer := make([]byte, 64)
	n, err := r.Read(buffer)
	wantError(t, err, wantErr)
	if string(buffer[:n]) != text {
		t.Errorf("read %q, want %q", buffer[:n], text)
	}
}
