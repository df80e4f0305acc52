// Package unmodified checks code that knows nothing of package sched. The tests
// whose names begin with TestRacy are meant to fail.
package unmodified

import (
	"sync"
	"sync/atomic"
	"testing"

	"github.com/puzpuzpuz/xsync/v4"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/sched"
)

func TestSyncMap(t *testing.T) {
	checks.Map(t, func(sched.Scheduler) *sync.Map { return new(sync.Map) })
}

func TestXsync(t *testing.T) {
	checks.Map(t, func(sched.Scheduler) any { return xsync.NewMap[string, int]() })
}

type racySyncMap struct{ sync.Map }

func (m *racySyncMap) LoadOrStore(key, value any) (any, bool) {
	if old, ok := m.Load(key); ok {
		return old, true
	}
	m.Store(key, value)
	return value, false
}

func TestRacySyncMap(t *testing.T) {
	checks.Map(t, func(sched.Scheduler) any { return new(racySyncMap) })
}

type racyXsync struct{ *xsync.Map[int, int] }

func (m racyXsync) LoadAndDelete(key int) (int, bool) {
	value, ok := m.Load(key)
	m.Delete(key)
	return value, ok
}

func TestRacyXsync(t *testing.T) {
	checks.Map(t, func(sched.Scheduler) any { return racyXsync{xsync.NewMap[int, int]()} })
}

type (
	userID  struct{ region, number int } //nolint:unused // Heddle must fill fields that are not exported
	session struct{ Token string }
)

// sessions has types that the check reaches by reflection.
type sessions struct {
	mu  sync.RWMutex
	all map[userID]*session
}

func newSessions(sched.Scheduler) *sessions { return &sessions{all: map[userID]*session{}} }

func (s *sessions) Load(id userID) (*session, bool) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	found, ok := s.all[id]
	return found, ok
}

func (s *sessions) Store(id userID, value *session) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.all[id] = value
}

func (s *sessions) Range(f func(userID, *session) bool) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	for id, value := range s.all {
		if !f(id, value) {
			return
		}
	}
}

func TestSessions(t *testing.T) { checks.Map(t, newSessions, checks.Atomic("Range")) }

func TestRacyWaitingLoad(t *testing.T) { checks.Map(t, newSessions, checks.NeverWaits("Load")) }

type bare map[userID]int

func (m bare) Load(id userID) (value int, ok bool) { value, ok = m[id]; return value, ok }
func (m bare) Store(id userID, value int)          { m[id] = value }

func TestRacyBareMap(t *testing.T) {
	checks.Map(t, func(sched.Scheduler) bare { return bare{} })
}

// forgetful has one method without the lock.
type forgetful struct{ *sessions }

func (f forgetful) Delete(id userID) { delete(f.all, id) }

func TestRacyForgottenLock(t *testing.T) {
	checks.Map(t, func(s sched.Scheduler) forgetful { return forgetful{newSessions(s)} })
}

// A ticket machine counts on plain memory, under whichever lock it is given.
type tickets struct {
	lock sync.Locker
	last int
}

func (m *tickets) Take() int {
	m.lock.Lock()
	defer m.lock.Unlock()
	m.last++
	return m.last
}

func TestTickets(t *testing.T) {
	checks.Object(t, func(sched.Scheduler) *tickets { return &tickets{lock: new(sync.Mutex)} })
}

func TestRacyTickets(t *testing.T) {
	checks.Object(t, func(sched.Scheduler) *tickets { return &tickets{lock: new(sync.RWMutex).RLocker()} })
}

func count(t testing.TB, add func(*atomic.Int64)) {
	var n atomic.Int64
	var group sync.WaitGroup
	for range 2 {
		group.Go(func() {
			t.Log("adding")
			add(&n)
		})
	}
	group.Wait()
	if n.Load() != 2 {
		t.Errorf("the count is %d", n.Load())
	}
}

func TestBody(t *testing.T) {
	checks.Explore(t, func(t testing.TB, _ sched.Scheduler) { count(t, func(n *atomic.Int64) { n.Add(1) }) })
}

func TestRacyBody(t *testing.T) {
	checks.Explore(t, func(t testing.TB, _ sched.Scheduler) { count(t, func(n *atomic.Int64) { n.Store(n.Load() + 1) }) })
}
