//go:build amd64 || arm64

package native

import (
	"errors"
	"fmt"
	"syscall"
	"time"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/machine/network"
)

// The files named kernel answer Linux's system calls from the run's network.

const sysPidfdSendSignal = 424

// watchedCalls are those that may matter though their first argument is no descriptor in memory.
var watchedCalls = []uintptr{
	syscall.SYS_SOCKET, syscall.SYS_SOCKETPAIR, syscall.SYS_PIPE2,
	syscall.SYS_KILL, syscall.SYS_TKILL, syscall.SYS_TGKILL, sysPidfdSendSignal,
	syscall.SYS_EPOLL_CTL, syscall.SYS_PPOLL, syscall.SYS_SENDFILE, syscall.SYS_SPLICE,
}

// callNames has the calls that programs are known to make on sockets, and that are not modelled.
var callNames = map[uintptr]string{
	syscall.SYS_EPOLL_CTL: "epoll_ctl", syscall.SYS_PPOLL: "poll", syscall.SYS_SENDFILE: "sendfile", syscall.SYS_SPLICE: "splice",
	syscall.SYS_DUP3: "dup3", syscall.SYS_RECVMMSG: "recvmmsg", syscall.SYS_FCHMOD: "fchmod", syscall.SYS_FCHOWN: "fchown",
}

func installNetwork() {
	for _, trap := range watchedCalls {
		networkHooks.traps[trap] = true
	}
	networkHooks.poll, networkHooks.pipe = onPoll, onPipe
	networkHooks.syscall = onSystemCall
}

// number returns argument i as the 32 bits that the kernel would take.
func (c *systemCall) number(i int) int { return int(int32(c.words[i])) }

// argument returns argument i as a pointer.
func argument[T any](c *systemCall, i int) *T { return (*T)(unsafe.Add(c.pointers[i], c.words[i])) }

// slice returns argument i, whose length is the next argument.
func slice[T any](c *systemCall, i int) []T {
	if first := argument[T](c, i); first != nil {
		return unsafe.Slice(first, c.words[i+1])
	}
	return nil
}

// passOn makes the call for real.
func (c *systemCall) passOn() (int, error) {
	p, w := &c.pointers, &c.words
	result, _, errno := syscall.Syscall6(c.trap, uintptr(p[0])+w[0], uintptr(p[1])+w[1], uintptr(p[2])+w[2],
		uintptr(p[3])+w[3], uintptr(p[4])+w[4], uintptr(p[5])+w[5])
	if errno != 0 {
		return 0, errno
	}
	return int(result), nil
}

func (c *systemCall) unsupported() error {
	name, known := callNames[c.trap]
	if !known {
		name = fmt.Sprint("number ", c.trap)
	}
	return notModelled("the system call " + name)
}

func notModelled(feature string) error {
	return network.Unsupported("uses " + feature + " on a socket or a pipe, which is not modelled")
}

func onSystemCall(g *goroutine, call systemCall) (result, errno uintptr) {
	answer := g.answerWatched
	if inMemory(call.number(0)) {
		answer = g.answer
	}
	n, err := answer(call)
	if err == nil {
		return uintptr(n), 0
	}
	var code syscall.Errno
	if !errors.As(err, &code) {
		g.abandon("the test " + err.Error())
	}
	return ^uintptr(0), uintptr(code)
}

// answerWatched answers one of watchedCalls.
func (g *goroutine) answerWatched(call systemCall) (int, error) {
	c, s := &call, &g.m.sockets
	signal, reachesMemory := 0, false
	switch c.trap {
	case syscall.SYS_SOCKET, syscall.SYS_SOCKETPAIR:
		// Netlink is how package net lists the interfaces.
		if c.number(0) != syscall.AF_NETLINK && g.m.run.SecondEdition() {
			return g.openSocket(c)
		}
	case syscall.SYS_PIPE2:
		if s.pipeIsNext {
			s.pipeIsNext = false
			r, w := s.net.Pipe()
			*argument[[2]int32](c, 0) = [2]int32{int32(s.number(&openFile{Socket: r})), int32(s.number(&openFile{Socket: w}))}
			return 0, nil
		}
	case syscall.SYS_KILL, syscall.SYS_TKILL, sysPidfdSendSignal:
		signal = c.number(1)
	case syscall.SYS_TGKILL:
		signal = c.number(2)
	case syscall.SYS_SENDFILE:
		reachesMemory = inMemory(c.number(1))
	case syscall.SYS_EPOLL_CTL, syscall.SYS_SPLICE:
		reachesMemory = inMemory(c.number(2))
	case syscall.SYS_PPOLL:
		for _, entry := range slice[pollEntry](c, 0) {
			reachesMemory = reachesMemory || inMemory(int(entry.number))
		}
	}
	switch {
	case signal != 0:
		return 0, network.Unsupported("sends a signal")
	case reachesMemory:
		return 0, c.unsupported()
	}
	return c.passOn()
}

const typeFlags = syscall.SOCK_NONBLOCK | syscall.SOCK_CLOEXEC

var (
	families = map[int]network.Family{syscall.AF_INET: network.IPv4, syscall.AF_INET6: network.IPv6, syscall.AF_UNIX: network.Unix}
	types    = map[int]network.Type{syscall.SOCK_STREAM: network.Stream, syscall.SOCK_DGRAM: network.Datagram, syscall.SOCK_SEQPACKET: network.Packet}
	// protocols has the only protocol of IP for each type.
	protocols = map[network.Type]int{network.Stream: syscall.IPPROTO_TCP, network.Datagram: syscall.IPPROTO_UDP}
)

func (g *goroutine) openSocket(c *systemCall) (int, error) {
	family, t, protocol := families[c.number(0)], types[c.number(1)&^typeFlags], c.number(2)
	if family == 0 || t == 0 || family != network.Unix && t == network.Packet || protocol != 0 && protocol != protocols[t] {
		return 0, network.Unsupported(fmt.Sprintf("opens a socket that is not TCP, UDP or Unix (family %d, type %d, protocol %d)",
			c.number(0), c.number(1)&^typeFlags, protocol))
	}
	net := g.network()
	open := func(s *network.Socket) int {
		return g.m.sockets.number(&openFile{Socket: s, nonblocking: c.number(1)&syscall.SOCK_NONBLOCK != 0})
	}
	switch {
	case c.trap == syscall.SYS_SOCKET:
		return open(net.Socket(family, t)), nil
	case family != network.Unix:
		return 0, syscall.EOPNOTSUPP
	}
	a, b := net.Pair(t)
	*argument[[2]int32](c, 3) = [2]int32{int32(open(a)), int32(open(b))}
	return 0, nil
}

// answer answers a call whose first argument is a descriptor in memory.
func (g *goroutine) answer(call systemCall) (int, error) {
	c := &call
	if c.trap == syscall.SYS_CLOSE {
		return 0, g.closeNumber(c.number(0))
	}
	f := *g.slot(c.number(0))
	if f == nil {
		return 0, syscall.EBADF
	}
	switch c.trap {
	case syscall.SYS_READ:
		got, err := g.receive(f, slice[byte](c, 1), 0)
		return got.N, err
	case syscall.SYS_WRITE:
		return g.send(f, slice[byte](c, 1), nil, 0)
	case syscall.SYS_WRITEV:
		return g.send(f, gather(slice[syscall.Iovec](c, 1)), nil, 0)
	case syscall.SYS_FCNTL, syscall.SYS_DUP, syscall.SYS_IOCTL, syscall.SYS_FSTAT:
		return g.control(f, c)
	case syscall.SYS_LSEEK, syscall.SYS_PREAD64, syscall.SYS_PWRITE64:
		return 0, syscall.ESPIPE
	case syscall.SYS_FSYNC, syscall.SYS_FDATASYNC, syscall.SYS_FTRUNCATE:
		return 0, syscall.EINVAL
	}
	return g.answerSocket(f, c)
}

// answerSocket answers the calls that only sockets have.
func (g *goroutine) answerSocket(f *openFile, c *systemCall) (n int, err error) {
	var call func() (int, error)
	switch c.trap {
	case syscall.SYS_BIND:
		call = func() (int, error) { return 0, g.bind(f, slice[byte](c, 1)) }
	case syscall.SYS_LISTEN:
		call = func() (int, error) { return 0, g.listen(f, c.number(1)) }
	case syscall.SYS_CONNECT:
		call = func() (int, error) { return 0, g.connect(f, slice[byte](c, 1)) }
	case syscall.SYS_ACCEPT, syscall.SYS_ACCEPT4:
		call = func() (int, error) { return g.accept(f, c) }
	case syscall.SYS_SHUTDOWN:
		call = func() (int, error) { return 0, g.shutDown(f, c.number(1)) }
	case syscall.SYS_GETSOCKNAME, syscall.SYS_GETPEERNAME:
		call = func() (int, error) { return 0, f.name(c) }
	case syscall.SYS_SETSOCKOPT:
		call = func() (int, error) { return 0, g.setOption(f, c.number(1), c.number(2), slice[byte](c, 3)) }
	case syscall.SYS_GETSOCKOPT:
		call = func() (int, error) { return 0, g.getOption(f, c) }
	case syscall.SYS_RECVFROM:
		call = func() (int, error) { return g.receiveFrom(f, c) }
	case syscall.SYS_SENDTO:
		call = func() (int, error) { return g.send(f, slice[byte](c, 1), slice[byte](c, 4), c.number(3)) }
	case syscall.SYS_RECVMSG:
		call = func() (int, error) { return g.receiveMessage(f, argument[syscall.Msghdr](c, 1), c.number(2)) }
	case syscall.SYS_SENDMSG:
		call = func() (int, error) { return g.sendMessage(f, argument[syscall.Msghdr](c, 1), c.number(2)) }
	default:
		return 0, c.unsupported()
	}
	if pipe, _ := f.IsPipe(); pipe {
		return 0, syscall.ENOTSOCK
	}
	return call()
}

// closeNumber takes no step: the last call to leave a closed descriptor makes it.
func (g *goroutine) closeNumber(number int) error {
	s := &g.m.sockets
	if s.index(number) >= len(s.files) {
		return nil // an earlier run's, which is gone
	}
	slot := g.slot(number)
	f := *slot
	if f == nil {
		return syscall.EBADF
	}
	*slot = nil
	f.numbers--
	if f.numbers == 0 {
		if _, err := f.Remote(); err != nil || f.Type == network.Datagram { // others may find it by its address
			g.m.change(op.SocketClose, unsafe.Pointer(s.net))
		}
		f.Close()
	}
	g.finishCall(op.SocketClose, f)
	return nil
}

// control answers the calls that any descriptor has.
func (g *goroutine) control(f *openFile, c *systemCall) (int, error) {
	pipe, writer := f.IsPipe()
	switch request := c.number(1); {
	case c.trap == syscall.SYS_FSTAT:
		status := syscall.Stat_t{Mode: syscall.S_IFSOCK | 0o777, Nlink: 1, Blksize: 4096}
		if pipe {
			status.Mode = syscall.S_IFIFO | 0o600
		}
		*argument[syscall.Stat_t](c, 1) = status
	case c.trap == syscall.SYS_IOCTL && request == syscall.TIOCINQ:
		g.payFor(op.SocketRead, f.object())
		*argument[int32](c, 2) = int32(f.Buffered())
	case c.trap == syscall.SYS_IOCTL && (request == syscall.TCGETS || request == syscall.TIOCGWINSZ):
		return 0, syscall.ENOTTY
	case c.trap == syscall.SYS_IOCTL:
		return 0, notModelled(fmt.Sprintf("the ioctl %#x", request))
	case c.trap == syscall.SYS_DUP, request == syscall.F_DUPFD, request == syscall.F_DUPFD_CLOEXEC:
		g.finishCall(op.SocketClose, f)
		return g.m.sockets.number(f), nil
	case request == syscall.F_GETFL:
		g.m.lookAt(f.object())
		return f.flags(pipe, writer), nil
	case request == syscall.F_SETFL:
		f.nonblocking = c.number(2)&syscall.O_NONBLOCK != 0
		g.finishCall(op.SocketWrite, f)
	case request == syscall.F_GETFD:
		return syscall.FD_CLOEXEC, nil
	case request != syscall.F_SETFD:
		return 0, notModelled(fmt.Sprint("the fcntl ", request))
	}
	return 0, nil
}

func (f *openFile) flags(pipe, writer bool) int {
	flags := syscall.O_RDWR
	switch {
	case writer:
		flags = syscall.O_WRONLY
	case pipe:
		flags = syscall.O_RDONLY
	}
	if f.nonblocking {
		flags |= syscall.O_NONBLOCK
	}
	return flags
}

// pollEntry is the kernel's struct pollfd.
type pollEntry struct {
	number         int32
	events, result int16
}

// hasInput reports whether a real descriptor can be read, now or within patience.
func hasInput(number int, patience time.Duration) bool {
	const readable = 1
	entry := pollEntry{number: int32(number), events: readable}
	timeout := syscall.NsecToTimespec(int64(patience)) // the kernel counts it down
	for {
		_, _, errno := syscall.Syscall6(syscall.SYS_PPOLL, uintptr(unsafe.Pointer(&entry)), 1, uintptr(unsafe.Pointer(&timeout)), 0, 0, 0)
		if errno != syscall.EINTR {
			return errno != 0 || entry.result != 0
		}
	}
}
