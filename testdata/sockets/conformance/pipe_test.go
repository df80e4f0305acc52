package conformance

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
	"syscall"
	"testing"
	"time"
)

func pipe(t *testing.T) (r, w *os.File) {
	r, w, err := os.Pipe()
	wantError(t, err, nil)
	return closing(t, r), closing(t, w)
}

func TestPipe(t *testing.T) {
	r, w := pipe(t)
	write(t, r, "the wrong way", syscall.EBADF)
	read(t, w, "", syscall.EBADF)
	_, err := r.Seek(0, io.SeekStart)
	wantError(t, err, syscall.ESPIPE)
	if mode := must(r.Stat()).Mode(); mode&fs.ModeNamedPipe == 0 {
		t.Errorf("its mode is %v", mode)
	}
	write(t, w, "a", nil)
	write(t, w, "b", nil)
	w.Close()
	read(t, r, "ab", nil)
	read(t, r, "", io.EOF)

	r, w = pipe(t)
	write(t, w, "unread", nil)
	r.Close()
	write(t, w, "refused", syscall.EPIPE)
}

func TestPipeIsBounded(t *testing.T) {
	_, w := pipe(t)
	w.SetWriteDeadline(time.Now().Add(100 * time.Millisecond))
	n, err := w.Write(make([]byte, 100<<10))
	wantError(t, err, os.ErrDeadlineExceeded)
	if n != 64<<10 {
		t.Errorf("%d bytes were taken", n)
	}
}

func TestCloseEndsReadOfPipe(t *testing.T) {
	r, _ := pipe(t)
	var wg sync.WaitGroup
	wg.Go(func() { read(t, r, "", os.ErrClosed) })
	r.Close()
	wg.Wait()
}

func TestBlockingPipe(t *testing.T) {
	r, w := pipe(t)
	fd := int(r.Fd())
	go write(t, w, "raw", nil)
	var buffer [8]byte
	if n, err := syscall.Read(fd, buffer[:]); n != 3 || err != nil {
		t.Errorf("got %d, %v", n, err)
	}
}

func TestCapturedOutput(t *testing.T) {
	r, w := pipe(t)
	stdout := os.Stdout
	os.Stdout = w
	fmt.Print("captured")
	os.Stdout = stdout
	w.Close()
	if got := string(must(io.ReadAll(r))); got != "captured" {
		t.Errorf("got %q", got)
	}
}
