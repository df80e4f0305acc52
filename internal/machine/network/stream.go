package network

import (
	"syscall"
	"time"
)

const (
	// TCP sends a write in segments, each of which arrives whole. These are Ethernet's.
	segment = 1460
	// flightTime is how long after a write its segments may still be on their way.
	flightTime = int64(time.Millisecond)
	// atomicPipeWrite is the most that goes into a pipe whole or not at all.
	atomicPipeWrite = 4096
)

// byteQueue is the bytes that have been sent to a socket, and are yet to be read.
type byteQueue struct {
	data []byte
	head int // the bytes before it have been read

	// flying has the lengths of the last writes, which may not all have arrived. It
	// may cover bytes that have been read.
	flying   []int
	lastSent int64
}

func (q *byteQueue) len() int { return len(q.data) - q.head }

func (q *byteQueue) push(p []byte) {
	if q.head >= q.len() { // each byte that is moved is paid for by one that was read
		q.data = q.data[:copy(q.data, q.data[q.head:])]
		q.head = 0
	}
	q.data = append(q.data, p...)
}

// inFlight returns after how many of the unread bytes the first and the last segment
// ends, of those that end before limit. Both are 0 if there is none.
func (q *byteQueue) inFlight(limit int) (first, last int) {
	end := q.len()
	for i := len(q.flying) - 1; i >= 0; i-- {
		start := end - q.flying[i] // negative if that write has been read in part
		// The segments of this write start at start+k*segment.
		low := start + (max(1-start, 0)+segment-1)/segment*segment
		if high := min(end, limit); low < high {
			first = low
			last = max(last, low+(high-1-low)/segment*segment)
		}
		if start <= 0 {
			q.flying = q.flying[i:]
			break
		}
		end = start
	}
	return first, last
}

// maxFlying bounds the writes that are on their way at once, and so the work of a read.
const maxFlying = 64

// sendBytes is Send on a stream.
func (s *Socket) sendBytes(p []byte) (int, error) {
	peer, host := s.peer, s.net.host
	if len(p) == 0 {
		return 0, nil
	}
	if peer.closed { // only TCP gets here: it takes the bytes, and is answered with a reset
		s.reset()
		return len(p), nil
	}
	n := min(len(p), s.room())
	if n <= 0 || s.pipe && n < len(p) && len(p) <= atomicPipeWrite {
		s.wanted = min(len(p), atomicPipeWrite)
		return 0, syscall.EAGAIN
	}
	s.net.change(peer)
	if s.tcp() {
		now := host.Now()
		switch host.Fault(s, Reset, Stall) {
		case Reset:
			s.reset()
			peer.reset()
			return n, nil
		case Stall:
			peer.stalledUntil = now + int64(StallTime)
		}
		peer.bytes.fly(n, now)
	}
	peer.bytes.push(p[:n])
	return n, nil
}

// fly notes that a write of n bytes sets out.
func (q *byteQueue) fly(n int, now int64) {
	switch {
	case q.len() == 0 || now-q.lastSent >= flightTime:
		q.flying = q.flying[:0]
	case len(q.flying) == maxFlying:
		q.flying = q.flying[1:]
	}
	q.flying, q.lastSent = append(q.flying, n), now
}

// receiveBytes is Receive on a stream that has bytes. It gets all that fit, or stops
// at the end of the first or the last segment that may be the last to have arrived.
func (s *Socket) receiveBytes(p []byte, peek bool) int {
	q, host := &s.bytes, s.net.host
	n := min(len(p), q.len())
	if first, last := q.inFlight(n); first != 0 && host.Now()-q.lastSent < flightTime {
		ends := []int{n, first, last}
		if first == last {
			ends = ends[:2]
		}
		n = ends[host.Choose(len(ends))]
	}
	copy(p, q.data[q.head:q.head+n])
	if peek {
		q.flying = q.flying[:0] // no later read may get less
		return n
	}
	q.head += n
	s.net.change(s.peer)
	return n
}
