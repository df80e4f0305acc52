//go:build amd64 || arm64

package native

import (
	"encoding/binary"
	"slices"
	"syscall"
	"unsafe"

	"github.com/heddle-go/heddle/internal/machine/network"
)

// The only control messages are those of packet information. With them a server of
// UDP learns the address that it was called at, and answers from it, as those of DNS do.

// loopbackIndex is the number of the interface.
const loopbackIndex = 1

var (
	asksInfo4 = optionName{syscall.IPPROTO_IP, syscall.IP_PKTINFO}
	asksInfo6 = optionName{syscall.IPPROTO_IPV6, syscall.IPV6_RECVPKTINFO}
)

// tellDestination gives h the control messages that f asks for, of a datagram that was sent to ip.
func (f *openFile) tellDestination(h *syscall.Msghdr, ip network.IP) {
	room := unsafe.Slice(h.Control, h.Controllen)
	h.Controllen = 0
	asks := func(name optionName) bool {
		return f.Type == network.Datagram && slices.ContainsFunc(f.options, func(o option) bool { return o.name == name && o.value != 0 })
	}
	index := binary.NativeEndian.AppendUint32(nil, loopbackIndex)
	if asks(asksInfo6) {
		putControl(h, room, syscall.IPPROTO_IPV6, syscall.IPV6_PKTINFO, slices.Concat(ip[:], index))
	}
	if asks(asksInfo4) && ip.Is4() {
		putControl(h, room, syscall.IPPROTO_IP, syscall.IP_PKTINFO, slices.Concat(index, ip[12:], ip[12:]))
	}
}

// putControl adds a message to those of h, or as much of it as there is room for.
func putControl(h *syscall.Msghdr, room []byte, level, kind uint32, data []byte) {
	room = room[h.Controllen:]
	length := min(syscall.CmsgLen(len(data)), len(room))
	if length < syscall.CmsgLen(len(data)) {
		h.Flags |= syscall.MSG_CTRUNC
	}
	if length < syscall.SizeofCmsghdr {
		return
	}
	binary.NativeEndian.PutUint64(room, uint64(length))
	binary.NativeEndian.PutUint32(room[8:], level)
	binary.NativeEndian.PutUint32(room[12:], kind)
	copy(room[syscall.SizeofCmsghdr:], data)
	h.Controllen += uint64(min(syscall.CmsgSpace(len(data)), len(room)))
}

// sourceIn returns the address that the control messages of a send on f give as its source, if any.
func (f *openFile) sourceIn(control []byte) (source network.IP, err error) {
	messages, err := syscall.ParseSocketControlMessage(control)
	udp := f.Type == network.Datagram && f.Family != network.Unix
	for _, m := range messages {
		var index []byte
		switch h := m.Header; {
		case !udp:
		case h.Level == syscall.IPPROTO_IP && h.Type == syscall.IP_PKTINFO && len(m.Data) == syscall.SizeofInet4Pktinfo:
			index, source = m.Data, network.IPv4Of([4]byte(m.Data[4:]))
		case h.Level == syscall.IPPROTO_IPV6 && h.Type == syscall.IPV6_PKTINFO && len(m.Data) == syscall.SizeofInet6Pktinfo && f.Family == network.IPv6:
			index, source = m.Data[16:], network.IP(m.Data)
		}
		if index == nil || binary.NativeEndian.Uint32(index) > loopbackIndex {
			return source, notModelled("a control message")
		}
	}
	return source, err
}
