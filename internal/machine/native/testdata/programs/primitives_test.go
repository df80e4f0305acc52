package programs

import (
	"bytes"
	"fmt"
	"io"
	"log"
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// lostUpdate is a program whose two goroutines each add one to a number, which
// only get and set reach. The fixed form holds a lock meanwhile.
func lostUpdate(name string, number func(t *testing.T) (get func() int, set func(int))) program {
	return program{"assertion-" + name, func(t *testing.T, fixed bool) {
		get, set := number(t)
		before := get()
		var shared sync.Mutex
		parallel(2, func(int) {
			locked(pick(fixed, &shared, new(sync.Mutex)), func() { set(get() + 1) })
		})
		want(t, get(), before+2)
	}}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var primitives = []program{
	{"panic-wait-begins-within-a-round", func(t *testing.T, fixed bool) {
		var jobs sync.WaitGroup
		watching := make(chan int)
		parallel(2, func(i int) {
			if i == 0 {
				close(watching)
				jobs.Wait()
				return
			}
			<-watching
			for range pick(fixed, 1, 2) {
				jobs.Add(1)
				jobs.Done()
			}
		})
	}},
	{"panic-log-after-done", func(t *testing.T, fixed bool) {
		done := make(chan int)
		go func() {
			if fixed {
				defer close(done)
			} else {
				close(done)
			}
			t.Logf("stopped")
		}()
		<-done
	}},
	{"panic-output-after-done", func(t *testing.T, fixed bool) {
		out, done := t.Output(), make(chan int, 1)
		go func() {
			done <- 1
			fmt.Fprintln(out, "stopped")
			close(done)
		}()
		if <-done; fixed {
			<-done
		}
	}},
	{"assertion-joined-goroutine-still-counts", func(t *testing.T, fixed bool) {
		before := runtime.NumGoroutine()
		parallel(1, func(int) {})
		if fixed {
			time.Sleep(time.Second)
		}
		want(t, runtime.NumGoroutine(), before)
	}},
	{"assertion-pool-gives-an-older-value", func(t *testing.T, fixed bool) {
		var pool sync.Pool
		pool.Put(pick(fixed, "", "left over")) //nolint:staticcheck // what it allocates does not matter
		pool.Put("")                           //nolint:staticcheck // what it allocates does not matter
		got, _ := pool.Get().(string)
		want(t, got, "")
	}},
	{"panic-pool-misses", func(t *testing.T, fixed bool) {
		pool := sync.Pool{New: pick(fixed, func() any { return "new" }, nil)}
		pool.Put("old") //nolint:staticcheck // what it allocates does not matter
		_ = pool.Get().(string)
	}},
	{"clean-full-pool-never-misses", func(t *testing.T, _ bool) {
		var pool sync.Pool
		for range 100 {
			pool.Put("old") //nolint:staticcheck // what it allocates does not matter
		}
		want(t, pool.Get(), "old")
	}},
	{"assertion-unlock-admits-waiting-readers", func(t *testing.T, fixed bool) {
		var rw sync.RWMutex
		version := 0
		rw.Lock()
		parallel(3, func(i int) {
			if i > 0 {
				locked(rw.RLocker(), func() { want(t, version, 0) })
				return
			}
			if fixed {
				time.Sleep(time.Second) // the readers are waiting by then
			}
			rw.Unlock()
			locked(&rw, func() { version++ })
		})
	}},
	{"assertion-bounded-poll-gives-up-when-sampled", func(t *testing.T, fixed bool) {
		var ready atomic.Bool
		go ready.Store(true)
		for i := 0; i < 30_000 && !ready.Load(); i++ {
			if fixed {
				runtime.Gosched()
			}
		}
		want(t, ready.Load(), true)
	}},

	{"assertion-setenv-after-the-reader-started", func(t *testing.T, fixed bool) {
		if fixed {
			t.Setenv("MODE", "test")
		}
		mode := make(chan string)
		go func() { mode <- os.Getenv("MODE") }()
		t.Setenv("MODE", "test")
		want(t, <-mode, "test")
	}},

	lostUpdate("environment", func(t *testing.T) (func() int, func(int)) {
		t.Setenv("MARKS", "")
		return func() int { return len(os.Getenv("MARKS")) }, func(n int) { os.Setenv("MARKS", strings.Repeat("x", n)) }
	}),
	lostUpdate("level", func(*testing.T) (func() int, func(int)) {
		level := new(slog.LevelVar)
		return func() int { return int(level.Level()) }, func(n int) { level.Set(slog.Level(n)) }
	}),
	lostUpdate("log-flags", func(*testing.T) (func() int, func(int)) {
		logger := log.New(io.Discard, "", 0)
		return logger.Flags, logger.SetFlags
	}),
	lostUpdate("file-times-in-a-root", func(t *testing.T) (func() int, func(int)) {
		root := must(os.OpenRoot(t.TempDir()))
		t.Cleanup(func() { root.Close() })
		set := func(n int) { root.Chtimes(".", time.Time{}, time.Unix(int64(n), 0)) }
		set(1000)
		return func() int { return int(must(root.Stat(".")).ModTime().Unix()) }, set
	}),
	lostUpdate("file-times", func(t *testing.T) (func() int, func(int)) {
		dir := t.TempDir()
		set := func(n int) { os.Chtimes(dir, time.Time{}, time.Unix(int64(n), 0)) }
		set(1000)
		return func() int { return int(must(os.Stat(dir)).ModTime().Unix()) }, set
	}),
	lostUpdate("store-deferred-past-a-library-panic", func(*testing.T) (func() int, func(int)) {
		var n atomic.Int64
		return func() int { return int(n.Load()) }, func(value int) {
			defer func() { _ = recover() }()
			defer n.Store(int64(value))
			new(bytes.Buffer).Truncate(1)
		}
	}),
	lostUpdate("store-through-reflect", func(*testing.T) (func() int, func(int)) {
		n := new(atomic.Int64)
		return func() int { return int(n.Load()) }, func(value int) {
			reflect.ValueOf(n.Store).Call([]reflect.Value{reflect.ValueOf(int64(value))})
		}
	}),

	// The first release took none of these steps and choices but those on n. A test replays a seed of its making.
	{"assertion-among-later-kinds-of-step", func(t *testing.T, fixed bool) {
		var n atomic.Int32
		var pool sync.Pool
		var level slog.LevelVar
		name := filepath.Join(t.TempDir(), "absent")
		parallel(1, func(int) {})
		parallel(2, func(int) {
			for range 2 {
				pool.Put(os.Getenv("HOME")) //nolint:staticcheck // what it allocates does not matter
				level.Set(slog.Level(runtime.NumGoroutine()))
				t.Log(pool.Get() != nil, os.Chmod(name, 0o600) != nil)
				fmt.Print()
			}
			if fixed {
				n.Add(1)
			} else {
				n.Store(n.Load() + 1)
			}
		})
		want(t, n.Load(), 2)
	}},
}

func Example_buggyLine() {
	parallel(2, func(i int) { fmt.Print("worker "); fmt.Println(i) })
	// Unordered output:
	// worker 0
	// worker 1
}

func Example_fixedLine() {
	parallel(2, func(i int) { fmt.Println("worker", i) })
	// Unordered output:
	// worker 0
	// worker 1
}
