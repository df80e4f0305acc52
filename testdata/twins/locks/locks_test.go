package locks

import (
	"sync"
	"testing"

	"twins/twin"
)

func TestBuggy(t *testing.T) { twin.Run(t, false, pairs) }
func TestFixed(t *testing.T) { twin.Run(t, true, pairs) }

var pairs = []twin.Pair{
	{Name: "assertion-overdraft", Run: overdraft},
	{Name: "deadlock-philosophers", Run: philosophers},
	{Name: "deadlock-nested-read", Run: nestedRead},
	{Name: "assertion-upgrade", Run: upgrade},
	{Name: "panic-unlock-unheld", Run: unlockUnheld},
	{Name: "deadlock-global-locks", Run: globalLocks},
}

// The lock is dropped between the check and the withdrawal.
func overdraft(t *testing.T, fixed bool) {
	var mu sync.Mutex
	balance := 100
	withdraw := func() {
		mu.Lock()
		defer mu.Unlock()
		enough := balance >= 60
		if !fixed {
			mu.Unlock()
			mu.Lock()
		}
		if enough {
			balance -= 60
		}
	}
	twin.Together(withdraw, withdraw)
	if balance < 0 {
		t.Errorf("balance = %d", balance)
	}
}

// Everyone takes the left fork first.
func philosophers(t *testing.T, fixed bool) {
	var forks [4]sync.Mutex
	var diners []func()
	for seat := range forks {
		first, second := seat, (seat+1)%len(forks)
		if fixed {
			first, second = min(first, second), max(first, second)
		}
		diners = append(diners, func() {
			forks[first].Lock()
			forks[second].Lock()
			forks[second].Unlock()
			forks[first].Unlock()
		})
	}
	twin.Together(diners...)
}

// A writer that arrives between two read locks of one goroutine blocks the second.
func nestedRead(t *testing.T, fixed bool) {
	var mu sync.RWMutex
	twin.Together(func() {
		mu.RLock()
		defer mu.RUnlock()
		if !fixed {
			mu.RLock()
			defer mu.RUnlock()
		}
	}, func() {
		mu.Lock()
		defer mu.Unlock()
	})
}

// What was found under the read lock is not looked for again under the write lock.
func upgrade(t *testing.T, fixed bool) {
	var mu sync.RWMutex
	opened := 0
	open := func() {
		mu.RLock()
		missing := opened == 0
		mu.RUnlock()
		mu.Lock()
		defer mu.Unlock()
		if missing && (!fixed || opened == 0) {
			opened++
		}
	}
	twin.Together(open, open)
	if opened != 1 {
		t.Errorf("opened %d times", opened)
	}
}

// The lock is released whether or not TryLock got it.
func unlockUnheld(t *testing.T, fixed bool) {
	var mu sync.Mutex
	poll := func() {
		if mu.TryLock() || !fixed {
			mu.Unlock()
		}
	}
	twin.Together(poll, poll)
}

var registry struct {
	names, ids sync.Mutex
}

// The locks outlive the run that ends with them held.
func globalLocks(t *testing.T, fixed bool) {
	both := func(first, second *sync.Mutex) func() {
		return func() {
			first.Lock()
			defer first.Unlock()
			second.Lock()
			defer second.Unlock()
		}
	}
	other := both(&registry.ids, &registry.names)
	if fixed {
		other = both(&registry.names, &registry.ids)
	}
	twin.Together(both(&registry.names, &registry.ids), other)
}
