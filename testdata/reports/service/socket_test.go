package service

import (
	"net"
	"testing"
)

func TestHangUp(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	go func() {
		if far, err := listener.Accept(); err == nil {
			far.Close()
		}
	}()
	near, err := net.Dial("tcp", listener.Addr().String())
	if err != nil {
		t.Fatal(err)
	}
	defer near.Close()
	for _, word := range []string{"hello", "world"} {
		if _, err := near.Write([]byte(word)); err != nil {
			t.Fatal(err)
		}
	}
}
