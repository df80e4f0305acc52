// Package fresh gives each request a process of its own: another of this binary, which
// stands ready, answers once and ends. On Linux those are forks of one that has
// done its set-up. Elsewhere each is started anew.
package fresh

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"sync/atomic"
	"time"
)

// A Source makes the processes. It serves one request at a time.
type Source struct {
	// Patience is how long a process may be silent before it is killed.
	Patience time.Duration

	command func() (*exec.Cmd, error) // nil if the server cannot be started again
	server  *server                   // nil if there is none just now
}

// A server is the process that answers requests, or whose forks do.
type server struct {
	process  *os.Process
	requests *os.File
	output   *os.File
	frames   *frameReader

	working atomic.Int64 // the ID of the fork that has a request, or 0
	silent  atomic.Bool  // it was killed for that
}

// ErrSilent is the error of a process that was killed for saying nothing.
var ErrSilent = errors.New("a goroutine stalled outside the scheduler")

// DiedError is the end of a process that had taken a request, and not answered it.
type DiedError struct {
	How    string // such as "signal: killed"
	Output string // the start of what it printed
}

func (e *DiedError) Error() string { return "the process ended (" + e.How + ")" }

// A Listener is what a process talks to while it works on a request.
type Listener interface {
	Question(text []byte) (answer []byte)
	Note(text []byte)
}

// Start returns a source whose server is what command returns, once that has got to
// Serve. If it calls Refuse instead, the error is its reason.
func Start(command func() (*exec.Cmd, error), patience time.Duration) (*Source, error) {
	s := &Source{Patience: patience, command: command}
	if err := s.restart(); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Source) restart() error {
	if s.command == nil {
		return errors.New("the process that stood ready to run schedules has ended")
	}
	cmd, err := s.command()
	if err != nil {
		return err
	}
	return s.connect(func(in, out *os.File) (*os.Process, error) {
		cmd.Stdin = in
		cmd.Stdout, cmd.Stderr = out, out
		isolate(cmd)
		err := cmd.Start()
		return cmd.Process, err
	})
}

// connect has start make a server that reads in and writes out, and waits until that is ready.
func (s *Source) connect(start func(in, out *os.File) (*os.Process, error)) error {
	in, requests, err := os.Pipe()
	if err != nil {
		return err
	}
	output, out, err := os.Pipe()
	if err != nil {
		closeAll(in, requests)
		return err
	}
	s.server = &server{requests: requests, output: output, frames: newFrameReader(output)}
	s.server.process, err = start(in, out)
	closeAll(in, out)
	if err == nil {
		_, err = s.await(ready, nil)
	}
	if err != nil {
		s.Close()
	}
	return err
}

// Ask has a new process answer request.
func (s *Source) Ask(request []byte, l Listener) ([]byte, error) {
	if s.server == nil {
		if err := s.restart(); err != nil {
			return nil, err
		}
	}
	s.server.working.Store(0)
	s.server.silent.Store(false)
	_ = writeMessage(s.server.requests, request) // if the server has ended, its output says how
	return s.await(answered, l)
}

// await returns the text of the next frame of this kind.
func (s *Source) await(want kind, l Listener) ([]byte, error) {
	server := s.server
	timer := time.AfterFunc(s.Patience, server.killSilent)
	defer timer.Stop()
	for taken := false; ; timer.Reset(s.Patience) {
		k, text, err := server.frames.next()
		switch {
		case err != nil:
			return nil, server.failure(taken, s.stop())
		case k == want:
			return text, nil
		case k == answeredLast:
			s.Close()
			return text, nil
		case k == refused:
			s.Close()
			return nil, errors.New(string(text))
		case k == began && len(text) == 8:
			taken = true
			server.working.Store(int64(binary.LittleEndian.Uint64(text)))
			server.frames.dropOutput()
		case !taken: // the end of the process before
		case k == question:
			_ = writeMessage(server.requests, l.Question(text))
		case k == note:
			l.Note(text)
		case k == ended:
			return nil, server.failure(taken, describeEnd(text))
		}
	}
}

func (s *server) killSilent() {
	s.silent.Store(true)
	victim := s.process
	if id := s.working.Load(); id != 0 {
		if fork, err := os.FindProcess(int(id)); err == nil {
			victim = fork
		}
	}
	_ = victim.Kill() // it may have just ended
}

func (s *server) failure(taken bool, how string) error {
	switch {
	case s.silent.Load():
		return ErrSilent
	case taken:
		return &DiedError{How: how, Output: s.frames.output()}
	}
	return fmt.Errorf("a new process of this binary ended before it got to the tests (%s)", how)
}

// closeGrace is how long a server has to end by itself, once it gets no more requests.
const closeGrace = time.Second

// Close ends the server, and waits for it. S may be nil.
func (s *Source) Close() {
	if s != nil && s.server != nil {
		s.stop()
	}
}

// stop is Close, and says how the server ended.
func (s *Source) stop() (how string) {
	server := s.server
	s.server = nil
	closeAll(server.requests)
	defer closeAll(server.output)
	if server.process == nil {
		return ""
	}
	timer := time.AfterFunc(closeGrace, func() { _ = server.process.Kill() })
	defer timer.Stop()
	state, err := server.process.Wait()
	if err != nil {
		return err.Error()
	}
	return state.String()
}

// closeAll closes pipes, which lose nothing by it.
func closeAll(files ...*os.File) {
	for _, f := range files {
		_ = f.Close()
	}
}
