// Package importer has tests that call package checks beside tests that do not.
package importer

import (
	"sync"
	"sync/atomic"
	"testing"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/sched"
)

type racyMap struct{ sync.Map }

func (m *racyMap) LoadOrStore(key, value any) (any, bool) {
	if found, ok := m.Load(key); ok {
		return found, true
	}
	m.Store(key, value)
	return value, false
}

func TestSyncMap(t *testing.T) {
	checks.Map(t, func(sched.Scheduler) any { return new(sync.Map) })
}

func TestMixed(t *testing.T) {
	t.Run("checks", func(t *testing.T) {
		checks.Map(t, func(sched.Scheduler) any { return new(racyMap) })
	})
	t.Run("unaware", TestUnaware)
}

func TestUnaware(t *testing.T) {
	var n atomic.Int32
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() { n.Store(n.Load() + 1) })
	}
	if wg.Wait(); n.Load() != 2 {
		t.Error("an update was lost")
	}
}
