package nettest

import (
	"net"
	"path/filepath"
	"testing"

	"golang.org/x/net/nettest"
)

func connect(network, address string) (c1, c2 net.Conn, stop func(), err error) {
	l, err := net.Listen(network, address)
	if err != nil {
		return nil, nil, nil, err
	}
	defer l.Close()
	c1, err = net.Dial(network, l.Addr().String())
	if err != nil {
		return nil, nil, nil, err
	}
	c2, err = l.Accept()
	return c1, c2, func() { c1.Close(); c2.Close() }, err
}

func TestTCP(t *testing.T) {
	nettest.TestConn(t, func() (net.Conn, net.Conn, func(), error) { return connect("tcp", "127.0.0.1:0") })
}

func TestUnix(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s")
	nettest.TestConn(t, func() (net.Conn, net.Conn, func(), error) { return connect("unix", path) })
}
