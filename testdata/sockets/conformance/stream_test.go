package conformance

import (
	"bytes"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"
)

func TestBothWriteFirst(t *testing.T) {
	onStreams(t, func(t *testing.T, client, server stream) {
		write(t, client, "ping", nil)
		write(t, server, "pong", nil)
		read(t, client, "pong", nil)
		read(t, server, "ping", nil)
	})
}

func TestWritesThatHaveArrivedAreReadTogether(t *testing.T) {
	onStreams(t, func(t *testing.T, client, server stream) {
		write(t, client, "a", nil)
		write(t, client, "b", nil)
		time.Sleep(20 * time.Millisecond)
		read(t, server, "ab", nil)
	})
}

func TestHalfClose(t *testing.T) {
	onStreams(t, func(t *testing.T, client, server stream) {
		write(t, client, "last", nil)
		wantError(t, client.CloseWrite(), nil)
		write(t, client, "more", syscall.EPIPE)
		read(t, server, "last", nil)
		read(t, server, "", io.EOF)
		write(t, server, "answer", nil)
		read(t, client, "answer", nil)
		wantError(t, client.CloseRead(), nil)
		read(t, client, "", io.EOF)
	})
}

func TestWriteToClosedPeer(t *testing.T) {
	client, server := connect(t, "tcp")
	server.Close()
	read(t, client, "", io.EOF)
	write(t, client, "lost", nil)
	time.Sleep(20 * time.Millisecond)
	read(t, client, "", io.EOF)
	write(t, client, "refused", syscall.EPIPE)
	wantError(t, client.CloseWrite(), syscall.ENOTCONN)

	client, server = connect(t, "unix")
	server.Close()
	write(t, client, "refused", syscall.EPIPE)
	read(t, client, "", io.EOF)
}

func TestCloseWithUnreadData(t *testing.T) {
	onStreams(t, func(t *testing.T, client, server stream) {
		write(t, client, "unread", nil)
		write(t, server, "sent", nil)
		time.Sleep(20 * time.Millisecond)
		server.Close()
		read(t, client, "sent", nil)
		read(t, client, "", syscall.ECONNRESET)
		read(t, client, "", io.EOF)
		write(t, client, "refused", syscall.EPIPE)
	})
}

func TestNoLinger(t *testing.T) {
	client, server := connect(t, "tcp")
	wantError(t, server.(*net.TCPConn).SetLinger(0), nil)
	server.Close()
	time.Sleep(20 * time.Millisecond)
	write(t, client, "refused", syscall.ECONNRESET)
	write(t, client, "refused", syscall.EPIPE)
}

func TestCloseEndsCalls(t *testing.T) {
	onStreams(t, func(t *testing.T, client, _ stream) {
		var wg sync.WaitGroup
		for range 2 {
			wg.Go(func() { read(t, client, "", net.ErrClosed) })
		}
		wantError(t, client.Close(), nil)
		wg.Wait()
		wantError(t, client.Close(), net.ErrClosed)
		wantError(t, client.SetDeadline(time.Now()), net.ErrClosed)
		write(t, client, "late", net.ErrClosed)
	})
}

func TestReadDeadline(t *testing.T) {
	onStreams(t, func(t *testing.T, client, server stream) {
		start := time.Now()
		client.SetReadDeadline(start.Add(20 * time.Millisecond))
		read(t, client, "", os.ErrDeadlineExceeded)
		if took := time.Since(start); took < 20*time.Millisecond {
			t.Errorf("timed out after %v", took)
		}
		write(t, server, "late", nil)
		read(t, client, "", os.ErrDeadlineExceeded)
		write(t, client, "writes go on", nil)
		client.SetReadDeadline(time.Time{})
		read(t, client, "late", nil)
	})
}

func TestDeadlineReachesAWaitingRead(t *testing.T) {
	for _, after := range []time.Duration{-time.Second, 20 * time.Millisecond} {
		client, _ := connect(t, "tcp")
		client.SetDeadline(time.Now().Add(time.Hour))
		var wg sync.WaitGroup
		wg.Go(func() { read(t, client, "", os.ErrDeadlineExceeded) })
		start := time.Now()
		client.SetDeadline(start.Add(after))
		wg.Wait()
		if took := time.Since(start); took > time.Minute {
			t.Errorf("timed out after %v", took)
		}
	}
}

func TestBuffersAreBounded(t *testing.T) {
	data := make([]byte, 16<<20)
	onStreams(t, func(t *testing.T, client, _ stream) {
		client.SetWriteDeadline(time.Now().Add(100 * time.Millisecond))
		n, err := client.Write(data)
		wantError(t, err, os.ErrDeadlineExceeded)
		if n < 64<<10 || n == len(data) {
			t.Errorf("%d bytes were taken", n)
		}
	})
}

func TestWritesAreNotInterleaved(t *testing.T) {
	const size = 300 << 10
	client, server := connect(t, "unix")
	for _, letter := range []byte("ab") {
		go client.Write(bytes.Repeat([]byte{letter}, size))
	}
	got := make([]byte, 2*size)
	must(io.ReadFull(server, got))
	if n := bytes.Count(got[:size], got[:1]); n != size {
		t.Errorf("the first write has %d bytes in a row", n)
	}
}

func TestCopy(t *testing.T) {
	text := strings.Repeat("0123456789", 1000)
	path := filepath.Join(t.TempDir(), "f")
	wantError(t, os.WriteFile(path, []byte(text), 0o600), nil)
	a, b := connect(t, "tcp")
	c, d := connect(t, "unix")
	must(io.Copy(a, closing(t, must(os.Open(path)))))
	must((&net.Buffers{[]byte("<"), []byte(">")}).WriteTo(a))
	a.Close()
	must(io.Copy(c, b))
	c.Close()
	must(io.Copy(closing(t, must(os.Create(path))), d))
	if got := string(must(os.ReadFile(path))); got != text+"<>" {
		t.Errorf("got %d bytes", len(got))
	}
}

func TestRawConn(t *testing.T) {
	client, server := connect(t, "tcp")
	raw := must(client.(*net.TCPConn).SyscallConn())
	raw.Control(func(fd uintptr) {
		wantError(t, syscall.SetsockoptInt(int(fd), syscall.IPPROTO_TCP, syscall.TCP_KEEPCNT, 3), nil)
		count := must(syscall.GetsockoptInt(int(fd), syscall.IPPROTO_TCP, syscall.TCP_KEEPCNT))
		noDelay := must(syscall.GetsockoptInt(int(fd), syscall.IPPROTO_TCP, syscall.TCP_NODELAY))
		if count != 3 || noDelay != 1 {
			t.Errorf("the options are %d and %d", count, noDelay)
		}
	})
	go write(t, server, "raw", nil)
	var buffer [8]byte
	wantError(t, raw.Read(func(fd uintptr) bool {
		_, _, err := syscall.Recvfrom(int(fd), buffer[:], syscall.MSG_PEEK)
		return err != syscall.EAGAIN
	}), nil)
	read(t, client, string(buffer[:3]), nil)
}

func TestStates(t *testing.T) {
	client, server := connect(t, "tcp")
	state := func(c stream) (first byte) {
		must(c.(*net.TCPConn).SyscallConn()).Control(func(fd uintptr) {
			first = must(syscall.GetsockoptInet4Addr(int(fd), syscall.IPPROTO_TCP, syscall.TCP_INFO))[0]
		})
		return first
	}
	got := []byte{state(client)}
	client.CloseWrite()
	time.Sleep(100 * time.Millisecond)
	got = append(got, state(client), state(server))
	server.CloseWrite()
	time.Sleep(20 * time.Millisecond)
	got = append(got, state(client), state(server))
	if want := []byte{1, 5, 8, 7, 7}; !bytes.Equal(got, want) {
		t.Errorf("the states are %v, want %v", got, want)
	}
}

func TestDuplicate(t *testing.T) {
	client, server := connect(t, "tcp")
	file := must(client.(*net.TCPConn).File())
	client.Close()
	again := must(net.FileConn(file))
	file.Close()
	write(t, again, "still open", nil)
	read(t, server, "still open", nil)
	again.Close()
	read(t, server, "", io.EOF)
}
