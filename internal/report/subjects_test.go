package report_test

import (
	"strings"

	"github.com/heddle-go/heddle/sched"
)

// The golden reports quote the lines of this file: add to its end.

type counter struct {
	mu    sched.Mutex
	value sched.Int64
}

func (c *counter) add(s sched.Scheduler, delta int) int {
	sum := c.value.Load(s) + int64(delta)
	c.value.Store(s, sum)
	return int(sum)
}

func (c *counter) lockedLoad(s sched.Scheduler, _ int) int {
	c.mu.Lock(s)
	defer c.mu.Unlock(s)
	return int(c.value.Load(s))
}

func parallel(s sched.Scheduler, n int, f func(i int)) {
	tasks := make([]sched.Task, n)
	for i := range tasks {
		tasks[i] = sched.Go(s, func() { f(i) })
	}
	for _, task := range tasks {
		task.Join()
	}
}

func adders(goroutines, adds int) body {
	return func(s sched.Scheduler, fail func(string)) {
		var c counter
		parallel(s, goroutines, func(int) {
			for range adds {
				c.add(s, 1)
			}
		})
		if c.value.Load(s) != int64(goroutines*adds) {
			fail("the sum is too small")
		}
	}
}

type account struct{ mu sched.Mutex }

func transfer(s sched.Scheduler, from, to *account) {
	from.mu.Lock(s)
	to.mu.Lock(s)
	to.mu.Unlock(s)
	from.mu.Unlock(s)
}

func ring(n int) body {
	return func(s sched.Scheduler, _ func(string)) {
		accounts := make([]account, n)
		parallel(s, n, func(i int) { transfer(s, &accounts[i], &accounts[(i+1)%n]) })
	}
}

func readsTwice(s sched.Scheduler, _ func(string)) {
	var rw sched.RWMutex
	sched.Go(s, func() {
		rw.Lock(s)
		rw.Unlock(s)
	})
	rw.RLock(s)
	rw.RLock(s)
}

func missesSignal(s sched.Scheduler, _ func(string)) {
	var mu sched.Mutex
	var ready sched.Cond
	sched.Go(s, func() { ready.Signal(s) })
	mu.Lock(s)
	ready.Wait(s, &mu)
}

func forgetsUnlock(s sched.Scheduler, _ func(string)) {
	var mu sched.Mutex
	parallel(s, 20, func(int) { mu.Lock(s) })
}

type config struct{ name string }

func (c *config) describe() string { return c.name }

func usesCleared(s sched.Scheduler, _ func(string)) {
	var current sched.Pointer[config]
	current.Store(s, &config{})
	sched.Go(s, func() { current.Store(s, nil) })
	if current.Load(s) != nil {
		current.Load(s).describe()
	}
}

func spinsForEver(s sched.Scheduler, _ func(string)) {
	var started, done sched.Bool
	sched.Go(s, func() {
		if started.Load(s) {
			done.Store(s, true)
		}
	})
	started.Store(s, true)
	for !done.Load(s) {
		sched.Yield(s)
	}
}

func leavesParked(s sched.Scheduler, _ func(string)) {
	var asleep sched.Bool
	var bed sched.Parker
	sched.Go(s, func() {
		asleep.Store(s, true)
		bed.Park(s)
	})
	if asleep.Load(s) {
		bed.Unpark(s)
	}
}

// The store here replaces another goroutine's on purpose, and loses nothing.
func resets(s sched.Scheduler, fail func(string)) {
	var a, b sched.Int32
	if a.Load(s)+b.Load(s) == 0 {
		sched.Go(s, func() { a.Add(s, 5) }).Join()
		a.Store(s, 0)
	}
	fail("something else is wrong")
}

const hostile = "</script><img src=x onerror=alert(1)>\x1b[2J\n::error::obeyed\n##[error]obeyed\n--- FAIL: TestForged\n$(id) 100% \u202e"

func panicsRudely(s sched.Scheduler, _ func(string)) {
	var 計数器, 旗 sched.Int32
	parallel(s, 2, func(int) {
		計数器.Add(s, 1)
		if !旗.CompareAndSwap(s, 0, 1) {
			panic(hostile + strings.Repeat("長", 5000))
		}
	})
}
