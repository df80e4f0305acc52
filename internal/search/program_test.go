package search_test

import (
	"fmt"
	"os"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/machine/coro"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/search/seed"
	"github.com/heddle-go/heddle/sched"
)

// body is a test's program. It calls assert to fail its schedule.
type body func(s sched.Scheduler, assert func(ok bool, what string))

type program struct {
	machine *coro.Machine
	body    body
}

func (p program) Run(r *engine.Run) {
	p.machine.Execute(r, func() {
		p.body(p.machine, func(ok bool, what string) {
			if !ok {
				p.machine.Fail(engine.Assertion, what)
			}
		})
	})
}

func explore(cfg search.Config, b body) search.Result {
	m := coro.New()
	defer m.Close()
	if cfg.Runs == 0 && cfg.Time == 0 {
		cfg.Runs = 2000
	}
	return search.Run(program{m, b}, cfg)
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

func counter(fixed bool) body {
	return func(s sched.Scheduler, assert func(bool, string)) {
		var n sched.Int64
		parallel(s, 3, func(int) {
			for range 2 {
				if fixed {
					n.Add(s, 1)
				} else {
					n.Store(s, n.Load(s)+1)
				}
			}
		})
		assert(n.Load(s) == 6, "lost update")
	}
}

func describe(res search.Result) string {
	text := fmt.Sprintf("%s after %d schedules (%s%v) %q", res.Verdict(), res.Schedules, res.Bounds.String(), res.Reason, res.Notes)
	if res.Finding != nil {
		text += fmt.Sprintf(": %s: %s", res.Finding.Failure.Kind, res.Finding.Failure.Message)
	}
	return text
}

func wantBug(t *testing.T, res search.Result, kind engine.Kind) {
	t.Helper()
	if res.Verdict() != search.Bug || res.Finding.Failure.Kind != kind {
		t.Fatalf("got %s, want a bug of kind %s", describe(res), kind)
	}
}

func wantClean(t *testing.T, res search.Result) {
	t.Helper()
	if res.Verdict() != search.Complete && res.Verdict() != search.Incomplete || len(res.Notes) > 0 {
		t.Fatalf("got %s, want it clean", describe(res))
	}
}

func parse(t *testing.T, text string) seed.Seed {
	t.Helper()
	parsed, err := seed.Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	return parsed
}

func long() bool { return os.Getenv("HEDDLE_LONG") == "1" }
