package network

import (
	"slices"
	"syscall"
)

// Received is what Receive got.
type Received struct {
	N         int
	From      Address
	To        IP   // of a datagram of UDP
	Truncated bool // the rest of the message is lost
}

// Receive reads into p. At the end of a connection it gets no bytes, and no error.
// If peek is set, what it gets stays to be read again.
func (s *Socket) Receive(p []byte, peek bool) (Received, error) {
	switch {
	case s.pipe && s.readShut:
		return Received{}, syscall.EBADF
	case s.Type != Datagram && s.peer == nil:
		return Received{}, syscall.ENOTCONN
	case !s.Readable():
		return Received{}, syscall.EAGAIN
	case s.Type != Stream && s.err != 0:
		return Received{}, s.TakeError()
	case len(s.messages.all) > 0:
		return s.receiveMessage(p, peek), nil
	case s.bytes.len() > 0:
		return Received{N: s.receiveBytes(p, peek), From: s.remote}, nil
	case s.err == syscall.ECONNRESET:
		return Received{}, s.TakeError()
	}
	return Received{}, nil
}

// Route is the way of one datagram. The zero value is from the socket's own address to its peer.
type Route struct {
	To   *Address
	From IP // unless it is a wildcard
}

// Send writes p, or on a stream as much of it as there is room for.
func (s *Socket) Send(p []byte, way Route) (int, error) {
	switch {
	case s.Type == Datagram:
		return s.sendDatagram(p, way)
	case s.pipe && s.writeShut:
		return 0, syscall.EBADF
	case s.tcp() && s.err != 0:
		return 0, s.TakeError()
	case s.tcp() && (s.peer == nil || s.writeShut || s.broken):
		return 0, syscall.EPIPE
	case s.peer == nil:
		return 0, syscall.ENOTCONN
	case !s.tcp() && s.cannotSend():
		return 0, syscall.EPIPE
	case s.Type == Packet:
		return s.sendMessage(p, s.peer)
	}
	return s.sendBytes(p)
}

const (
	// messageCost is what a message takes of a buffer, beside its bytes.
	messageCost = 768
	// The largest datagrams of UDP.
	maxDatagram4, maxDatagram6 = 65_507, 65_527
)

type message struct {
	data []byte
	from Address
	to   IP
}

// messageQueue is the messages that have been sent to a socket, and are yet to be read.
type messageQueue struct {
	all     []message
	size    int
	blocked []*Socket // the senders that have found it full
}

func (q *messageQueue) push(p []byte, from Address, to IP) {
	q.all = append(q.all, message{slices.Clone(p), from, to})
	q.size += len(p) + messageCost
}

func (s *Socket) receiveMessage(p []byte, peek bool) Received {
	q := &s.messages
	m := q.all[0]
	if !peek {
		q.all = q.all[1:]
		q.size -= len(m.data) + messageCost
		for _, sender := range q.blocked {
			s.net.change(sender)
		}
		q.blocked = nil
	}
	return Received{N: copy(p, m.data), From: m.from, To: m.to, Truncated: len(m.data) > len(p)}
}

// sendMessage sends between Unix sockets, which lose nothing.
func (s *Socket) sendMessage(p []byte, target *Socket) (int, error) {
	q := &target.messages
	if len(p) > s.SendBuffer {
		return 0, syscall.EMSGSIZE
	}
	s.net.change(target)
	if q.size >= s.SendBuffer {
		s.awaited = target
		if !slices.Contains(q.blocked, s) {
			q.blocked = append(q.blocked, s)
		}
		return 0, syscall.EAGAIN
	}
	q.push(p, s.local, IP{})
	return len(p), nil
}

func (s *Socket) sendDatagram(p []byte, way Route) (int, error) {
	to := way.To
	switch {
	case s.Family != Unix:
		return s.sendUDP(p, to, way.From)
	case to == nil && s.peer == nil:
		return 0, syscall.ENOTCONN
	}
	target := s.peer
	if to != nil {
		target = s.find(*to)
	}
	switch {
	case target == nil || target.closed:
		return 0, syscall.ECONNREFUSED
	case target.Type != Datagram:
		return 0, syscall.EPROTOTYPE
	case target.peer != nil && target.peer != s:
		return 0, syscall.EPERM
	}
	return s.sendMessage(p, target)
}

func (s *Socket) sendUDP(p []byte, to *Address, source IP) (int, error) {
	if to == nil && !s.connected {
		return 0, syscall.EDESTADDRREQ
	}
	if to == nil {
		to = &s.remote
	}
	a, err := s.route(*to)
	switch {
	case err != nil:
		return 0, err
	case !source.wildcard() && (!source.loopback() || source.Is4() != a.IP.Is4()):
		return 0, Unsupported("sends a datagram from an address that is not on the loopback of its destination")
	case a.Port == 0:
		return 0, syscall.EINVAL
	case len(p) > maxDatagram6 || len(p) > maxDatagram4 && a.IP.Is4():
		return 0, syscall.EMSGSIZE
	case s.err != 0:
		return 0, s.TakeError()
	}
	if err := s.bindIfUnbound(s.local.IP); err != nil {
		return 0, err
	}
	from := s.local
	switch {
	case !source.wildcard():
		from.IP = source
	case from.IP.wildcard():
		from.IP = a.IP.source()
	}
	target := s.find(a)
	if target == nil || target.connected && target.remote != from {
		if s.connected {
			s.err = syscall.ECONNREFUSED
		}
		return len(p), nil
	}
	s.net.change(target)
	if target.messages.size < target.ReceiveBuffer && s.net.host.Fault(s, Loss) == NoFault {
		target.messages.push(p, from, a.IP)
	}
	return len(p), nil
}
