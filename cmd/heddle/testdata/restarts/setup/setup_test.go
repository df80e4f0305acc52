package setup

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

type order struct {
	careless bool
	taken    chan struct{}
}

var (
	orders  = make(chan order)
	booked  atomic.Int32
	opened  = make(chan struct{})
	counted atomic.Int32
)

func init() {
	go func() {
		for o := range orders {
			if o.careless {
				close(o.taken)
				booked.Add(1)
			} else {
				booked.Add(1)
				close(o.taken)
			}
		}
	}()
}

func TestMain(m *testing.M) {
	fmt.Println("setting up")
	if log := os.Getenv("DATABASE"); log != "" {
		_ = exec.Command("sh", "-c", "echo started >>\"$0\"", log).Run()
	}
	dir, _ := os.MkdirTemp("", "fixtures")
	time.AfterFunc(300*time.Millisecond, func() { close(opened) })
	status := m.Run()
	_ = os.RemoveAll(dir)
	if counted.Load() > 1 {
		fmt.Println("a test ran twice")
		status = 1
	}
	dump := make([]byte, 1<<20)
	if os.Getenv("LOOK") != "" && strings.Contains(string(dump[:runtime.Stack(dump, true)]), "setup.linger") {
		fmt.Println("a goroutine lingers")
		status = 1
	}
	os.Exit(status)
}

func place(t *testing.T, careless bool) {
	before, o := booked.Load(), order{careless, make(chan struct{})}
	orders <- o
	<-o.taken
	if booked.Load() == before {
		t.Error("taken, and not booked")
	}
}

func TestFixedWorker(t *testing.T) { place(t, false) }
func TestBuggyWorker(t *testing.T) { place(t, true) }
func TestFixedOpening(*testing.T)  { <-opened }

func TestCounts(*testing.T) {
	var wg sync.WaitGroup
	wg.Go(func() { counted.Add(1) })
	wg.Wait()
}

func linger(stop chan bool) { <-stop }

func TestLingers(*testing.T) {
	go linger(make(chan bool))
	time.Sleep(20 * time.Millisecond)
}

var winners atomic.Int32

func TestBuggyFirstCall(t *testing.T) {
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() {
			if winners.Load() == 0 {
				winners.Add(1)
			}
		})
	}
	wg.Wait()
	if winners.Load() > 1 {
		t.Error("two winners")
	}
}

var mode atomic.Int32

func use(t *testing.T, own int32, setting *atomic.Int32) {
	t.Parallel()
	setting.Store(own)
	if setting.Load() != own {
		t.Error("the mode has changed")
	}
}

func TestSharedOne(t *testing.T) { use(t, 1, &mode) }
func TestSharedTwo(t *testing.T) { use(t, 2, &mode) }
func TestApartOne(t *testing.T)  { use(t, 1, new(atomic.Int32)) }
func TestApartTwo(t *testing.T)  { use(t, 2, new(atomic.Int32)) }

func nested(t *testing.T, add func(*atomic.Int32)) {
	var n atomic.Int32
	t.Cleanup(func() {
		if n.Load() != 2 {
			t.Error("lost")
		}
	})
	for range 2 {
		t.Run("outer", func(t *testing.T) {
			t.Parallel()
			t.Run("inner", func(*testing.T) { add(&n) })
		})
	}
}

func TestFixedNested(t *testing.T) { nested(t, func(n *atomic.Int32) { n.Add(1) }) }
func TestBuggyNested(t *testing.T) { nested(t, func(n *atomic.Int32) { n.Store(n.Load() + 1) }) }

// A dump, as goleak takes one, must not show the goroutine that ran TestMain as the test's.
func TestFixedDump(t *testing.T) {
	done := make(chan bool)
	go close(done)
	<-done
	dump := make([]byte, 1<<16)
	if all := string(dump[:runtime.Stack(dump, true)]); strings.Contains(all, "testing.(*M).Run") {
		t.Error(all)
	}
}
