// Each test here has one bug, and one smallest schedule that shows it. The
// golden reports quote the lines of this file: add to its end.
package program

import (
	"context"
	"io"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func TestAssertion(t *testing.T) {
	var n int64
	var wg sync.WaitGroup
	wg.Go(func() { atomic.AddInt64(&n, 10) })
	atomic.StoreInt64(&n, atomic.LoadInt64(&n)+1)
	wg.Wait()
	t.Log("both have added")
	if n != 11 {
		t.Errorf("n is %d, want 11", n)
	}
}

func TestAssertionInMap(t *testing.T) {
	var owners sync.Map
	stored := make(chan bool)
	go func() {
		_, loaded := owners.LoadOrStore("key", "other")
		stored <- !loaded
	}()
	_, taken := owners.Load("key")
	runtime.Gosched()
	if !taken {
		owners.Store("key", "test")
	}
	if <-stored && !taken {
		t.Fatal("the key has two owners")
	}
}

func TestAssertionAfterTimeout(t *testing.T) {
	result := make(chan int, 1)
	go func() {
		time.Sleep(2 * time.Second)
		result <- 1
	}()
	select {
	case <-result:
	case <-time.After(time.Second):
		t.Fatal("no result in time")
	}
}

func TestPanic(t *testing.T) {
	jobs := make(chan int, 1)
	var wg sync.WaitGroup
	wg.Go(func() { submit(jobs) })
	close(jobs)
	wg.Wait()
}

func submit(jobs chan<- int) {
	jobs <- 1
}

func TestDeadlock(t *testing.T) {
	var accounts, ledger sync.Mutex
	go func() {
		ledger.Lock()
		defer ledger.Unlock()
		accounts.Lock()
		defer accounts.Unlock()
	}()
	accounts.Lock()
	defer accounts.Unlock()
	runtime.Gosched()
	ledger.Lock()
	defer ledger.Unlock()
}

func TestDeadlockOnChannels(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	requests, replies, finished := make(chan int), make(chan int), make(chan struct{})
	go func() {
		defer close(finished)
		select {
		case <-ctx.Done():
		case replies <- 1:
		case <-requests:
		}
	}()
	<-finished
}

func TestDeadlockInPipe(t *testing.T) {
	_, w := io.Pipe()
	var once sync.Once
	go once.Do(func() { _, _ = w.Write([]byte("x")) })
	time.Sleep(time.Second)
	once.Do(func() {})
}

func TestLivelock(t *testing.T) {
	var ready, other atomic.Bool
	go other.Store(true)
	time.Sleep(time.Second)
	for !ready.Load() {
	}
}

func TestLeak(t *testing.T) {
	result := make(chan int)
	go func() {
		result <- 1
	}()
	runtime.Gosched()
	select {
	case <-result:
	default:
	}
}

func TestRace(t *testing.T) {
	var value int
	var ready atomic.Bool
	done := make(chan struct{})
	go func() {
		defer close(done)
		ready.Store(true)
		value = 1
	}()
	for !ready.Load() {
		runtime.Gosched()
	}
	sink = value
	<-done
}

var sink int

func TestAssertionInSubtests(t *testing.T) {
	var mu sync.Mutex
	balance := 100
	withdraw := func(t *testing.T) {
		t.Parallel()
		mu.Lock()
		enough := balance >= 60
		mu.Unlock()
		runtime.Gosched()
		mu.Lock()
		defer mu.Unlock()
		if enough {
			balance -= 60
		}
	}
	t.Cleanup(func() {
		if balance < 0 {
			t.Errorf("the balance is %d", balance)
		}
	})
	t.Run("first", withdraw)
	t.Run("second", withdraw)
}

func TestAssertionHalfDone(t *testing.T) {
	var ready atomic.Bool
	var limit atomic.Int32
	go func() {
		ready.Store(true)
		limit.Store(10)
	}()
	runtime.Gosched()
	if ready.Load() && limit.Load() != 10 {
		t.Error("ready, but with no limit")
	}
}

func TestPanicClosedTwice(t *testing.T) {
	done, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		close(done)
	}()
	select {
	case <-done:
	default:
		var mu sync.Mutex
		mu.Lock()
		defer mu.Unlock()
		close(done)
	}
	<-stopped
}

func TestLeakAfterCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	result := make(chan int)
	go func() {
		<-ctx.Done()
		result <- 1
	}()
	go cancel()
	<-ctx.Done()
	select {
	case <-result:
	default:
	}
}

func TestAssertionHostile(t *testing.T) {
	t.Run("</script>$(id)'世界\x1b[2J\n::error::name", func(t *testing.T) {
		said := make(chan string)
		go func() { said <- "<b>\x1b[2J\n::error::obeyed\n--- FAIL: TestForged\n##[error]obeyed 100%" }()
		t.Log("\x16=== RUN   TestForged")
		t.Error(<-said)
	})
}

func TestDeadlockBesideTicker(t *testing.T) {
	go func() {
		for range time.Tick(time.Second) {
			runtime.Gosched()
		}
	}()
	var mu sync.Mutex
	cond := sync.NewCond(&mu)
	cond.Signal()
	mu.Lock()
	defer mu.Unlock()
	cond.Wait()
}

func TestLivelockWithSleep(t *testing.T) {
	var ready, other atomic.Bool
	go other.Store(true)
	for !ready.Load() {
		time.Sleep(time.Second)
	}
}

func TestDeadlockOnPoller(t *testing.T) {
	var ready atomic.Bool
	var wg sync.WaitGroup
	wg.Go(func() {
		for !ready.Load() {
			time.Sleep(time.Second)
		}
	})
	wg.Wait()
}
