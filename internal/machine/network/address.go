package network

import (
	"fmt"
	"strings"
)

// Family is a kind of address.
type Family uint8

// The families. A pipe is a pair of Unix sockets that each go one way.
const (
	IPv4 Family = iota + 1
	IPv6
	Unix
)

// IP is an address of IPv6, or one of IPv4 in the form that maps it into IPv6.
type IP [16]byte

// IPv4Of returns the IP for four bytes.
func IPv4Of(b [4]byte) IP { return IP{10: 0xff, 11: 0xff, 12: b[0], 13: b[1], 14: b[2], 15: b[3]} }

var (
	any4, any6           = IPv4Of([4]byte{}), IP{}
	loopback4, loopback6 = IPv4Of([4]byte{127, 0, 0, 1}), IP{15: 1}
)

// Is4 reports whether ip is of IPv4.
func (ip IP) Is4() bool { return [12]byte(ip[:12]) == [12]byte(any4[:12]) }

func (ip IP) wildcard() bool { return ip == any4 || ip == any6 }

func (ip IP) loopback() bool { return ip == loopback6 || ip.Is4() && ip[12] == 127 }

// source returns the address from which the host itself calls ip.
func (ip IP) source() IP {
	if ip.Is4() {
		return loopback4
	}
	return loopback6
}

// Address is that of a socket: an IP and a port, or for a Unix socket a path.
type Address struct {
	IP   IP
	Port int

	// Path starts with @ if it is abstract. Otherwise it names a file, and File
	// tells that from all other files, by whichever path it is reached.
	Path string
	File [2]uint64
}

// String writes a as package net would.
func (a Address) String() string {
	switch ip := a.IP; {
	case a.Path != "":
		return a.Path
	case ip.Is4():
		return fmt.Sprintf("%d.%d.%d.%d:%d", ip[12], ip[13], ip[14], ip[15], a.Port)
	case ip == loopback6:
		return fmt.Sprintf("[::1]:%d", a.Port)
	}
	groups := make([]string, 8)
	for i := range groups {
		groups[i] = fmt.Sprintf("%x", int(a.IP[2*i])<<8|int(a.IP[2*i+1]))
	}
	return fmt.Sprintf("[%s]:%d", strings.Join(groups, ":"), a.Port)
}

// A name is what sockets are found by. Those that share a port differ in their IPs.
type name struct {
	udp      bool
	port     int
	abstract string
	file     [2]uint64
}

func (s *Socket) nameOf(a Address) name {
	switch {
	case s.Family != Unix:
		return name{udp: s.Type == Datagram, port: a.Port}
	case strings.HasPrefix(a.Path, "@"):
		return name{abstract: a.Path}
	}
	return name{file: a.File}
}
