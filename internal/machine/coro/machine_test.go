package coro_test

import (
	"runtime"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/machine/coro"
	"github.com/heddle-go/heddle/sched"
)

// supervised runs body once for each configuration, and returns the last run.
func supervised(body func(s sched.Scheduler), configs ...engine.Config) (*engine.Run, *engine.Abandoned) {
	m, r := coro.New(), new(engine.Run)
	return r, m.Supervise(func() {
		for _, cfg := range configs {
			r.Begin(cfg)
			m.Execute(r, func() { body(m) })
		}
	})
}

func TestBlockingOutsideTheSchedulerIsNamed(t *testing.T) {
	t.Parallel()
	var line int
	_, why := supervised(func(s sched.Scheduler) {
		never := make(chan struct{})
		sched.Go(s, func() { <-never }).Join()
	}, engine.Config{})
	_, _, line, _ = runtime.Caller(0)
	if why == nil || !strings.Contains(why.Reason, "chan receive") || !strings.HasSuffix(why.File, "machine_test.go") || why.Line != line-2 {
		t.Errorf("got %v, want line %d", why, line-2)
	}
}

func TestPlainGoStatementIsNamed(t *testing.T) {
	r, _ := supervised(func(s sched.Scheduler) {
		done := make(chan struct{})
		go func() {
			new(sched.Int64).Add(s, 1)
			close(done)
		}()
		<-done
	}, engine.Config{})
	if why := r.Abandoned(); why == nil || !strings.Contains(why.Reason, "sched.Go") || !strings.HasSuffix(why.File, "machine_test.go") {
		t.Errorf("got %v", why)
	}
}

// Goroutines that end in every way, in every order, leave no coroutine behind
// and run each deferred call once.
func TestEveryEndingIsCleanedUp(t *testing.T) {
	var configs []engine.Config
	for seed := range uint64(1000) {
		configs = append(configs, engine.Config{Strategy: new(engine.Uniform), Seed: rng.Mix(seed, 0), Script: engine.Schedule{Data: seed}})
	}
	before, started, unwound := runtime.NumGoroutine(), 0, 0
	_, why := supervised(func(s sched.Scheduler) {
		for range sched.Rand(s) % 6 {
			sched.Go(s, func() {
				started++
				defer func() { unwound++ }()
				defer new(sched.Parker).Unpark(s)
				switch sched.Yield(s); sched.Rand(s) % 8 {
				case 0:
					panic("boom")
				case 1:
					runtime.Goexit()
				case 2:
					defer new(sched.Parker).Park(s)
					defer func() { _ = recover() }()
					new(sched.Parker).Park(s)
				}
			})
		}
	}, configs...)
	if after := runtime.NumGoroutine(); why != nil || started < 1000 || unwound != started || after > before+2 {
		t.Errorf("%v: %d started, %d unwound; %d goroutines before, %d after", why, started, unwound, before, after)
	}
}

func TestAStepAllocatesNothing(t *testing.T) {
	m, r := coro.New(), new(engine.Run)
	defer m.Close()
	var n sched.Int64
	var mu sched.Mutex
	work := func() {
		for range 300 {
			mu.Lock(m)
			n.Store(m, n.Load(m)+1)
			mu.Unlock(m)
		}
	}
	body := func() {
		task := sched.Go(m, work)
		work()
		task.Join()
	}
	cfg := engine.Config{Strategy: new(engine.Uniform)}
	if allocs := testing.AllocsPerRun(20, func() { r.Begin(cfg); m.Execute(r, body) }); allocs != 0 || r.Steps < 2400 {
		t.Errorf("%v allocations in %d steps", allocs, r.Steps)
	}
}

func TestUnfairScriptIsNoLivelock(t *testing.T) {
	script := engine.Schedule{Segments: []engine.Segment{{Goroutine: 0, Steps: 1 << 30}}}
	r, _ := supervised(func(s sched.Scheduler) {
		var flag sched.Bool
		sched.Go(s, func() { flag.Store(s, true) })
		for !flag.Load(s) {
		}
	}, engine.Config{Script: script, Limit: 1000})
	if r.Failure() != nil || r.Abandoned() != nil || !r.Diverged {
		t.Errorf("got %v, %v", r.Failure(), r.Abandoned())
	}
}

func TestAnExpiredRunIsCutWithNoVerdict(t *testing.T) {
	for _, busy := range []bool{false, true} {
		var wasQuiet bool
		r, _ := supervised(func(s sched.Scheduler) {
			for n := new(sched.Int64); n.Load(s) >= 0; {
				if busy {
					n.Add(s, 1)
				}
			}
		}, engine.Config{Patience: 100, Expired: func(quiet bool) bool { wasQuiet = quiet; return true }})
		if !r.Cut || r.Steps != 100 || r.Failure() != nil || r.Abandoned() != nil || r.Settled || wasQuiet == busy {
			t.Errorf("busy %v, quiet %v: %+v", busy, wasQuiet, r.Outcome)
		}
	}
}
