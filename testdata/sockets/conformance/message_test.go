package conformance

import (
	"io"
	"net"
	"path/filepath"
	"syscall"
	"testing"
)

func TestUDP(t *testing.T) {
	server := closing(t, must(net.ListenPacket("udp", "127.0.0.1:0"))).(*net.UDPConn)
	client := closing(t, must(net.Dial("udp", server.LocalAddr().String())))
	for _, text := range []string{"truncated", "", "whole"} {
		write(t, client, text, nil)
	}
	buffer := make([]byte, 5)
	n, _, flags, from, err := server.ReadMsgUDP(buffer, nil)
	if string(buffer[:n]) != "trunc" || flags&syscall.MSG_TRUNC == 0 || from.String() != client.LocalAddr().String() || err != nil {
		t.Errorf("got %q, flags %#x, from %v, %v", buffer[:n], flags, from, err)
	}
	read(t, server, "", nil)
	_, sender, _ := server.ReadFrom(buffer)
	must(server.WriteTo(buffer, sender))
	read(t, client, "whole", nil)

	_, err = client.Write(make([]byte, 65_508))
	wantError(t, err, syscall.EMSGSIZE)
	server.Close()
	write(t, client, "to nobody", nil)
	read(t, client, "", syscall.ECONNREFUSED)
}

func TestUnixDatagrams(t *testing.T) {
	path := filepath.Join(t.TempDir(), "s")
	server := closing(t, must(net.ListenUnixgram("unixgram", &net.UnixAddr{Name: path})))
	client := closing(t, must(net.Dial("unixgram", path)))
	const count = 400 // more than fit
	done := make(chan struct{})
	go func() {
		defer close(done)
		for range count {
			write(t, client, "message", nil)
		}
	}()
	for range count {
		read(t, server, "message", nil)
	}
	<-done
	server.Close()
	write(t, client, "to nobody", syscall.ECONNREFUSED)
}

func TestUnixPackets(t *testing.T) {
	client, server := connect(t, "unixpacket")
	write(t, client, "one", nil)
	write(t, client, "two", nil)
	client.Close()
	read(t, server, "one", nil)
	read(t, server, "two", nil)
	read(t, server, "", io.EOF)
}

func TestPacketInformation(t *testing.T) {
	server := closing(t, must(net.ListenUDP("udp4", nil)))
	must(server.SyscallConn()).Control(func(fd uintptr) {
		wantError(t, syscall.SetsockoptInt(int(fd), syscall.IPPROTO_IPV6, syscall.IPV6_RECVPKTINFO, 1), syscall.ENOPROTOOPT)
		_, err := syscall.GetsockoptInt(int(fd), syscall.IPPROTO_IPV6, syscall.IPV6_RECVPKTINFO)
		wantError(t, err, syscall.EOPNOTSUPP)
		wantError(t, syscall.SetsockoptInt(int(fd), syscall.IPPROTO_IP, syscall.IP_PKTINFO, 1), nil)
	})
	called := &net.UDPAddr{IP: net.IPv4(127, 0, 0, 2), Port: server.LocalAddr().(*net.UDPAddr).Port}
	client := closing(t, must(net.DialUDP("udp4", nil, called)))
	buffer, control := make([]byte, 8), make([]byte, 64)
	for _, c := range []struct{ room, want, flags int }{{8, 0, syscall.MSG_CTRUNC}, {20, 20, syscall.MSG_CTRUNC}, {28, 28, 0}, {64, 32, 0}} {
		write(t, client, "ask", nil)
		_, n, flags, _, err := server.ReadMsgUDP(buffer, control[:c.room])
		if n != c.want || flags != c.flags || err != nil {
			t.Errorf("with room for %d bytes: got %d, flags %#x, %v", c.room, n, flags, err)
		}
	}
	if got := must(syscall.ParseSocketControlMessage(control[:32]))[0].Data; string(got) != "\x01\x00\x00\x00\x7f\x00\x00\x02\x7f\x00\x00\x02" {
		t.Errorf("the information is %x", got)
	}
	// The client takes only what comes from the address that it called.
	from := client.LocalAddr().(*net.UDPAddr)
	must(server.WriteToUDP([]byte("wrong"), from))
	_, _, err := server.WriteMsgUDP([]byte("right"), control[:32], from)
	wantError(t, err, nil)
	read(t, client, "right", nil)
}

func TestPacketInformationOfBothFamilies(t *testing.T) {
	server := closing(t, must(net.ListenUDP("udp", nil)))
	if server.LocalAddr().(*net.UDPAddr).IP.To4() != nil {
		t.Skip("this machine has no IPv6")
	}
	must(server.SyscallConn()).Control(func(fd uintptr) {
		wantError(t, syscall.SetsockoptInt(int(fd), syscall.IPPROTO_IPV6, syscall.IPV6_RECVPKTINFO, 1), nil)
		wantError(t, syscall.SetsockoptInt(int(fd), syscall.IPPROTO_IP, syscall.IP_PKTINFO, 1), nil)
	})
	called := &net.UDPAddr{IP: net.IPv4(127, 0, 0, 2), Port: server.LocalAddr().(*net.UDPAddr).Port}
	client := closing(t, must(net.DialUDP("udp4", nil, called)))
	write(t, client, "ask", nil)
	control := make([]byte, 128)
	_, n, _, from, err := server.ReadMsgUDP(make([]byte, 8), control)
	wantError(t, err, nil)
	got := must(syscall.ParseSocketControlMessage(control[:n]))
	if len(got) != 2 || got[0].Header.Type != syscall.IPV6_PKTINFO || !called.IP.Equal(got[0].Data[:16]) || got[1].Header.Type != syscall.IP_PKTINFO {
		t.Fatalf("the control messages are %+v", got)
	}
	for _, one := range [][]byte{control[:40], control[40:n]} {
		_, _, err = server.WriteMsgUDP([]byte("right"), one, from)
		wantError(t, err, nil)
		read(t, client, "right", nil)
	}
}
