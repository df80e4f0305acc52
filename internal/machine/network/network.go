// Package network is the sockets and pipes of one run, in memory. It answers as
// Linux does for sockets on loopback that never block: a call that would have to
// wait returns EAGAIN. It knows nothing of goroutines, and its caller does the waiting.
//
// An error is a syscall.Errno, or else Unsupported.
package network

import "slices"

// Host is what a network needs of the run that it belongs to.
type Host interface {
	// Choose returns a number from 0 to n-1. The plain behaviour is always 0.
	Choose(n int) int
	// Fault returns one of the faults that could now strike s, or NoFault.
	Fault(s *Socket, possible ...Fault) Fault
	// Now returns the time in nanoseconds.
	Now() int64
}

// Unsupported is the error of a call that the model has no true answer to. Its
// text says what the program does, as in "listens on 10.0.0.1:80".
type Unsupported string

func (u Unsupported) Error() string { return string(u) }

// Network is a host that has only a loopback interface.
type Network struct {
	host Host

	bound map[name][]*Socket
	// owned has each name that a socket has ever been bound to, and strangers the
	// addresses that were called while their name was not among those.
	owned     map[name]bool
	strangers []Address
	called    map[Address]name // the name of each stranger
	lastPort  int

	changed []*Socket
}

// New returns a network with no sockets.
func New(host Host) *Network {
	return &Network{host: host, bound: map[name][]*Socket{}, owned: map[name]bool{}, called: map[Address]name{}}
}

// TakeChanged returns the other sockets that the last calls have reached, and
// forgets them. The slice is valid until the next call.
func (n *Network) TakeChanged() []*Socket {
	changed := n.changed
	n.changed = n.changed[:0]
	return changed
}

func (n *Network) change(s *Socket) {
	if !slices.Contains(n.changed, s) {
		n.changed = append(n.changed, s)
	}
}

// Strangers returns the addresses that were called, and that no socket has been
// bound to, before or since. Each was refused, though a real host might have a server there.
func (n *Network) Strangers() []Address { return n.strangers }
