package network

import (
	"fmt"
	"slices"
	"syscall"
)

// The ports that are handed out, in turn, so that a run gets the same each time.
const firstPort, ports = 32_768, 28_232

// Bind gives s an address. For port 0 it picks one that is free.
func (s *Socket) Bind(a Address) error {
	n := s.net
	switch {
	case s.bound || s.connected && s.Family != Unix:
		return syscall.EINVAL
	case s.Family == Unix && a.Path == "":
		n.lastPort++
		a.Path = fmt.Sprintf("@%05x", n.lastPort)
	case s.Family == Unix:
	case !a.IP.wildcard() && !a.IP.loopback():
		return Unsupported("binds a socket to " + a.String() + ", which is not on loopback")
	case a.Port == 0:
		a.Port = s.freePort()
		if a.Port == 0 {
			return syscall.EADDRINUSE
		}
	}
	key := s.nameOf(a)
	if key.file != [2]uint64{} {
		n.bound[key] = nil // the file is new, so any other with its number has been removed
	}
	if err := s.conflict(a); err != nil {
		return err
	}
	s.local, s.bound = a, true
	n.bound[key] = append(n.bound[key], s)
	n.owned[key] = true
	n.strangers = slices.DeleteFunc(n.strangers, func(called Address) bool { return n.called[called] == key })
	return nil
}

// freePort returns the next port that nothing is bound to, or 0.
func (s *Socket) freePort() int {
	n := s.net
	for range ports {
		n.lastPort++
		port := firstPort + n.lastPort%ports
		if len(n.bound[s.nameOf(Address{Port: port})]) == 0 {
			return port
		}
	}
	return 0
}

// conflict returns an error if another socket keeps s from having the address a.
func (s *Socket) conflict(a Address) error {
	for _, other := range s.net.bound[s.nameOf(a)] {
		overlap := s.Family == Unix || covers(a.IP, s.OnlyIPv6, other.local.IP) || covers(other.local.IP, other.OnlyIPv6, a.IP)
		reuse := s.Family != Unix && s.ReuseAddress && other.ReuseAddress
		switch {
		case other == s || !overlap:
		case s.ReusePort && other.ReusePort || reuse && s.Type == Datagram:
			return Unsupported("binds two sockets to " + a.String())
		case !reuse || other.listening:
			return syscall.EADDRINUSE
		}
	}
	return nil
}

// covers reports whether a socket that is bound to own gets what is sent to ip.
func covers(own IP, onlyIPv6 bool, ip IP) bool {
	return own == ip || own == any4 && ip.Is4() || own == any6 && (!onlyIPv6 || !ip.Is4())
}

// bindIfUnbound gives a socket of IP a port, and for its IP the one given.
func (s *Socket) bindIfUnbound(ip IP) error {
	if s.bound || s.Family == Unix {
		return nil
	}
	return s.Bind(Address{IP: ip})
}

// Listen lets s accept connections, of which backlog may wait.
func (s *Socket) Listen(backlog int) error {
	switch {
	case s.Type == Datagram:
		return syscall.EOPNOTSUPP
	case s.connected || s.Family == Unix && !s.bound:
		return syscall.EINVAL
	}
	if err := s.bindIfUnbound(s.local.IP); err != nil {
		return err
	}
	if err := s.conflict(s.local); err != nil {
		return err
	}
	s.listening, s.backlog = true, backlog
	return nil
}

// Accept returns the oldest connection that waits.
func (s *Socket) Accept() (*Socket, error) {
	switch {
	case !s.listening:
		return nil, syscall.EINVAL
	case len(s.pending) == 0:
		return nil, syscall.EAGAIN
	}
	accepted := s.pending[0]
	s.pending = s.pending[1:]
	s.net.change(accepted)
	return accepted, nil
}

// Connect connects s to a. It does so at once, before the other side accepts.
func (s *Socket) Connect(a Address) error {
	if s.listening || s.connected && s.Type != Datagram {
		return syscall.EISCONN
	}
	a, err := s.route(a)
	if err != nil {
		return err
	}
	if err := s.bindIfUnbound(a.IP.source()); err != nil {
		return err
	}
	if s.Family != Unix && s.local.IP.wildcard() {
		s.local.IP = a.IP.source()
	}
	if s.Type == Datagram && s.Family != Unix {
		s.remote, s.connected = a, true
		s.find(a) // to note a stranger
		return nil
	}
	target := s.find(a)
	switch {
	case target == nil:
		return syscall.ECONNREFUSED
	case target.Type != s.Type:
		return syscall.EPROTOTYPE
	case s.Type == Datagram:
		s.remote, s.peer = a, target
		s.connected = true
		return nil
	case len(target.pending) > target.backlog:
		return Unsupported("dials " + a.String() + " while its backlog is full")
	case s.tcp() && s.net.host.Fault(s, Refusal) != NoFault:
		return syscall.ECONNREFUSED
	}
	accepted := s.net.Socket(target.Family, target.Type)
	accepted.Options, accepted.local = target.Options, target.local
	accepted.local.IP = a.IP
	join(s, accepted)
	target.pending = append(target.pending, accepted)
	s.net.change(target)
	s.net.change(accepted)
	return nil
}

// route returns the address that s reaches by calling a.
func (s *Socket) route(a Address) (Address, error) {
	switch {
	case s.Family == Unix:
	case a.IP.wildcard():
		a.IP = a.IP.source()
	case !a.IP.loopback():
		return a, Unsupported("dials a server that it did not start (" + a.String() + ")")
	}
	if s.Family == IPv6 && s.OnlyIPv6 && a.IP.Is4() {
		return a, syscall.ENETUNREACH
	}
	return a, nil
}

// find returns the socket that gets what s sends to a, or nil.
func (s *Socket) find(a Address) *Socket {
	n, key := s.net, s.nameOf(a)
	if !n.owned[key] && (s.Family == Unix || a.Port != 0) && !slices.Contains(n.strangers, a) {
		n.strangers = append(n.strangers, a)
		n.called[a] = key
	}
	for _, other := range n.bound[key] {
		if (other.listening || other.Type == Datagram) && (s.Family == Unix || covers(other.local.IP, other.OnlyIPv6, a.IP)) {
			return other
		}
	}
	return nil
}
