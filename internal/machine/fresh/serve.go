package fresh

import (
	"encoding/binary"
	"os"
	"syscall"
	"time"
)

// A Handler answers a request, in the process that the request has to itself.
type Handler func(request []byte) (answer []byte)

// The ends of a server's pipes.
var requests, frames = os.Stdin, os.Stdout

// HideInput keeps the code under test from reading a server's requests.
func HideInput() {
	if empty, err := os.Open(os.DevNull); err == nil {
		os.Stdin = empty
	}
}

// Serve makes this process, which Start has started, a server. It does not return.
func Serve(h Handler) {
	serveWithForks(h)
	go exitWithParent()
	send(ready, nil)
	answerOne(h, answeredLast)
}

// Refuse ends a process that Start has started, and that cannot serve.
func Refuse(why string) {
	send(refused, []byte(why))
	exit()
}

// Question is for a Handler. It returns the answer of the Listener.
func Question(text []byte) []byte {
	send(question, text)
	return receive()
}

// Note is for a Handler to tell the Listener something that it may not live to answer.
func Note(text []byte) { send(note, text) }

// answerOne does not return.
func answerOne(h Handler, as kind) {
	request := receive()
	send(began, binary.LittleEndian.AppendUint64(nil, uint64(os.Getpid())))
	send(as, h(request))
	exit()
}

// Without its pipes a server is of no use, so send and receive end it.

func send(k kind, text []byte) {
	if _, err := frames.Write(appendFrame(nil, k, text)); err != nil {
		exit()
	}
}

func receive() []byte {
	text, err := readMessage(requests)
	if err != nil {
		exit()
	}
	return text
}

// exit runs no hook of the runtime's, such as the one that writes coverage.
func exit() { syscall.Exit(0) }

func exitWithParent() {
	for parent := os.Getppid(); os.Getppid() == parent; {
		time.Sleep(closeGrace)
	}
	exit()
}
