package harness

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/heddle-go/heddle/internal/search"
)

// A worker is this binary, run again so that it goes straight to one check. It is
// a process of its own because tests touch globals. It reads its share from its
// standard input, where one more byte asks it to stop, and the end of the input
// means that its parent is gone. It answers on its standard output, in marked
// lines among whatever the test prints.
const (
	workerVariable = "HEDDLE_WORKER" // an assignment, as JSON
	arrivedMark    = "\x1eheddle worker arrived"
	answerMark     = "\x1eheddle worker answers "
)

// assignment names a worker's check.
type assignment struct {
	Test   []byte // a string would lose what is not UTF-8
	Number int
}

// role is what this process is to do, if it is a worker.
var role struct {
	assignment
	done atomic.Bool
}

func init() {
	if text := os.Getenv(workerVariable); text != "" {
		_ = json.Unmarshal([]byte(text), &role.assignment) // if it is not ours, this is no worker
		_ = os.Unsetenv(workerVariable)                    // nor is a process that the test starts
	}
}

// Worker reports whether this process is a worker, and for which test or subtest.
// A worker is to get to Search for that test by the shortest way, and print nothing.
func Worker() (test string, ok bool) { return string(role.Test), role.Number > 0 }

func (c *Check) workIfAssigned() {
	if c.Test != string(role.Test) || max(c.Number, 1) != role.Number || role.done.Swap(true) {
		return
	}
	// The parent gets Ctrl-C too, and asks for the tally. If it is gone, answering
	// must not kill this process before the test's cleanups.
	signal.Ignore(os.Interrupt, syscall.SIGPIPE)
	orders := bufio.NewReader(stdin)
	var share search.Share
	if line, err := orders.ReadBytes('\n'); err != nil || json.Unmarshal(line, &share) != nil {
		fmt.Fprintln(os.Stderr, "heddle: a worker got no share: unset", workerVariable)
		os.Exit(2)
	}
	_, _ = fmt.Fprintln(stdout, arrivedMark)
	var stopped atomic.Bool
	go func() {
		for _, err := orders.ReadByte(); err == nil; _, err = orders.ReadByte() {
			stopped.Store(true)
		}
		stopped.Store(true)
		time.Sleep(orphanGrace) // for the test's cleanups
		os.Exit(2)
	}()

	cfg := c.configure()
	cfg.Progress = func(search.Progress) bool { return !stopped.Load() }
	var done, answer search.Tally
	if stalled := c.Machine.Supervise(func() { done = search.Work(c.Program, cfg, share) }); stalled != nil {
		answer.Abandoned = stalled
	} else {
		answer = done
		answer.Add(c.counted())
	}
	text, err := json.Marshal(answer)
	if err != nil {
		panic(err)
	}
	_, _ = fmt.Fprintf(stdout, "%s%s\n", answerMark, text)
}
