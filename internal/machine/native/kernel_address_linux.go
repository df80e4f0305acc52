//go:build amd64 || arm64

package native

import (
	"bytes"
	"encoding/binary"
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/machine/network"
)

// decodeAddress reads the kernel's struct sockaddr, for a socket of this family.
func decodeAddress(family network.Family, b []byte) (a network.Address, err error) {
	switch {
	case len(b) < 2:
		return a, syscall.EINVAL
	case families[int(binary.NativeEndian.Uint16(b))] != family:
		return a, syscall.EAFNOSUPPORT
	case family == network.Unix && len(b) > 2 && b[2] == 0:
		return network.Address{Path: "@" + string(b[3:])}, nil
	case family == network.Unix:
		path, _, _ := bytes.Cut(b[2:], []byte{0})
		return network.Address{Path: string(path)}, nil
	case family == network.IPv4 && len(b) >= syscall.SizeofSockaddrInet4:
		a.IP = network.IPv4Of([4]byte(b[4:]))
	case family == network.IPv6 && len(b) >= syscall.SizeofSockaddrInet6:
		a.IP = network.IP(b[8:])
	default:
		return a, syscall.EINVAL
	}
	a.Port = int(binary.BigEndian.Uint16(b[2:]))
	return a, nil
}

func encodeAddress(family network.Family, a network.Address) []byte {
	b := binary.NativeEndian.AppendUint16(make([]byte, 0, syscall.SizeofSockaddrInet6), uint16(keyOf(families, family)))
	if family != network.Unix {
		b = binary.BigEndian.AppendUint16(b, uint16(a.Port))
	}
	switch {
	case family == network.IPv4:
		return append(b, a.IP[12:]...)[:syscall.SizeofSockaddrInet4]
	case family == network.IPv6:
		return append(b[:8], a.IP[:]...)[:syscall.SizeofSockaddrInet6]
	case a.Path == "":
		return b
	case isFile(a):
		return append(append(b, a.Path...), 0)
	}
	return append(append(b, 0), a.Path[1:]...)
}

// keyOf returns the kernel's number for a value of the model.
func keyOf[V comparable](numbers map[int]V, value V) int {
	for number, v := range numbers {
		if v == value {
			return number
		}
	}
	return 0
}

// name answers getsockname and getpeername.
func (f *openFile) name(c *systemCall) (err error) {
	a := f.Local()
	if c.trap == syscall.SYS_GETPEERNAME {
		a, err = f.Remote()
	}
	if err == nil {
		store(argument[byte](c, 1), argument[uint32](c, 2), encodeAddress(f.Family, a))
	}
	return err
}

func (g *goroutine) bind(f *openFile, name []byte) error {
	g.stepOn(op.Bind, unsafe.Pointer(g.m.sockets.net))
	a, err := decodeAddress(f.Family, name)
	if err == nil && isFile(a) {
		a.File, err = g.makeNode(a.Path)
	}
	if err == nil {
		err = f.Bind(a)
	}
	g.finishCall(op.Bind, f)
	return err
}

// listen is part of the step of the bind before it.
func (g *goroutine) listen(f *openFile, backlog int) error {
	g.payFor(op.Bind, unsafe.Pointer(g.m.sockets.net))
	defer g.finishCall(op.Bind, f)
	return f.Listen(backlog)
}

func (g *goroutine) connect(f *openFile, name []byte) error {
	g.stepOn(op.Dial, unsafe.Pointer(g.m.sockets.net))
	a, err := g.target(f, name)
	if err == nil {
		err = f.Connect(a)
	}
	g.noteStrangers()
	g.finishCall(op.Dial, f)
	return err
}

func (g *goroutine) accept(f *openFile, c *systemCall) (int, error) {
	var accepted *network.Socket
	err := g.attempt(op.Accept, f, 0, func() (err error) {
		accepted, err = f.Accept()
		return err
	})
	if err != nil {
		return 0, err
	}
	peer, _ := accepted.Remote() // it is connected
	store(argument[byte](c, 1), argument[uint32](c, 2), encodeAddress(f.Family, peer))
	nonblocking := c.trap == syscall.SYS_ACCEPT4 && c.number(3)&syscall.SOCK_NONBLOCK != 0
	return g.m.sockets.number(&openFile{Socket: accepted, nonblocking: nonblocking, options: slices.Clone(f.options)}), nil
}

func (g *goroutine) shutDown(f *openFile, how int) error {
	g.payFor(op.SocketClose, f.object())
	defer g.finishCall(op.SocketClose, f)
	return f.Shutdown(how != syscall.SHUT_WR, how != syscall.SHUT_RD)
}

// The path of a Unix socket is a real file, with nothing behind it. So a test can
// look for it, remove it or find it in use, as with a real socket.

func isFile(a network.Address) bool { return a.Path != "" && !strings.HasPrefix(a.Path, "@") }

func statNode(path string) (file [2]uint64, isSocket bool, err error) {
	var status syscall.Stat_t
	err = syscall.Stat(path, &status)
	return [2]uint64{status.Dev, status.Ino}, status.Mode&syscall.S_IFMT == syscall.S_IFSOCK, err
}

func (g *goroutine) makeNode(path string) (file [2]uint64, err error) {
	g.m.run.Global()
	switch err := syscall.Mknod(path, syscall.S_IFSOCK|0o777, 0); {
	case errors.Is(err, syscall.EEXIST):
		return file, syscall.EADDRINUSE
	case errors.Is(err, syscall.EPERM):
		return file, network.Unsupported("binds a socket to " + path + ", where the file system will not make one")
	case err != nil:
		return file, err
	}
	file, _, err = statNode(path)
	if absolute, err := filepath.Abs(path); err == nil {
		g.m.sockets.nodes = append(g.m.sockets.nodes, network.Address{Path: absolute, File: file})
	}
	return file, err
}

// removeNode removes the file of a socket, if the run has left it.
func removeNode(a network.Address) {
	if file, isSocket, _ := statNode(a.Path); isSocket && file == a.File {
		_ = syscall.Unlink(a.Path) // at worst the next run finds the address in use, as a real one would
	}
}

// target returns the address that f is to call.
func (g *goroutine) target(f *openFile, name []byte) (network.Address, error) {
	a, err := decodeAddress(f.Family, name)
	if err != nil || !isFile(a) {
		return a, err
	}
	g.m.run.Global()
	file, isSocket, err := statNode(a.Path)
	if err == nil && !isSocket {
		err = syscall.ECONNREFUSED
	}
	a.File = file
	return a, err
}
