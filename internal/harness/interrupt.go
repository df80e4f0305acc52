package harness

import (
	"fmt"
	"os"
	"os/signal"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/heddle-go/heddle/internal/text"
)

// InterruptedStatus is the exit status after Ctrl-C, as shells have it.
const InterruptedStatus = 130

// leaveGrace is how long the searches of parallel tests have to say how far they got.
const leaveGrace = 2 * time.Second

// unreported counts the searches that watch for an interrupt, or got one and have yet to Leave.
var unreported atomic.Int32

// interruptWatch catches the first Ctrl-C during a search. A second one kills as
// usual, and so does one in the first moments, when there is nothing to report.
type interruptWatch struct {
	mu      sync.Mutex
	signals chan os.Signal
	ended   chan struct{}
	caught  atomic.Bool
}

// interrupted reports whether the search is to end. Its first call starts the watch.
func (w *interruptWatch) interrupted() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.signals == nil {
		w.signals, w.ended = make(chan os.Signal, 1), make(chan struct{})
		unreported.Add(1)
		for _, s := range []os.Signal{os.Interrupt, syscall.SIGTERM} {
			if !signal.Ignored(s) {
				signal.Notify(w.signals, s)
			}
		}
		go func() {
			defer close(w.ended)
			_, caught := <-w.signals
			w.caught.Store(caught)
			signal.Stop(w.signals)
		}()
	}
	return w.caught.Load()
}

// stop ends the watch, and reports whether it caught anything.
func (w *interruptWatch) stop() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.signals == nil {
		return false
	}
	signal.Stop(w.signals)
	close(w.signals)
	<-w.ended
	if !w.caught.Load() {
		unreported.Add(-1)
	}
	return w.caught.Load()
}

// Leave ends a test binary whose search was interrupted. It prints the text
// itself, since package testing would hold it back.
func Leave(test, s string) {
	_, _ = fmt.Fprintf(stdout, "\n%s was interrupted\n%s\n", text.Line(test), s)
	unreported.Add(-1)
	for end := time.Now().Add(leaveGrace); unreported.Load() > 0 && time.Now().Before(end); {
		time.Sleep(10 * time.Millisecond)
	}
	os.Exit(InterruptedStatus)
}
