package fresh

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"syscall"
	"time"
	"unsafe"
)

// forker is set by the patched runtime, whose _source/runtime/fork_linux.go declares it too.
//
//go:linkname forker heddle.fork
var forker struct {
	// fork stops the world and calls clone, whose result it returns. In the child the
	// world stays stopped, and no goroutine or timer of the parent's ever runs.
	// It returns -1 if a thread is busy in C.
	fork func(clone func() int) int
	thaw func() // starts the world in a child
}

// Copy returns a source whose processes start from the state that this one has
// now, or nil if it cannot be forked.
func Copy(h Handler, patience time.Duration) *Source {
	s := &Source{Patience: patience}
	err := s.connect(func(in, out *os.File) (*os.Process, error) {
		input, output := int(in.Fd()), int(out.Fd())
		ours := [...]int{descriptor(s.server.requests), descriptor(s.server.output), input, output}
		id := forkServer(h, func() {
			_ = syscall.Dup3(input, syscall.Stdin, 0) // these fail only on a descriptor that is not open
			_ = syscall.Dup3(output, syscall.Stdout, 0)
			_ = syscall.Dup3(output, syscall.Stderr, 0)
			for _, fd := range ours {
				_, _, _ = syscall.RawSyscall(syscall.SYS_CLOSE, uintptr(fd), 0, 0)
			}
			_, _ = syscall.Setsid() // see isolate
		})
		if id < 0 {
			return nil, errors.New("the process cannot be forked")
		}
		return os.FindProcess(id)
	})
	if err != nil {
		return nil
	}
	return s
}

// descriptor is f.Fd, but leaves f to the poller.
func descriptor(f *os.File) (fd int) {
	if raw, err := f.SyscallConn(); err == nil {
		_ = raw.Control(func(own uintptr) { fd = int(own) }) // f is open
	}
	return fd
}

// serveWithForks returns only if this process cannot be forked.
func serveWithForks(h Handler) {
	if id := forkServer(h, func() {}); id > 0 {
		if server, err := os.FindProcess(id); err == nil {
			_, _ = server.Wait()
		}
		exit()
	}
}

// forkServer starts a server of one thread, which calls prepare and then forks
// itself for each request. It returns the server's ID, or -1.
func forkServer(h Handler, prepare func()) int {
	if forker.fork == nil {
		return -1
	}
	runtime.GC() // or every fork might do the same collection
	readyFrame, endFrame := appendFrame(nil, ready, nil), appendFrame(nil, ended, make([]byte, 4))
	if id := forker.fork(clone); id != 0 {
		return id
	}
	// The world is stopped, so up to thaw there may be raw system calls only.
	prepare()
	writeRaw(readyFrame)
	for id := clone(); id != 0; id = clone() {
		if id < 0 {
			exit()
		}
		binary.LittleEndian.PutUint32(endFrame[len(endFrame)-4:], waitFor(id))
		if requestsEnded() {
			exit()
		}
		writeRaw(endFrame)
	}
	forker.thaw()
	answerOne(h, answered)
	return 0
}

// clone forks. The child does not outlive its parent.
func clone() int {
	id, _, failure := syscall.RawSyscall6(syscall.SYS_CLONE, uintptr(syscall.SIGCHLD), 0, 0, 0, 0, 0)
	if failure != 0 {
		return -1
	}
	if id == 0 {
		_, _, _ = syscall.RawSyscall(syscall.SYS_PRCTL, syscall.PR_SET_PDEATHSIG, uintptr(syscall.SIGKILL), 0)
	}
	return int(id)
}

func waitFor(id int) (status uint32) {
	for failure := syscall.EINTR; failure == syscall.EINTR; {
		_, _, failure = syscall.RawSyscall6(syscall.SYS_WAIT4, uintptr(id), uintptr(unsafe.Pointer(&status)), 0, 0, 0, 0)
	}
	return status
}

// requestsEnded reports whether the other end of the standard input has been closed.
func requestsEnded() bool {
	var input struct { // a struct pollfd that asks for no event, and so gets only a hang-up
		_      int32
		_, got int16
	}
	var now syscall.Timespec
	_, _, _ = syscall.RawSyscall6(syscall.SYS_PPOLL, uintptr(unsafe.Pointer(&input)), 1, uintptr(unsafe.Pointer(&now)), 0, 0, 0)
	return input.got != 0
}

func writeRaw(frame []byte) {
	_, _, _ = syscall.RawSyscall(syscall.SYS_WRITE, uintptr(syscall.Stdout), uintptr(unsafe.Pointer(&frame[0])), uintptr(len(frame)))
}

// isolate keeps Ctrl-C from a server, which is to end when its parent does, and no sooner.
func isolate(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Pdeathsig: syscall.SIGKILL}
}

// describeEnd puts the text of a frame of the kind ended in words.
func describeEnd(text []byte) string {
	var raw [4]byte
	copy(raw[:], text)
	status := syscall.WaitStatus(binary.LittleEndian.Uint32(raw[:]))
	if status.Signaled() {
		return "signal: " + status.Signal().String()
	}
	return fmt.Sprint("exit status ", status.ExitStatus())
}

// sharedMemory returns zeroed memory that this process shares with its forks, or nil.
func sharedMemory(size int) []byte {
	memory, err := syscall.Mmap(-1, 0, size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_SHARED|syscall.MAP_ANON)
	if err != nil {
		return nil
	}
	return memory
}
