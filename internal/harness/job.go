package harness

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/heddle-go/heddle/internal/search"
)

const (
	// arriveGrace is how much longer than this process a worker may take to reach its check.
	arriveGrace = 20 * time.Second
	// stopGrace is how long a worker has to end once it is asked to. It outlasts the watchdog.
	stopGrace = 15 * time.Second
	// orphanGrace is how long a worker outlives its parent at most.
	orphanGrace = time.Second
	// keptOutput is how much of one line of a worker's output is kept, to say why it died.
	keptOutput = 300
)

// workersFail is true once workers of this binary have failed to reach their check.
var workersFail atomic.Bool

// absentError is the death of a worker that had not reached its check.
type absentError struct{ error }

// allAbsent reports whether workers died, and none of those had reached its check.
func allAbsent(lost []error) bool {
	arrived := func(err error) bool { return !errors.As(err, new(absentError)) }
	return len(lost) > 0 && !slices.ContainsFunc(lost, arrived)
}

// delegation returns a search.Config.Delegate for c, and a function that stops the
// processes that it has started and waits for them, even if the search has stalled.
func (c *Check) delegation() (delegate func(search.Share) search.Job, stopJobs func()) {
	ctx, stopAll := context.WithCancel(context.Background())
	var running sync.RWMutex // each process holds it for reading
	delegate = func(share search.Share) search.Job {
		running.RLock()
		own, stop := context.WithCancel(ctx)
		j := &job{stop: stop, gone: make(chan struct{})}
		go func() {
			defer running.RUnlock()
			j.finish(j.run(c, share, own.Done()))
		}()
		return j
	}
	return delegate, func() {
		stopAll()
		running.Lock() // for good, so that a stalled search that wakes starts no more
	}
}

// job is the search.Job of one worker process.
type job struct {
	arrived atomic.Bool
	stop    func()
	gone    chan struct{} // closed when the process has ended, and the rest is set

	answer   search.Tally
	answered bool
	err      error

	partial  []byte // the line of output that is being written
	lastLine string // the line that says best why it died
	crashed  bool
}

func (j *job) finish(err error) {
	defer close(j.gone)
	if j.answered {
		return // a failure after the check shows in the parent too
	}
	j.err = cmp.Or(err, errors.New("it ended without an answer"))
	if j.lastLine != "" {
		j.err = fmt.Errorf("%w (%s)", j.err, j.lastLine)
	}
	if !j.arrived.Load() {
		j.err = absentError{j.err}
	}
}

func (j *job) run(c *Check, share search.Share, stopped <-chan struct{}) error {
	cmd, err := selfCommand(c.Command.worker)
	if err != nil {
		return err
	}
	task, _ := json.Marshal(assignment{[]byte(c.Test), max(c.Number, 1)}) // neither can fail
	order, _ := json.Marshal(share)
	cmd.Stdout, cmd.Stderr = j, j
	cmd.WaitDelay = orphanGrace
	cmd.Env = append(cmd.Env, workerVariable+"="+string(task))
	orders, err := cmd.StdinPipe()
	if err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	ended := make(chan error, 1)
	go func() { ended <- cmd.Wait() }()
	go func() { // a write fails only if the worker has ended, which Wait reports
		_, _ = orders.Write(append(order, '\n'))
		<-stopped
		_, _ = io.WriteString(orders, "\n")
	}()

	late := time.After(time.Since(startTime) + arriveGrace)
	var overdue <-chan time.Time
	var killed error
	for asked := stopped; ; {
		select {
		case err := <-ended:
			return cmp.Or(killed, err)
		case <-asked:
			asked, overdue = nil, time.After(stopGrace)
		case <-overdue:
			killed = errors.New("it did not stop when asked")
			_ = cmd.Process.Kill()
		case <-late:
			if !j.arrived.Load() {
				killed = errors.New("it took too long")
				_ = cmd.Process.Kill()
			}
		}
	}
}

// Write takes the worker's output.
func (j *job) Write(output []byte) (int, error) {
	for piece := range bytes.Lines(output) {
		j.partial = append(j.partial, piece...)
		if line, whole := bytes.CutSuffix(j.partial, []byte("\n")); whole {
			j.parse(line)
			j.partial = j.partial[:0]
		}
	}
	return len(output), nil
}

func (j *job) parse(line []byte) {
	if _, text, ok := bytes.Cut(line, []byte(answerMark)); ok {
		j.answered = json.Unmarshal(text, &j.answer) == nil
		j.stop() // so that a test that hangs after its check is not waited for
		return
	}
	if bytes.HasSuffix(line, []byte(arrivedMark)) {
		j.arrived.Store(true)
		return
	}
	line = bytes.TrimSpace(line)
	routine := string(line) == "FAIL" || string(line) == "PASS" || bytes.Contains(line[:min(len(line), 5)], []byte("=== "))
	if len(line) > 0 && !j.crashed && !routine {
		j.lastLine = string(line[:min(len(line), keptOutput)])
		j.crashed = bytes.HasPrefix(line, []byte("panic: ")) || bytes.HasPrefix(line, []byte("fatal error: "))
	}
}

func (j *job) Finished() bool {
	select {
	case <-j.gone:
		return true
	default:
		return false
	}
}

func (j *job) Stop() { j.stop() }

func (j *job) Wait() (search.Tally, error) {
	<-j.gone
	return j.answer, j.err
}
