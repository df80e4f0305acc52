package network

import "time"

// Fault is something that a network may do to a correct program.
type Fault uint8

// The faults. Unix sockets and pipes have none.
const (
	NoFault Fault = iota
	Refusal       // a dial is refused, though there is a listener
	Reset         // a connection is reset at both ends, and the write in progress is lost
	Stall         // nothing arrives at one end of a connection for StallTime
	Loss          // a datagram is lost
)

// StallTime is longer than most timeouts, and shorter than that of go test.
const StallTime = 2 * time.Minute

// StalledUntil returns the time before which nothing arrives at s, or 0 if it is not stalled.
func (s *Socket) StalledUntil() int64 {
	if s.stalledUntil != 0 && s.net.host.Now() >= s.stalledUntil {
		return 0
	}
	return s.stalledUntil
}
