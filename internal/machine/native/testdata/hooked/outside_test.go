package hooked

import (
	"context"
	"fmt"
	"log"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/harness/gotest"
)

func wantAbandoned(t *testing.T, want string, body func()) {
	t.Helper()
	got := explore(t, schedules, body)
	if !strings.HasPrefix(got, "abandoned") || !strings.Contains(got, want) || !strings.Contains(got, "outside_test.go:") {
		t.Errorf("got %q, want it abandoned with %q and a line", got, want)
	}
}

func TestUncontrolled(t *testing.T) {
	gotest.TakeOver()
	timer := time.NewTimer(time.Hour)
	defer timer.Stop()
	offline := net.Resolver{PreferGo: true, Dial: func(context.Context, string, string) (net.Conn, error) { return nil, net.ErrClosed }}
	for want, body := range map[string]func(){
		"looks up":        func() { offline.LookupHost(context.Background(), "heddle.invalid") },
		"process":         func() { exec.Command(os.Args[0], "-test.list=none").Run() },
		"resets a timer":  func() { timer.Reset(time.Hour) },
		"a timer outside": func() { <-timer.C },
	} {
		wantAbandoned(t, want, body)
	}
}

func TestWorkerOutside(t *testing.T) {
	gotest.TakeOver()
	jobs := make(chan chan int, 1)
	var worker sync.WaitGroup
	worker.Go(func() {
		for reply := range jobs {
			reply <- 1
		}
	})
	ask := func() {
		reply := make(chan int)
		jobs <- reply
		<-reply
	}
	wantAbandoned(t, "shares a channel", ask)
	ask() // the worker is unharmed
	close(jobs)
	worker.Wait()
}

func TestPollerOutside(t *testing.T) {
	gotest.TakeOver()
	var mailbox atomic.Pointer[func()]
	var stop atomic.Bool
	var poller sync.WaitGroup
	defer poller.Wait()
	defer stop.Store(true)
	poller.Go(func() {
		for ; !stop.Load(); time.Sleep(ms) {
			if f := mailbox.Swap(nil); f != nil {
				(*f)()
			}
		}
	})
	wantAbandoned(t, "outside it", func() {
		done := make(chan int)
		mailbox.Store(new(func() { close(done) }))
		<-done
	})
	wantAbandoned(t, "outside it", func() {
		var wg sync.WaitGroup
		wg.Add(1)
		mailbox.Store(new(wg.Done))
		wg.Wait()
	})
	globalMutex.Lock()
	defer globalMutex.Unlock()
	wantAbandoned(t, "shares a lock", func() { globalMutex.Lock() })
}

// A goroutine that the set-up of a global starts must outlive the run.
func TestLazyWorker(t *testing.T) {
	gotest.TakeOver()
	numbers := sync.OnceValue(func() chan int {
		c := make(chan int)
		go func() {
			for range c {
			}
		}()
		return c
	})
	wantAbandoned(t, "shares a channel", func() { numbers() <- 1 })
	numbers() <- 1
	close(numbers())
}

func TestStall(t *testing.T) {
	gotest.TakeOver()
	if testing.Short() {
		t.Skip("takes two seconds")
	}
	r, w, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	defer w.Close()
	wantAbandoned(t, "waits for input", func() { r.Read(make([]byte, 1)) })
	got := explore(t, 1, func() { w.Write(make([]byte, 1<<22)) })
	if !strings.Contains(got, "blocked outside the scheduler") || !strings.Contains(got, "outside_test.go:") {
		t.Errorf("got %q", got)
	}
}

func TestFatal(t *testing.T) {
	runTwins(t, []twin{
		{"os.Exit", "panic: os.Exit(3)", func(fixed bool) { go pick(fixed, func(int) {}, os.Exit)(3) }},
		{"nil function", "panic: fatal error: go of nil", func(fixed bool) { go pick(fixed, func() {}, nil)() }},
		{"panic", "panic: boom", func(fixed bool) {
			parallel(1, func(int) {
				if fixed {
					defer func() { check(recover() != nil) }()
				}
				panic("boom")
			})
		}},
	})
}

// lockedWriter takes steps while its caller holds a lock of the standard library's.
type lockedWriter struct{ lines atomic.Int32 }

func (w *lockedWriter) Write(p []byte) (int, error) { w.lines.Add(1); return len(p), nil }

func TestHarmless(t *testing.T) {
	gotest.TakeOver()
	dir := t.TempDir()
	runClean(t, 30, map[string]func(){
		"files": func() {
			parallel(2, func(i int) {
				name := filepath.Join(dir, fmt.Sprint(i))
				check(os.WriteFile(name, []byte("text"), 0o666) == nil)
				text, _ := os.ReadFile(name)
				check(string(text) == "text")
			})
		},
		"logger": func() {
			var w lockedWriter
			logger := log.New(&w, "", log.LstdFlags)
			parallel(3, func(i int) { logger.Print(i) })
			check(w.lines.Load() == 3)
		},
		"garbage": func() {
			parallel(2, func(int) {
				c := make(chan []byte)
				go func() { c <- make([]byte, 1<<20) }()
				<-c
			})
		},
		"garbage made by the engine": func() {
			ping := make(chan int)
			go func() {
				for range ping {
				}
			}()
			for range 3000 {
				ping <- 1
			}
			close(ping)
		},
		"counting goroutines": func() {
			before := runtime.NumGoroutine()
			go time.Sleep(time.Second)
			dump := make([]byte, 1<<16)
			check(runtime.NumGoroutine() == before+1)
			time.Sleep(time.Minute)
			check(runtime.NumGoroutine() == before && !strings.Contains(string(dump[:runtime.Stack(dump, true)]), "\n\ngoroutine "))
		},
	})
}
