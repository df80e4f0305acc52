//go:build amd64 || arm64

package native

import (
	"encoding/binary"
	"fmt"
	"slices"
	"syscall"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/machine/network"
)

const (
	soReusePort    = 15
	tcpUserTimeout = 18

	// Linux doubles the size that is asked for a buffer, and keeps it within these bounds.
	leastBuffer, mostBuffer = 4608, 416 << 10
)

// inertOptions has the options that make no difference on loopback, with their defaults.
var inertOptions = map[optionName]int32{
	{syscall.SOL_SOCKET, syscall.SO_KEEPALIVE}:        0,
	{syscall.SOL_SOCKET, syscall.SO_BROADCAST}:        0,
	{syscall.SOL_SOCKET, syscall.SO_PRIORITY}:         0,
	{syscall.IPPROTO_TCP, syscall.TCP_NODELAY}:        0,
	{syscall.IPPROTO_TCP, syscall.TCP_QUICKACK}:       1,
	{syscall.IPPROTO_TCP, syscall.TCP_KEEPIDLE}:       7200,
	{syscall.IPPROTO_TCP, syscall.TCP_KEEPINTVL}:      75,
	{syscall.IPPROTO_TCP, syscall.TCP_KEEPCNT}:        9,
	{syscall.IPPROTO_TCP, tcpUserTimeout}:             0,
	{syscall.IPPROTO_IP, syscall.IP_TOS}:              0,
	{syscall.IPPROTO_IP, syscall.IP_TTL}:              64,
	{syscall.IPPROTO_IPV6, syscall.IPV6_TCLASS}:       0,
	{syscall.IPPROTO_IPV6, syscall.IPV6_UNICAST_HOPS}: 64,
}

// unknownOption returns the error for an option that f lacks or that is not modelled.
func (f *openFile) unknownOption(name optionName) error {
	if f.Family == network.Unix && name.level != syscall.SOL_SOCKET {
		return syscall.EOPNOTSUPP
	}
	if f.Type != network.Stream && name.level == syscall.IPPROTO_TCP {
		return syscall.ENOPROTOOPT
	}
	if _, inert := inertOptions[name]; inert || name == asksInfo4 || name == asksInfo6 {
		return nil
	}
	return notModelled(fmt.Sprintf("the option %d of level %d", name.number, name.level))
}

// flagFor returns where the model keeps an option that is on or off, or nil.
func (f *openFile) flagFor(name optionName) *bool {
	switch name {
	case optionName{syscall.SOL_SOCKET, syscall.SO_REUSEADDR}:
		return &f.ReuseAddress
	case optionName{syscall.SOL_SOCKET, soReusePort}:
		return &f.ReusePort
	case optionName{syscall.IPPROTO_IPV6, syscall.IPV6_V6ONLY}:
		return &f.OnlyIPv6
	}
	return nil
}

// sizeFor returns where the model keeps an option that is the size of a buffer, or nil.
func (f *openFile) sizeFor(name optionName) *int {
	switch name {
	case optionName{syscall.SOL_SOCKET, syscall.SO_SNDBUF}:
		return &f.SendBuffer
	case optionName{syscall.SOL_SOCKET, syscall.SO_RCVBUF}:
		return &f.ReceiveBuffer
	}
	return nil
}

// setOption takes no step: package net sets five options on each connection.
func (g *goroutine) setOption(f *openFile, level, number int, b []byte) error {
	name := optionName{level, number}
	if len(b) < 4 {
		return notModelled(fmt.Sprintf("the option %d of level %d", number, level))
	}
	value := int32(binary.NativeEndian.Uint32(b))
	defer g.finishCall(op.SocketWrite, f)
	switch flag, size := f.flagFor(name), f.sizeFor(name); {
	case f.Family == network.IPv4 && level == syscall.IPPROTO_IPV6:
		return syscall.ENOPROTOOPT
	case flag != nil:
		*flag = value != 0
	case size != nil:
		*size = min(max(2*int(value), leastBuffer), mostBuffer)
		f.Resized()
	case name == optionName{syscall.SOL_SOCKET, syscall.SO_LINGER} && len(b) >= syscall.SizeofLinger:
		f.linger = [8]byte(b)
		seconds := binary.NativeEndian.Uint32(b[4:])
		f.ResetOnClose = value != 0 && seconds == 0 && f.Family != network.Unix
	default:
		if err := f.unknownOption(name); err != nil {
			return err
		}
		f.options = slices.DeleteFunc(f.options, func(o option) bool { return o.name == name })
		f.options = append(f.options, option{name, value})
	}
	return nil
}

func (g *goroutine) getOption(f *openFile, c *systemCall) error {
	defer g.finishCall(op.SocketRead, f)
	name := optionName{c.number(1), c.number(2)}
	result := f.structOption(name)
	if result == nil {
		value, err := f.option(name)
		if err != nil {
			return err
		}
		result = binary.NativeEndian.AppendUint32(nil, uint32(value))
	}
	room := argument[uint32](c, 4)
	store(argument[byte](c, 3), room, result[:min(len(result), int(*room))])
	return nil
}

// structOption returns the value of an option that is a struct, or nil. gRPC reads them all.
func (f *openFile) structOption(name optionName) []byte {
	switch name {
	case optionName{syscall.SOL_SOCKET, syscall.SO_LINGER}:
		return f.linger[:]
	case optionName{syscall.SOL_SOCKET, syscall.SO_RCVTIMEO}, optionName{syscall.SOL_SOCKET, syscall.SO_SNDTIMEO}:
		return make([]byte, unsafe.Sizeof(syscall.Timeval{})) // they cannot be set
	case optionName{syscall.IPPROTO_TCP, syscall.TCP_INFO}:
		if state := f.State(); state != network.NotTCP {
			info := make([]byte, syscall.SizeofTCPInfo) // no delay, no loss
			info[0] = tcpStates[state]
			return info
		}
	}
	return nil
}

// tcpStates has the kernel's numbers.
var tcpStates = map[network.State]byte{network.Established: 1, network.Finished: 5, network.Closed: 7, network.PeerFinished: 8, network.Listening: 10}

// option returns the value of an option that is a number.
func (f *openFile) option(name optionName) (int, error) {
	switch flag, size := f.flagFor(name), f.sizeFor(name); {
	case f.Family == network.IPv4 && name.level == syscall.IPPROTO_IPV6:
		return 0, syscall.EOPNOTSUPP
	case flag != nil:
		return oneIf(*flag), nil
	case size != nil:
		return *size, nil
	case name.level != syscall.SOL_SOCKET:
	case name.number == syscall.SO_ERROR:
		return int(f.TakeError()), nil
	case name.number == syscall.SO_TYPE:
		return keyOf(types, f.Type), nil
	case name.number == syscall.SO_DOMAIN:
		return keyOf(families, f.Family), nil
	case name.number == syscall.SO_PROTOCOL:
		return protocols[f.Type] * oneIf(f.Family != network.Unix), nil
	case name.number == syscall.SO_ACCEPTCONN:
		return oneIf(f.Listening()), nil
	}
	if i := slices.IndexFunc(f.options, func(o option) bool { return o.name == name }); i >= 0 {
		return int(f.options[i].value), nil
	}
	return int(inertOptions[name]), f.unknownOption(name)
}

func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}
