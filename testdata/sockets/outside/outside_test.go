// Package outside holds tests that reach beyond their own sockets. None sends anything
// to a socket that it did not open.
package outside

import (
	"context"
	"net"
	"os"
	"os/signal"
	"path/filepath"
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

// The variable names a port on which the process that starts this one listens.
func TestDialsAStranger(t *testing.T) {
	c, err := net.Dial("tcp", os.Getenv("STRANGER"))
	if err != nil {
		t.Fatal(err)
	}
	c.Close()
}

func TestLooksUpAHost(t *testing.T) {
	offline := func(context.Context, string, string) (net.Conn, error) { return nil, net.ErrClosed }
	(&net.Resolver{PreferGo: true, Dial: offline}).LookupHost(t.Context(), "heddle.invalid")
}

func TestSetsAnOption(t *testing.T) {
	l := must(net.Listen("tcp", "127.0.0.1:0"))
	defer l.Close()
	must(l.(*net.TCPListener).SyscallConn()).Control(func(fd uintptr) {
		syscall.SetsockoptInt(int(fd), syscall.IPPROTO_TCP, syscall.TCP_DEFER_ACCEPT, 1)
	})
}

func TestSignalsItself(t *testing.T) {
	c := make(chan os.Signal, 1)
	signal.Notify(c, syscall.SIGUSR1)
	defer signal.Stop(c)
	syscall.Kill(os.Getpid(), syscall.SIGUSR1)
	<-c
}

func TestWatcherGetsAnEvent(t *testing.T) {
	dir := t.TempDir()
	fd := must(syscall.InotifyInit1(syscall.IN_CLOEXEC | syscall.IN_NONBLOCK))
	must(syscall.InotifyAddWatch(fd, dir, syscall.IN_CREATE))
	watcher := os.NewFile(uintptr(fd), "inotify")
	defer watcher.Close()
	event := make(chan struct{})
	go func() {
		watcher.Read(make([]byte, 4096))
		close(event)
	}()
	time.Sleep(20 * time.Millisecond)
	must(os.Create(filepath.Join(dir, "new"))).Close()
	select {
	case <-event:
	case <-time.After(10 * time.Second):
		t.Error("no event")
	}
}
