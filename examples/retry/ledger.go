// Package retry is a client that repeats a request when the network fails, and its
// server. It is an example for the setting faults: see docs/network.md.
package retry

import (
	"bufio"
	"fmt"
	"net"
	"sync"
)

// Ledger is a server that adds up deposits. A request is a line with a key and an
// amount, and its answer is the balance.
type Ledger struct {
	mu      sync.Mutex
	balance int
	applied map[string]bool // by key
}

// Serve answers the connections of l until it is closed.
func (s *Ledger) Serve(l net.Listener) {
	for {
		c, err := l.Accept()
		if err != nil {
			return
		}
		go s.answer(c)
	}
}

func (s *Ledger) answer(c net.Conn) {
	defer func() { _ = c.Close() }() // the client sees whatever goes wrong
	line, err := bufio.NewReader(c).ReadString('\n')
	if err != nil {
		return
	}
	var key string
	var amount int
	if _, err := fmt.Sscan(line, &key, &amount); err == nil {
		fmt.Fprintln(c, s.deposit(key, amount))
	}
}

// deposit adds amount, unless it has seen key before, and returns the balance.
func (s *Ledger) deposit(key string, amount int) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.applied == nil {
		s.applied = map[string]bool{}
	}
	if !s.applied[key] {
		s.applied[key] = true
		s.balance += amount
	}
	return s.balance
}
