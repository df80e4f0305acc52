package globals

import (
	"flag"
	"os"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
)

func twice(f func()) {
	var wg sync.WaitGroup
	wg.Go(f)
	wg.Go(f)
	wg.Wait()
}

func agree[T comparable](t *testing.T, get func() T) {
	got := make(chan T, 2)
	twice(func() { got <- get() })
	if first := <-got; first != <-got {
		t.Error("there are two")
	}
}

func TestFixedSingleton(t *testing.T) { agree(t, Sound) }
func TestBuggySingleton(t *testing.T) { agree(t, Racy) }

var plain *Config

func TestBuggyPlainSingleton(t *testing.T) {
	agree(t, func() *Config {
		if plain == nil {
			plain = new(Config)
		}
		return plain
	})
}

func register(t *testing.T, add func(*atomic.Int32)) {
	flag.Bool(t.Name(), false, "") // panics the second time
	var n atomic.Int32
	twice(func() { add(&n) })
	if n.Load() != 2 {
		t.Error("lost")
	}
}

func TestFixedRegistry(t *testing.T) { register(t, func(n *atomic.Int32) { n.Add(1) }) }
func TestBuggyRegistry(t *testing.T) { register(t, func(n *atomic.Int32) { n.Store(n.Load() + 1) }) }

type loader struct {
	once            sync.Once
	started, loaded atomic.Bool
}

var early, late loader

func (l *loader) load() {
	l.once.Do(func() {
		l.started.Store(true)
		go func() { time.Sleep(time.Hour) }()
		l.loaded.Store(true)
	})
}

func TestFixedOnce(t *testing.T) {
	agree(t, func() bool { late.load(); return late.loaded.Load() })
}

func TestBuggyOnce(t *testing.T) {
	agree(t, func() bool {
		if !early.started.Load() {
			early.load()
		}
		return early.loaded.Load()
	})
}

var prepared bool

func TestPrepare(*testing.T) { prepared = true }

func TestNeedsTheTestBefore(t *testing.T) {
	if !prepared {
		t.Fatal("not prepared")
	}
	var n atomic.Int32
	twice(func() { n.Add(1) })
}

func TestBuggyVerbose(t *testing.T) {
	var n atomic.Int32
	twice(func() {
		if testing.Verbose() {
			n.Store(n.Load() + 1)
		}
	})
	if n.Load() == 1 {
		t.Error("lost")
	}
}

func TestBuggyUnderALongHorizon(t *testing.T) {
	done := make(chan bool, 1)
	go func() { done <- true }()
	select {
	case <-done:
	case <-time.After(500 * time.Millisecond):
		t.Error("too slow")
	}
}

func TestDies(t *testing.T) {
	if os.Getenv("DIE") == "" {
		t.Skip("only where each schedule has a process")
	}
	var n atomic.Int32
	twice(func() { n.Store(n.Load() + 1) })
	if n.Load() == 1 {
		syscall.Exit(3) // which no hook sees
	}
}

var primed bool

func TestPrime(*testing.T) { primed = true }

func TestBuggyWhenPrimed(t *testing.T) {
	var n atomic.Int32
	go n.Add(1)
	if n.Add(1) == 2 && primed {
		t.Error("overtaken")
	}
}

func TestW1(*testing.T) {
	var n atomic.Int64
	var wg sync.WaitGroup
	for range 3 {
		wg.Go(func() {
			for range 2 {
				n.Store(n.Load() + 1)
			}
		})
	}
	wg.Wait()
}
