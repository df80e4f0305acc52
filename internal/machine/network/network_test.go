package network

import (
	"bytes"
	"errors"
	"slices"
	"syscall"
	"testing"

	"pgregory.net/rapid"
)

// What Linux does is in testdata/sockets/conformance. These tests are of what real
// sockets cannot be made to show: the choices, the faults and the strangers.

type host struct {
	choose func(n int) int
	fault  Fault // strikes at its first chance
	now    int64
}

func (h *host) Choose(n int) int { return h.choose(n) }
func (h *host) Now() int64       { return h.now }

func (h *host) Fault(_ *Socket, possible ...Fault) Fault {
	fault := h.fault
	if !slices.Contains(possible, fault) {
		return NoFault
	}
	h.fault = NoFault
	return fault
}

func plainHost() *host { return &host{choose: func(int) int { return 0 }, now: 1} }

type tester interface {
	Helper()
	Fatalf(format string, args ...any)
}

func want(t tester, got, wanted error) {
	t.Helper()
	if !errors.Is(got, wanted) {
		t.Fatalf("got the error %v, want %v", got, wanted)
	}
}

var served = Address{IP: loopback4, Port: 80}

func listen(t tester, n *Network) *Socket {
	l := n.Socket(IPv4, Stream)
	want(t, l.Bind(served), nil)
	want(t, l.Listen(8), nil)
	return l
}

func connect(t tester, h Host) (client, server *Socket) {
	n := New(h)
	l := listen(t, n)
	client = n.Socket(IPv4, Stream)
	want(t, client.Connect(served), nil)
	server, err := l.Accept()
	want(t, err, nil)
	return client, server
}

func send(t tester, s *Socket, text string) {
	t.Helper()
	_, err := s.Send([]byte(text), Route{})
	want(t, err, nil)
}

func receive(t tester, s *Socket, text string, wantErr error) {
	t.Helper()
	p := make([]byte, 64)
	got, err := s.Receive(p, false)
	want(t, err, wantErr)
	if string(p[:got.N]) != text {
		t.Fatalf("received %q, want %q", p[:got.N], text)
	}
}

// A stream keeps its bytes in order. A read is short only by choice, and then ends
// with a segment. Readable and Writable say whether a call would have to wait.
func TestStream(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var choice int
		h := &host{choose: func(n int) int {
			choice = rapid.IntRange(0, n-1).Draw(t, "choice")
			return choice
		}}
		client, server := connect(t, h)
		client.SendBuffer, server.ReceiveBuffer = 5000, 3000
		var sent []byte
		read, segmentEnds := 0, map[int]bool{}
		t.Repeat(map[string]func(*rapid.T){
			"wait": func(*rapid.T) { h.now += flightTime },
			"write": func(t *rapid.T) {
				p := make([]byte, rapid.IntRange(1, 5000).Draw(t, "size"))
				for i := range p {
					p[i] = byte((len(sent) + i) % 251)
				}
				writable := client.Writable()
				n, err := client.Send(p, Route{})
				if n != min(len(p), 8000-len(sent)+read) || writable != (err == nil) {
					t.Fatalf("sent %d of %d, with %v; writable: %v", n, len(p), err, writable)
				}
				for end := 0; end < n; end += segment {
					segmentEnds[len(sent)+end] = true
				}
				sent = append(sent, p[:n]...)
			},
			"read": func(t *rapid.T) {
				p := make([]byte, rapid.IntRange(1, 6000).Draw(t, "size"))
				readable, most := server.Readable(), min(len(p), len(sent)-read)
				choice = 0
				got, err := server.Receive(p, false)
				if readable != (most > 0) || readable != (err == nil) || readable != (got.N > 0) || (got.N == most) != (choice == 0) {
					t.Fatalf("got %d of %d by choice %d, with %v; readable: %v", got.N, most, choice, err, readable)
				}
				if !bytes.Equal(p[:got.N], sent[read:read+got.N]) || got.N < most && !segmentEnds[read+got.N] {
					t.Fatalf("bytes %d to %d are wrong, or end inside a segment", read, read+got.N)
				}
				read += got.N
			},
		})
	})
}

func TestShortReads(t *testing.T) {
	for choice, text := range []string{"abc", "a", "ab"} {
		client, server := connect(t, &host{choose: func(int) int { return choice }})
		for _, letter := range "abc" {
			send(t, client, string(letter))
		}
		receive(t, server, text, nil)
	}
}

func TestRefusal(t *testing.T) {
	n := New(&host{fault: Refusal})
	l := listen(t, n)
	want(t, n.Socket(IPv4, Stream).Connect(served), syscall.ECONNREFUSED)
	_, err := l.Accept()
	want(t, err, syscall.EAGAIN)
	want(t, n.Socket(IPv4, Stream).Connect(served), nil)
}

func TestReset(t *testing.T) {
	h := plainHost()
	client, server := connect(t, h)
	send(t, client, "arrives")
	h.fault = Reset
	send(t, client, "lost")
	receive(t, server, "arrives", nil)
	receive(t, server, "", syscall.ECONNRESET)
	receive(t, client, "", syscall.ECONNRESET)
}

func TestStall(t *testing.T) {
	h := plainHost()
	client, server := connect(t, h)
	h.fault = Stall
	send(t, client, "late")
	client.Close()
	h.now += int64(StallTime) - 1
	receive(t, server, "", syscall.EAGAIN)
	h.now++
	receive(t, server, "late", nil)
	receive(t, server, "", nil)
}

func TestLoss(t *testing.T) {
	n := New(&host{fault: Loss})
	client, server := n.Socket(IPv4, Datagram), n.Socket(IPv4, Datagram)
	want(t, server.Bind(served), nil)
	want(t, client.Connect(served), nil)
	send(t, client, "lost")
	send(t, client, "arrives")
	receive(t, server, "arrives", nil)
}

func TestStrangers(t *testing.T) {
	n := New(plainHost())
	wantStrangers := func(all ...Address) {
		t.Helper()
		if !slices.Equal(n.Strangers(), all) {
			t.Fatalf("the strangers are %v, want %v", n.Strangers(), all)
		}
	}
	want(t, n.Socket(IPv4, Stream).Connect(served), syscall.ECONNREFUSED)
	want(t, n.Socket(IPv4, Datagram).Bind(served), nil) // the ports of UDP are others
	wantStrangers(served)
	listen(t, n).Close()
	want(t, n.Socket(IPv4, Stream).Connect(served), syscall.ECONNREFUSED)
	wantStrangers()

	elsewhere := Address{IP: IPv4Of([4]byte{192, 0, 2, 1}), Port: 80}
	want(t, n.Socket(IPv4, Stream).Connect(elsewhere), Unsupported("dials a server that it did not start (192.0.2.1:80)"))
}

func TestFamilies(t *testing.T) {
	for _, c := range []struct {
		bound    IP
		onlyIPv6 bool
		v4, v6   error
	}{
		{any4, false, nil, syscall.ECONNREFUSED},
		{any6, false, nil, nil},
		{any6, true, syscall.ECONNREFUSED, nil},
		{loopback6, false, syscall.ECONNREFUSED, nil},
	} {
		n := New(plainHost())
		l := n.Socket(IPv6, Stream)
		l.OnlyIPv6 = c.onlyIPv6
		want(t, l.Bind(Address{IP: c.bound, Port: 80}), nil)
		want(t, l.Listen(8), nil)
		want(t, n.Socket(IPv4, Stream).Connect(served), c.v4)
		want(t, n.Socket(IPv6, Stream).Connect(Address{IP: loopback6, Port: 80}), c.v6)
	}
}
