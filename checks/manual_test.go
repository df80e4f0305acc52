package checks_test

import (
	"fmt"
	"testing"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/internal/dev/expect"
	"github.com/heddle-go/heddle/sched"
)

// The samples of docs/checking.md.

type Registry struct {
	s     sched.Scheduler // nil outside tests
	mu    sched.Mutex
	ports map[string]int
}

func NewRegistry(s sched.Scheduler) *Registry {
	return &Registry{s: s, ports: map[string]int{}}
}

func (r *Registry) Load(name string) (int, bool) {
	r.mu.Lock(r.s)
	defer r.mu.Unlock(r.s)
	port, ok := r.ports[name]
	return port, ok
}

func (r *Registry) Store(name string, port int) {
	r.mu.Lock(r.s)
	defer r.mu.Unlock(r.s)
	r.ports[name] = port
}

func TestRegistry(t *testing.T) {
	checks.Map(t, NewRegistry)
}

func TestRegistryWithOwnKeys(t *testing.T) {
	checks.Map(t, NewRegistry,
		checks.Keys(func(n int) string { return fmt.Sprintf("host%d.example", n) }),
		checks.Runs(1000),
	)
}

func TestStoreBesideLoad(t *testing.T) {
	checks.Map(t, NewRegistry,
		checks.Before(checks.Call("Store", 0, 80)),
		checks.Goroutine(checks.Call("Store", 0, 443)),
		checks.Goroutine(checks.Call("Load", 0), checks.Call("Load", 0)),
		checks.After(checks.Call("Load", 0)),
	)
}

func TestLostUpdate(t *testing.T) {
	expect.Failure(t, func(t testing.TB) {
		checks.Explore(t, func(t testing.TB, s sched.Scheduler) {
			var n sched.Int64
			add := func() { n.Store(s, n.Load(s)+1) }
			a, b := sched.Go(s, add), sched.Go(s, add)
			a.Join()
			b.Join()
			if got := n.Load(s); got != 2 {
				t.Errorf("the count is %d, want 2", got)
			}
		})
	}, "the count is 1, want 2")
}
