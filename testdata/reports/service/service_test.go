// The bugs of this module are set among goroutines, libraries and loops that have
// nothing to do with them. The golden reports quote its lines: add to its end.
package service

import (
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"example.com/vault"
)

type catalog struct {
	mu     sync.RWMutex
	titles []string
}

func (c *catalog) Len() int {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return len(c.titles)
}

func (c *catalog) Last() string {
	c.mu.RLock()
	defer c.mu.RUnlock()
	return c.titles[c.Len()-1]
}

func (c *catalog) Add(title string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.titles = append(c.titles, title)
}

func TestNestedReadLock(t *testing.T) {
	c := &catalog{titles: []string{"first"}}
	var wg sync.WaitGroup
	wg.Go(func() { c.Last() })
	wg.Go(func() { c.Add("second") })
	wg.Wait()
}

func printer(pages, eject, tray chan int) {
	for {
		select {
		case <-pages:
		case n := <-eject:
			tray <- n
		}
	}
}

func TestStuckPartner(t *testing.T) {
	pages, eject, tray := make(chan int), make(chan int), make(chan int)
	go printer(pages, eject, tray)
	go func() { eject <- 1 }()
	go func() { pages <- 1 }()
}

func TestCycleInDependency(t *testing.T) {
	v := new(vault.Vault)
	go v.Tick()
	var wg sync.WaitGroup
	wg.Go(func() { v.Rotate() })
	wg.Go(func() { v.Review() })
	wg.Wait()
}

func TestFilesInDependency(t *testing.T) {
	j := &vault.Journal{Name: filepath.Join(t.TempDir(), "journal")}
	os.WriteFile(j.Name, nil, 0o600)
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() { j.Append("entry") })
	}
	wg.Wait()
	if lines, _ := os.ReadFile(j.Name); strings.Count(string(lines), "\n") != 2 {
		t.Error("an entry is missing")
	}
}

func TestLostWakeUpBeforePolling(t *testing.T) {
	var queued, sent atomic.Bool
	var attempts atomic.Int32
	wake := make(chan struct{})
	warmUp := func() {
		for range 10 {
			attempts.Add(1)
		}
	}
	go func() {
		warmUp()
		if !queued.Load() {
			<-wake
		}
		sent.Store(true)
	}()
	warmUp()
	queued.Store(true)
	select {
	case wake <- struct{}{}:
	default:
	}
	for start := time.Now(); !sent.Load(); time.Sleep(time.Millisecond) {
		if time.Since(start) > 6*time.Second {
			t.Fatal("the message was never sent")
		}
	}
}

type session struct {
	mu   sync.Mutex
	user *strings.Builder
}

func (s *session) active() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.user != nil
}

func (s *session) greet() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.user.WriteString("hello")
}

func (s *session) logOut() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.user = nil
}

func TestNilUnderLock(t *testing.T) {
	s := &session{user: new(strings.Builder)}
	go s.logOut()
	if s.active() {
		s.greet()
	}
}

type settings struct{ retries int }

func TestNilPointer(t *testing.T) {
	current := &settings{retries: 3}
	var wg sync.WaitGroup
	wg.Go(func() { current = nil })
	if current != nil {
		t.Log(current.retries)
	}
	wg.Wait()
}

type mailer struct{ done chan bool }

func (m *mailer) run() { m.done <- true }

func TestNilChannel(t *testing.T) {
	m := new(mailer)
	go m.run()
	m.done = make(chan bool)
	<-m.done
}
