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
