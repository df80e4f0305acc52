// Package unruly holds tests that Heddle cannot simply repeat under control.
package unruly

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func fork() {
	var wg sync.WaitGroup
	wg.Go(func() {})
	wg.Wait()
}

// offline is a resolver that asks nobody. A lookup is outside Heddle's control all the same.
var offline = net.Resolver{PreferGo: true, Dial: func(context.Context, string, string) (net.Conn, error) { return nil, net.ErrClosed }}

func listen(t *testing.T) {
	offline.LookupHost(context.Background(), "socket.invalid") // the socket
	t.Log("listening")
}

var setUp sync.Once

// The controlled run is given up inside Do, which no later call could then enter.
func TestSocket(t *testing.T) { setUp.Do(func() { listen(t) }) }

func TestSocketFails(t *testing.T) {
	listen(t)
	t.Error("a plain failure")
}

func TestMixed(t *testing.T) {
	var listened bool
	t.Run("socket", func(t *testing.T) { listen(t); listened = true })
	t.Run("after", func(t *testing.T) {
		if fork(); !listened {
			t.Error("ran without the subtest before it")
		}
	})
	t.Run("free", func(*testing.T) { fork() })
}

func TestSubprocess(t *testing.T) {
	cmd := exec.Command(os.Args[0], "-test.run=^TestHelper$")
	cmd.Env = []string{"HELPER=1"}
	if out, err := cmd.Output(); err != nil || string(out) != "helped" {
		t.Errorf("helper: %q, %v", out, err)
	}
}

func TestHelper(*testing.T) {
	if os.Getenv("HELPER") != "" {
		fmt.Print("helped")
		os.Exit(0)
	}
}

var registered bool

func TestRepeated(t *testing.T) {
	if registered {
		t.Fatal("registered twice")
	}
	registered = true
	fork()
}

var turn int

func TestEveryThirdRun(t *testing.T) {
	if fork(); turn%3 == 2 {
		t.Error("out of turn")
	}
	turn++
}

var rowHasRun bool

func TestRepeatedRow(t *testing.T) {
	t.Run("once", func(t *testing.T) {
		if fork(); rowHasRun {
			t.Error("ran twice")
		}
		rowHasRun = true
	})
	t.Run("socket", listen)
}

var (
	startWorker sync.Once
	jobs        = make(chan chan bool)
)

// useWorker needs a goroutine that the first call starts for good.
func useWorker() {
	startWorker.Do(func() {
		go func() {
			for done := range jobs {
				close(done)
			}
		}()
	})
	done := make(chan bool)
	jobs <- done
	<-done
}

func TestWorkerFirst(*testing.T)  { useWorker() }
func TestWorkerSecond(*testing.T) { useWorker() }

// The virtual clock does not stamp files.
func TestRealClock(t *testing.T) {
	info, err := os.Stat(t.TempDir())
	if err != nil || time.Since(info.ModTime()).Abs() > time.Minute {
		t.Fatal("the folder is not new")
	}
}

func TestAllocations(t *testing.T) {
	if n := testing.AllocsPerRun(10, func() {}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func TestExit(*testing.T) { os.Exit(3) }

var asked, answered atomic.Bool

func init() {
	go func() {
		for !asked.Load() {
			time.Sleep(10 * time.Millisecond)
		}
		time.Sleep(300 * time.Millisecond)
		answered.Store(true)
	}()
}

// From inside, this looks like a livelock.
func TestSlowOutsider(*testing.T) {
	asked.Store(true)
	for !answered.Load() {
		runtime.Gosched()
	}
}

func Example_socket() {
	offline.LookupHost(context.Background(), "socket.invalid")
	fmt.Println("listened")
	// Output: refused
}

// The first three subtests take too many steps only together, and the last does so alone.
func TestManySteps(t *testing.T) {
	for i, steps := range []int{25_000, 25_000, 25_000, 100_000} {
		t.Run(fmt.Sprint(i), func(*testing.T) {
			var n atomic.Int64
			for range steps {
				n.Add(1)
			}
		})
	}
}
