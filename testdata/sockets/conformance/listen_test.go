package conformance

import (
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"testing"
	"time"
)

func TestAddresses(t *testing.T) {
	for _, c := range []struct{ listen, dial, from string }{
		{"127.0.0.1:0", "127.0.0.1", "127.0.0.1"},
		{"localhost:0", "localhost", "127.0.0.1"},
		{":0", "127.0.0.1", "127.0.0.1"},
		{"0.0.0.0:0", "", "127.0.0.1"},
		{":0", "127.0.0.2", "127.0.0.1"},
	} {
		l := closing(t, must(net.Listen("tcp", c.listen)))
		port := fmt.Sprint(l.Addr().(*net.TCPAddr).Port)
		client := closing(t, must(net.Dial("tcp", net.JoinHostPort(c.dial, port))))
		server := closing(t, must(l.Accept()))
		got := fmt.Sprint(server.RemoteAddr(), server.LocalAddr(), server.RemoteAddr().(*net.TCPAddr).IP)
		if want := fmt.Sprint(client.LocalAddr(), client.RemoteAddr()) + " " + c.from; got != want {
			t.Errorf("%v: got %s, want %s", c, got, want)
		}
	}
}

func TestRefusal(t *testing.T) {
	l := listen(t, "tcp")
	l.Close()
	_, err := net.Dial("tcp", l.Addr().String())
	if want := fmt.Sprintf("dial tcp %v: connect: connection refused", l.Addr()); fmt.Sprint(err) != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func TestAddressInUse(t *testing.T) {
	for _, network := range []string{"tcp", "unix"} {
		l := listen(t, network)
		_, err := net.Listen(network, l.Addr().String())
		wantError(t, err, syscall.EADDRINUSE)
		l.Close()
		closing(t, must(net.Listen(network, l.Addr().String())))
	}
}

func TestCloseOfListener(t *testing.T) {
	l := listen(t, "tcp")
	unaccepted := closing(t, must(net.Dial("tcp", l.Addr().String())))
	l.Close()
	read(t, unaccepted, "", syscall.ECONNRESET)

	l = listen(t, "tcp")
	var wg sync.WaitGroup
	wg.Go(func() {
		_, err := l.Accept()
		wantError(t, err, net.ErrClosed)
	})
	l.Close()
	wg.Wait()
}

func TestAcceptDeadline(t *testing.T) {
	l := listen(t, "tcp").(*net.TCPListener)
	l.SetDeadline(time.Now().Add(20 * time.Millisecond))
	_, err := l.Accept()
	wantError(t, err, os.ErrDeadlineExceeded)
}

func TestFileOfUnixSocket(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s")
	_, err := net.Dial("unix", path)
	wantError(t, err, syscall.ENOENT)
	l := must(net.ListenUnix("unix", &net.UnixAddr{Name: path}))
	if mode := must(os.Stat(path)).Mode(); mode&fs.ModeSocket == 0 {
		t.Errorf("its mode is %v", mode)
	}
	l.SetUnlinkOnClose(false)
	l.Close()
	_, err = net.Dial("unix", path)
	wantError(t, err, syscall.ECONNREFUSED)
	_, err = net.Listen("unix", path)
	wantError(t, err, syscall.EADDRINUSE)
}

func TestAbstractUnixSocket(t *testing.T) {
	name := fmt.Sprint("@conformance", os.Getpid())
	closing(t, must(net.Listen("unix", name)))
	if got := closing(t, must(net.Dial("unix", name))).RemoteAddr().String(); got != name {
		t.Errorf("connected to %s", got)
	}
}
