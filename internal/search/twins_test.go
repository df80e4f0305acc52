package search_test

import (
	"reflect"
	"runtime"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/search/seed"
	"github.com/heddle-go/heddle/sched"
)

// twins are programs with a bug, and without it when fixed.
var twins = []struct {
	name        string
	kind        engine.Kind
	preemptions int
	build       func(fixed bool) body
}{
	{"lost update", engine.Assertion, 1, counter},
	{"lock order", engine.Deadlock, 1, func(fixed bool) body {
		return func(s sched.Scheduler, _ func(bool, string)) {
			var locks [2]sched.Mutex
			parallel(s, 2, func(i int) {
				if fixed {
					i = 0
				}
				locks[i].Lock(s)
				defer locks[i].Unlock(s)
				locks[1-i].Lock(s)
				defer locks[1-i].Unlock(s)
			})
		}
	}},
	{"recursive read lock", engine.Deadlock, 1, func(fixed bool) body {
		return func(s sched.Scheduler, assert func(bool, string)) {
			var mu sched.RWMutex
			var writing sched.Bool
			parallel(s, 2, func(i int) {
				if i == 0 {
					mu.Lock(s)
					defer mu.Unlock(s)
					writing.Store(s, true)
					writing.Store(s, false)
					return
				}
				mu.RLock(s)
				defer mu.RUnlock(s)
				assert(!writing.Load(s), "a reader beside a writer")
				if !fixed {
					mu.RLock(s)
					mu.RUnlock(s)
				}
			})
		}
	}},
	{"lost wake-up", engine.Deadlock, 1, func(fixed bool) body {
		return func(s sched.Scheduler, _ func(bool, string)) {
			var mu sched.Mutex
			var cond sched.Cond
			var ready sched.Bool
			sched.Go(s, func() {
				if fixed {
					mu.Lock(s)
					defer mu.Unlock(s)
				}
				ready.Store(s, true)
				cond.Signal(s)
			})
			mu.Lock(s)
			defer mu.Unlock(s)
			for !ready.Load(s) {
				cond.Wait(s, &mu)
			}
		}
	}},
	{"spin lock", engine.Assertion, 2, func(fixed bool) body {
		return func(s sched.Scheduler, assert func(bool, string)) {
			var locked sched.Bool
			var inside sched.Int32
			parallel(s, 3, func(int) {
				for fixed && !locked.CompareAndSwap(s, false, true) || !fixed && locked.Load(s) {
				}
				locked.Store(s, true)
				assert(inside.Add(s, 1) == 1, "two holders")
				inside.Add(s, -1)
				locked.Store(s, false)
			})
		}
	}},
	{"spin on a flag that is overwritten", engine.Livelock, 1, func(fixed bool) body {
		return func(s sched.Scheduler, _ func(bool, string)) {
			var done sched.Int32
			parallel(s, 2, func(int) {
				if fixed {
					done.Add(s, 1)
				} else {
					done.Store(s, done.Load(s)+1)
				}
				for done.Load(s) != 2 {
				}
			})
		}
	}},
	{"polling under a lock", engine.Livelock, 1, func(fixed bool) body {
		return func(s sched.Scheduler, _ func(bool, string)) {
			var mu sched.Mutex
			done := 0
			read := func() int {
				mu.Lock(s)
				defer mu.Unlock(s)
				return done
			}
			parallel(s, 2, func(int) {
				seen := read()
				mu.Lock(s)
				if fixed {
					seen = done
				}
				done = seen + 1
				mu.Unlock(s)
				for read() != 2 {
				}
			})
		}
	}},
	{"nil after a check", engine.Panic, 1, func(fixed bool) body {
		return func(s sched.Scheduler, _ func(bool, string)) {
			var p sched.Pointer[int]
			p.Store(s, new(int))
			sched.Go(s, func() {
				defer panic("a second panic, in teardown, must not hide the first")
				new(sched.Parker).Park(s)
			})
			sched.Go(s, func() { p.Store(s, nil) })
			if v := p.Load(s); v != nil {
				if !fixed {
					v = p.Load(s)
				}
				*v++
			}
		}
	}},
	{"worker left parked", engine.Leak, 1, func(fixed bool) body {
		return func(s sched.Scheduler, _ func(bool, string)) {
			var janitor, worker sched.Parker
			var waiting sched.Bool
			sched.Go(s, func() { janitor.Park(s) })
			sched.Go(s, func() {
				if waiting.Swap(s, true) && !fixed {
					return
				}
				worker.Park(s)
				runtime.Goexit()
			})
			if waiting.Load(s) || fixed {
				worker.Unpark(s)
			}
			waiting.Store(s, true)
		}
	}},
}

func TestTwins(t *testing.T) {
	for _, twin := range twins {
		for _, strategy := range search.Strategies() {
			t.Run(twin.name+"/"+strategy, func(t *testing.T) {
				if slow := twin.name == "polling under a lock" || twin.kind == engine.Livelock && strategy != "auto" && strategy != "dpor"; slow && !long() {
					t.Skip("takes millions of steps: set HEDDLE_LONG=1")
				}
				cfg := search.Config{Strategy: strategy, Seed: seed.Number(1), Limit: 50_000, Runs: 300}
				wantClean(t, explore(cfg, twin.build(true)))

				cfg.Runs = 20_000
				found := explore(cfg, twin.build(false))
				wantBug(t, found, twin.kind)
				if twin.kind != engine.Livelock && found.Finding.Preemptions > twin.preemptions {
					t.Errorf("shrunk to %d preemptions, want %d", found.Finding.Preemptions, twin.preemptions)
				}
				if len(found.Seed) > 24 {
					t.Errorf("the seed %s is not short", found.Seed)
				}

				cfg = search.Config{Seed: parse(t, found.Seed), Limit: cfg.Limit}
				again := explore(cfg, twin.build(false))
				wantBug(t, again, twin.kind)
				if again.Schedules != 1 || !reflect.DeepEqual(again.Finding.Case, found.Finding.Case) {
					t.Errorf("the seed failed on schedule %d, want the same case on the first", again.Schedules)
				}

				saved := explore(search.Config{First: []search.Saved{{Name: "file", Case: found.Finding.Case}}, Only: true, Limit: cfg.Limit}, twin.build(false))
				wantBug(t, saved, twin.kind)
				if saved.Schedules != 1 || saved.Finding.From != "file" || saved.Seed != found.Seed {
					t.Errorf("the saved case gave seed %.40s from %q on schedule %d", saved.Seed, saved.Finding.From, saved.Schedules)
				}
			})
		}
	}
}
