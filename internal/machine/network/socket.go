package network

import (
	"slices"
	"syscall"
)

// Type is how a socket carries data.
type Type uint8

// The types of socket.
const (
	Stream   Type = iota + 1 // bytes, over a connection
	Datagram                 // messages, to any address
	Packet                   // messages, over a connection
)

// Options is the settings of a socket that change what it does.
type Options struct {
	ReuseAddress, ReusePort bool
	OnlyIPv6                bool
	ResetOnClose            bool // it lingers for no time
	// SendBuffer and ReceiveBuffer are in bytes. Only a stream of TCP has the use of both.
	SendBuffer, ReceiveBuffer int
}

// The sizes of buffers, near those of Linux as it comes. A connection must hold as
// much as a real one, or a program that writes before it reads would deadlock here alone.
const (
	tcpSendBuffer    = 2560 << 10
	tcpReceiveBuffer = 128 << 10
	otherBuffer      = 208 << 10
	pipeBuffer       = 64 << 10
)

// Socket is a socket, or one end of a pipe.
type Socket struct {
	Family Family
	Type   Type
	Options

	net           *Network
	local, remote Address
	bound         bool // it is in Network.bound
	connected     bool
	peer          *Socket // the other end of its connection
	closed        bool
	pipe          bool

	listening bool
	backlog   int
	pending   []*Socket // the connections that are yet to be accepted

	bytes        byteQueue
	messages     messageQueue
	stalledUntil int64

	// What its last send lacked: room for so many bytes in a pipe, or room at this socket for a message.
	wanted  int
	awaited *Socket

	// The directions that have ended: by Shutdown, or by what the peer did.
	readShut, writeShut bool
	peerFinished        bool          // the peer will send no more
	broken              bool          // it has been reset
	err                 syscall.Errno // the next call that could have waited returns it, once
}

// Socket returns a new socket.
func (n *Network) Socket(family Family, t Type) *Socket {
	s := &Socket{Family: family, Type: t, net: n}
	s.SendBuffer, s.ReceiveBuffer = otherBuffer, otherBuffer
	if s.tcp() {
		s.SendBuffer, s.ReceiveBuffer = tcpSendBuffer, tcpReceiveBuffer
	}
	if family == IPv4 {
		s.local.IP = any4
	}
	return s
}

// Pair returns two Unix sockets that are connected to each other.
func (n *Network) Pair(t Type) (a, b *Socket) {
	a, b = n.Socket(Unix, t), n.Socket(Unix, t)
	join(a, b)
	return a, b
}

// Pipe returns the ends of a new pipe.
func (n *Network) Pipe() (r, w *Socket) {
	r, w = n.Pair(Stream)
	r.pipe, w.pipe = true, true
	r.writeShut, w.readShut = true, true
	w.SendBuffer = pipeBuffer
	return r, w
}

func join(a, b *Socket) {
	a.peer, b.peer = b, a
	a.remote, b.remote = b.local, a.local
	a.connected, b.connected = true, true
}

func (s *Socket) tcp() bool { return s.Family != Unix && s.Type == Stream }

// Resized must follow a change to the size of a buffer.
func (s *Socket) Resized() {
	if s.peer != nil {
		s.net.change(s.peer)
	}
}

// IsPipe reports whether s is an end of a pipe, and if so whether it is the one to write to.
func (s *Socket) IsPipe() (pipe, writer bool) { return s.pipe, s.pipe && s.readShut }

// Listening reports whether s accepts connections.
func (s *Socket) Listening() bool { return s.listening }

// State is how far a socket of TCP has got.
type State uint8

// The states.
const (
	NotTCP State = iota
	Closed
	Listening
	Established
	Finished     // it will send no more
	PeerFinished // its peer will send no more
)

// State returns the state of s.
func (s *Socket) State() State {
	switch {
	case !s.tcp():
		return NotTCP
	case s.listening:
		return Listening
	case s.peer == nil || s.broken || s.writeShut && s.peerFinished:
		return Closed
	case s.writeShut:
		return Finished
	case s.peerFinished:
		return PeerFinished
	}
	return Established
}

// Local returns the address of s.
func (s *Socket) Local() Address { return s.local }

// Remote returns the address that s is connected to.
func (s *Socket) Remote() (Address, error) {
	if !s.connected {
		return Address{}, syscall.ENOTCONN
	}
	return s.remote, nil
}

// Buffered returns how many bytes a read could get.
func (s *Socket) Buffered() int {
	switch {
	case s.StalledUntil() != 0:
		return 0
	case len(s.messages.all) > 0:
		return len(s.messages.all[0].data)
	}
	return s.bytes.len()
}

// TakeError returns the error that is pending, or 0, and forgets it.
func (s *Socket) TakeError() syscall.Errno {
	err := s.err
	s.err = 0
	return err
}

// Readable reports whether Receive or Accept would not return EAGAIN.
func (s *Socket) Readable() bool {
	switch {
	case s.listening:
		return len(s.pending) > 0
	case s.readShut:
		return true
	case s.StalledUntil() != 0:
		return false
	}
	return s.bytes.len() > 0 || len(s.messages.all) > 0 || s.err != 0 || s.peerFinished || s.broken
}

// Writable reports whether Send would not return EAGAIN.
func (s *Socket) Writable() bool {
	switch {
	case s.Type == Datagram:
		return s.awaited == nil || s.awaited.messages.size < s.SendBuffer
	case s.peer == nil || s.cannotSend():
		return true
	case s.pipe:
		return s.room() >= max(s.wanted, 1)
	}
	return s.room() > 0
}

func (s *Socket) cannotSend() bool {
	return s.writeShut || s.broken || s.peer.closed || s.Family == Unix && s.peer.readShut
}

// room returns how many more bytes s may send to its peer.
func (s *Socket) room() int {
	capacity := s.SendBuffer
	if s.tcp() {
		capacity += s.peer.ReceiveBuffer
	}
	return capacity - s.peer.bytes.len() - s.peer.messages.size
}

// Shutdown ends one direction of s, or both.
func (s *Socket) Shutdown(read, write bool) error {
	switch {
	case s.listening || s.Type == Datagram:
		return Unsupported("shuts down a socket that has no connection")
	case s.State() == Closed:
		return syscall.ENOTCONN
	}
	s.readShut = s.readShut || read
	s.writeShut = s.writeShut || write
	if s.peer != nil {
		s.peer.peerFinished = s.peer.peerFinished || write
		s.net.change(s.peer)
	}
	return nil
}

// Close ends s. If it leaves data unread, its connection is reset.
func (s *Socket) Close() {
	s.closed = true
	s.unbind()
	for _, unaccepted := range s.pending {
		unaccepted.ResetOnClose = true
		unaccepted.Close()
	}
	unread := s.bytes.len() > 0 || len(s.messages.all) > 0
	for _, sender := range s.messages.blocked {
		s.net.change(sender)
	}
	s.pending, s.bytes, s.messages = nil, byteQueue{}, messageQueue{}
	peer := s.peer
	if peer == nil || s.Type == Datagram {
		return
	}
	s.net.change(peer)
	switch {
	case s.broken:
	case (unread || s.ResetOnClose) && !s.pipe:
		peer.reset()
	default:
		peer.peerFinished = true
	}
}

// reset breaks the connection at s. What has arrived can still be read.
func (s *Socket) reset() {
	if s.broken {
		return
	}
	s.broken, s.err = true, syscall.ECONNRESET
	if s.tcp() && s.peerFinished {
		s.err = syscall.EPIPE
	}
}

func (s *Socket) unbind() {
	if s.bound {
		key := s.nameOf(s.local)
		s.net.bound[key] = slices.DeleteFunc(s.net.bound[key], func(other *Socket) bool { return other == s })
		s.bound = false
	}
}
