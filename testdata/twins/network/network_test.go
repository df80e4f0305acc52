//go:build linux

package network

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/signal"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"twins/twin"
)

func TestBuggy(t *testing.T) { twin.Run(t, false, pairs) }
func TestFixed(t *testing.T) { twin.Run(t, true, pairs) }

var pairs = []twin.Pair{
	{Name: "assertion-short-read", Run: shortRead},
	{Name: "assertion-one-read-for-a-long-write", Run: longWrite},
	{Name: "assertion-dial-before-listen", Run: dialBeforeListen},
	{Name: "assertion-close-with-unread-data", Run: unreadData},
	{Name: "assertion-interleaved-frames", Run: interleavedFrames},
	{Name: "assertion-handlers-lose-a-vote", Run: lostVote},
	{Name: "deadlock-pipe-fills", Run: pipeFills},
	{Name: "leak-after-a-deadline", Run: afterDeadline},
	{Name: "panic-beside-a-watcher", Run: besideWatcher},
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func connect(t *testing.T) (client, server *net.TCPConn) {
	l := must(net.Listen("tcp", "localhost:0"))
	defer l.Close()
	client = must(net.Dial("tcp", l.Addr().String())).(*net.TCPConn)
	server = must(l.Accept()).(*net.TCPConn)
	t.Cleanup(func() {
		client.Close()
		server.Close()
	})
	return client, server
}

func readAll(t *testing.T, r io.Reader, size int, fixed bool) {
	read := r.Read
	if fixed {
		read = func(p []byte) (int, error) { return io.ReadFull(r, p) }
	}
	if n, err := read(make([]byte, size)); n != size {
		t.Errorf("got %d bytes of %d, and %v", n, size, err)
	}
}

// The second write may still be on its way when the first is read.
func shortRead(t *testing.T, fixed bool) {
	client, server := connect(t)
	client.Write([]byte{0, 3})
	client.Write([]byte("abc"))
	readAll(t, server, 5, fixed)
}

func longWrite(t *testing.T, fixed bool) {
	client, server := connect(t)
	client.Write(make([]byte, 10_000))
	readAll(t, server, 10_000, fixed)
}

func dialBeforeListen(t *testing.T, fixed bool) {
	const address = "127.0.0.1:28461"
	listener := make(chan net.Listener, 1)
	listening := make(chan struct{})
	go func() {
		listener <- must(net.Listen("tcp", address))
		close(listening)
	}()
	if fixed {
		<-listening
	} else {
		time.Sleep(time.Microsecond)
	}
	if c, err := net.Dial("tcp", address); err != nil {
		t.Error(err)
	} else {
		c.Close()
	}
	(<-listener).Close()
}

// A server that closes without reading the whole request resets the connection.
func unreadData(t *testing.T, fixed bool) {
	client, server := connect(t)
	twin.Together(func() {
		server.Write([]byte("bye"))
		if fixed {
			io.Copy(io.Discard, server)
		}
		server.Close()
	}, func() {
		client.Write([]byte("hello"))
		client.CloseWrite()
		if _, err := io.ReadAll(client); err != nil {
			t.Error(err)
		}
	})
}

func interleavedFrames(t *testing.T, fixed bool) {
	client, server := connect(t)
	send := func(letter byte) func() {
		return func() {
			if fixed {
				(&net.Buffers{{letter}, {letter}}).WriteTo(client)
				return
			}
			client.Write([]byte{letter})
			client.Write([]byte{letter})
		}
	}
	twin.Together(send('a'), send('b'))
	frame := make([]byte, 2)
	if must(io.ReadFull(server, frame)); frame[0] != frame[1] {
		t.Errorf("the first frame is %q", frame)
	}
}

func lostVote(t *testing.T, fixed bool) {
	var votes atomic.Int32
	s := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if fixed {
			votes.Add(1)
			return
		}
		n := votes.Load()
		w.(http.Flusher).Flush()
		votes.Store(n + 1)
	}))
	vote := func() { must(http.Get(s.URL)).Body.Close() }
	twin.Together(vote, vote)
	s.Close()
	if n := votes.Load(); n != 2 {
		t.Errorf("%d votes", n)
	}
}

func pipeFills(t *testing.T, fixed bool) {
	r, w, _ := os.Pipe()
	defer r.Close()
	write := func() {
		w.Write(make([]byte, 100_000))
		w.Close()
	}
	var reading atomic.Bool
	go reading.Store(true)
	if fixed || !reading.Load() {
		go write()
	} else {
		write()
	}
	io.Copy(io.Discard, r)
}

// Once the read has timed out, nobody takes the worker's result.
func afterDeadline(t *testing.T, fixed bool) {
	client, server := connect(t)
	result := make(chan int)
	if fixed {
		result = make(chan int, 1)
	}
	go func() {
		server.Write([]byte{1})
		result <- 1
	}()
	client.SetReadDeadline(time.Now().Add(time.Second))
	if _, err := client.Read(make([]byte, 1)); err == nil {
		<-result
	}
}

// Goroutines that wait for a signal and for a change to a file, of which none comes, hide no bug.
func besideWatcher(t *testing.T, fixed bool) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	watcher := os.NewFile(uintptr(must(syscall.InotifyInit1(syscall.IN_NONBLOCK))), "inotify")
	done := make(chan struct{})
	shutDown := func() {
		if ctx.Err() == nil {
			stop()
			watcher.Close()
			close(done)
		}
	}
	if fixed {
		shutDown = sync.OnceFunc(shutDown)
	}
	twin.Together(func() {
		if _, err := watcher.Read(make([]byte, 256)); !errors.Is(err, os.ErrClosed) {
			t.Error(err)
		}
	}, shutDown, shutDown)
}
