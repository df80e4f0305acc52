// The golden reports quote the lines of this file: add to its end.
package service

import (
	"net/http"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"example.com/vault"
)

// Many idle goroutines wait alike, and must not hide the one that the test waits for.
func TestLateTimer(t *testing.T) {
	t.Run("alarm", func(t *testing.T) {
		for range 8 {
			go func() { <-make(chan int) }()
		}
		var clock vault.Clock
		var wg sync.WaitGroup
		started, quit := make(chan bool), make(chan bool)
		wg.Go(func() {
			started <- true
			select {
			case <-clock.Alarm():
			case <-quit:
			}
		})
		<-started
		clock.Advance()
		wg.Wait()
	})
}

type stock struct {
	mu    sync.Mutex
	count int
}

func (s *stock) get() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.count
}

func (s *stock) set(count int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.count = count
}

func (s *stock) sell() {
	left := s.get()
	s.set(left - 1)
}

func TestGetThenSet(t *testing.T) {
	s := &stock{count: 2}
	var wg sync.WaitGroup
	wg.Go(s.sell)
	wg.Go(s.sell)
	wg.Wait()
	if s.get() != 0 {
		t.Error("a sale was lost")
	}
}

func TestDroppedNudge(t *testing.T) {
	ready, nudge, done := make(chan bool), make(chan bool), make(chan bool)
	go func() {
		<-ready
		<-nudge
		close(done)
	}()
	time.Sleep(time.Second)
	close(ready)
	select {
	case nudge <- true:
	default:
	}
	<-done
}

func TestOutlived(t *testing.T) {
	var wg sync.WaitGroup
	wg.Add(1)
	go func() {
		wg.Done()
		t.Log("done")
	}()
	wg.Wait()
}

func TestPoolMiss(t *testing.T) {
	var pool sync.Pool
	var wg sync.WaitGroup
	wg.Go(func() { pool.Put(new(int)) })
	wg.Wait()
	if pool.Get() == nil {
		t.Error("the pool is empty")
	}
}

// The message has the form that assertion libraries give theirs.
func TestLongTrace(t *testing.T) {
	_, file, _, _ := runtime.Caller(0)
	var wg sync.WaitGroup
	wg.Go(func() { t.Log("before") })
	wg.Wait()
	t.Errorf("\n\tTrace:\t%[1]s:1\n\t\t%[1]s:2\n\t\t%[1]s:3\n\tError:\tnot equal\n\t\twant 1\n\t\tgot  2", file)
}

func TestAfterOtherSubtests(t *testing.T) {
	// The last subtest fails only after the others have run. Their steps
	// are in its schedule, but on objects that it does not use.

	answers := ""
	for _, name := range []string{"first", "second", "last"} {
		t.Run(name, func(t *testing.T) {
			answer := make(chan string)
			go func() { answer <- name }()
			time.Sleep(time.Second)
			if answers += <-answer; answers == "firstsecondlast" {
				t.Error("the wrong answer")
			}
		})
	}
}

func TestSenderStuck(t *testing.T) {
	permits, results := make(chan bool, 1), make(chan int)
	permits <- true
	for i := range 2 {
		go func() {
			<-permits
			results <- i
		}()
	}
	<-results
	<-results
}

func TestTwoCallsOfDependency(t *testing.T) {
	var shelf vault.Shelf
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() {
			if shelf.Count() == 0 {
				shelf.Put()
			}
		})
	}
	wg.Wait()
	if shelf.Count() > 1 {
		t.Error("the shelf has two boxes")
	}
}

type lobby struct {
	mu     sync.Mutex
	guests map[string]bool
}

func (l *lobby) enter(_ http.ResponseWriter, r *http.Request) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.guests[r.URL.Path] = true
}

func (l *lobby) shut() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.guests = nil
}

func TestHandlerPanics(t *testing.T) {
	l := &lobby{guests: map[string]bool{}}
	client := serve(t, http.HandlerFunc(l.enter))
	go l.shut()
	response, err := client.Get("http://theatre.test/ann")
	if err != nil {
		t.Fatal(err)
	}
	response.Body.Close()
}

func TestParentOfBugs(t *testing.T) {
	for _, door := range []string{"north", "south"} {
		t.Run(door, func(t *testing.T) {
			t.Parallel()
			var open atomic.Bool
			go open.Store(true)
			if open.Load() {
				t.Error("the door was open")
			}
		})
	}
}
