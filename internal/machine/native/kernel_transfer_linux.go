//go:build amd64 || arm64

package native

import (
	"errors"
	"fmt"
	"syscall"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/machine/network"
)

// attempt makes a call on f. If f blocks, it waits and makes the call again for as
// long as that returns EAGAIN. Neither a deadline nor a Close ends such a wait.
func (g *goroutine) attempt(o op.Op, f *openFile, flags int, call func() error) error {
	mode := readMode
	if o == op.SocketWrite {
		mode = writeMode
	}
	for {
		g.payFor(o, f.object())
		err := call()
		g.finishCall(o, f)
		if !f.blocks(flags) || !errors.Is(err, syscall.EAGAIN) {
			return err
		}
		g.waitOn(o, f.object(), &socketWait{
			over: func() bool { return f.ready(mode) },
			due:  func() deadline { return g.earlier(deadline{}, f, mode) },
		})
	}
}

func (f *openFile) blocks(flags int) bool { return !f.nonblocking && flags&syscall.MSG_DONTWAIT == 0 }

// checkFlags refuses the flags of a send or a receive that are not modelled.
func checkFlags(flags int) error {
	const known = syscall.MSG_PEEK | syscall.MSG_DONTWAIT | syscall.MSG_NOSIGNAL | syscall.MSG_CMSG_CLOEXEC
	if flags&^known != 0 {
		return notModelled(fmt.Sprintf("the flags %#x of send or recv", flags&^known))
	}
	return nil
}

func (g *goroutine) receive(f *openFile, p []byte, flags int) (got network.Received, err error) {
	if err := checkFlags(flags); err != nil || len(p) == 0 && f.Type == network.Stream {
		return got, err
	}
	err = g.attempt(op.SocketRead, f, flags, func() (err error) {
		got, err = f.Receive(p, flags&syscall.MSG_PEEK != 0)
		g.m.run.Detail(uint64(got.N), 0)
		return err
	})
	return got, err
}

// send sends p, to the address in name if that is not empty.
func (g *goroutine) send(f *openFile, p, name []byte, flags int) (sent int, err error) {
	return g.sendFrom(network.IP{}, f, p, name, flags)
}

// sendFrom is send for a datagram whose source is given.
func (g *goroutine) sendFrom(source network.IP, f *openFile, p, name []byte, flags int) (sent int, err error) {
	if err := checkFlags(flags); err != nil {
		return 0, err
	}
	for {
		err = g.attempt(op.SocketWrite, f, flags, func() error {
			to, err := g.destination(f, name)
			if err != nil {
				return err
			}
			n, err := f.Send(p[sent:], network.Route{To: to, From: source})
			sent += n
			g.m.run.Detail(uint64(n), 0)
			g.noteStrangers()
			return err
		})
		switch {
		case err != nil && sent == 0:
			return 0, err
		case err != nil || sent == len(p) || !f.blocks(flags):
			return sent, nil
		}
	}
}

// destination returns the address that a datagram is sent to, or nil if it is the socket's peer.
func (g *goroutine) destination(f *openFile, name []byte) (*network.Address, error) {
	if f.Type != network.Datagram {
		return nil, nil
	}
	g.m.change(op.SocketWrite, unsafe.Pointer(g.m.sockets.net)) // it looks the address up, and may take a port
	if len(name) == 0 {
		return nil, nil
	}
	to, err := g.target(f, name)
	return &to, err
}

func (g *goroutine) receiveFrom(f *openFile, c *systemCall) (int, error) {
	got, err := g.receive(f, slice[byte](c, 1), c.number(3))
	if err == nil {
		store(argument[byte](c, 4), argument[uint32](c, 5), f.sender(got.From))
	}
	return got.N, err
}

// sender encodes the address that a receive reports, which is none on TCP or from a socket that has none.
func (f *openFile) sender(a network.Address) []byte {
	if f.Family == network.Unix && a.Path == "" || f.Family != network.Unix && f.Type == network.Stream {
		return nil
	}
	return encodeAddress(f.Family, a)
}

func (g *goroutine) receiveMessage(f *openFile, h *syscall.Msghdr, flags int) (int, error) {
	var p []byte
	switch {
	case h.Iovlen > 1:
		return 0, notModelled("recvmsg with several buffers")
	case h.Iovlen == 1:
		p = unsafe.Slice(h.Iov.Base, h.Iov.Len)
	}
	got, err := g.receive(f, p, flags)
	if err != nil {
		return 0, err
	}
	store(h.Name, &h.Namelen, f.sender(got.From))
	h.Flags = int32(flags & syscall.MSG_CMSG_CLOEXEC)
	f.tellDestination(h, got.To)
	if got.Truncated {
		h.Flags |= syscall.MSG_TRUNC
	}
	return got.N, nil
}

func (g *goroutine) sendMessage(f *openFile, h *syscall.Msghdr, flags int) (int, error) {
	source, err := f.sourceIn(unsafe.Slice(h.Control, h.Controllen))
	if err != nil {
		return 0, err
	}
	var name []byte
	if h.Name != nil {
		name = unsafe.Slice(h.Name, h.Namelen)
	}
	return g.sendFrom(source, f, gather(unsafe.Slice(h.Iov, h.Iovlen)), name, flags)
}

// gather returns the bytes of several buffers in one.
func gather(buffers []syscall.Iovec) (all []byte) {
	for _, b := range buffers {
		all = append(all, unsafe.Slice(b.Base, b.Len)...)
	}
	return all
}

// store gives a result to a caller that has room for so many bytes, and tells it how many there were.
func store(to *byte, room *uint32, result []byte) {
	if to != nil && room != nil {
		copy(unsafe.Slice(to, *room), result)
		*room = uint32(len(result))
	}
}
