// Package objects checks ordinary types with nothing but their constructors. Each
// test has a subtest "correct", and a subtest "racy" that is meant to fail.
package objects

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/leanovate/gopter"
	"github.com/leanovate/gopter/commands"
	"github.com/leanovate/gopter/gen"
	"pgregory.net/rapid"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/sched"
)

func twins[T any](t *testing.T, build func(racy bool) T, options ...checks.Option) {
	t.Run("correct", func(t *testing.T) { checks.Object(t, func(sched.Scheduler) T { return build(false) }, options...) })
	t.Run("racy", func(t *testing.T) { checks.Object(t, func(sched.Scheduler) T { return build(true) }, options...) })
}

type locked struct {
	mu   sync.Mutex
	racy bool
}

func (l *locked) lock() (unlock func()) { l.mu.Lock(); return l.mu.Unlock }

func (l *locked) gap() {
	if l.racy {
		l.mu.Unlock()
		l.mu.Lock()
	}
}

// A store has random tokens, times of creation, and results in the order of a map.
type (
	store struct {
		locked
		users map[string]session
	}
	login struct {
		User  string
		Roles map[string]bool
	}
	session struct {
		login
		Token   string
		Created time.Time
		until   int64
	}
)

func (s *store) Login(_ context.Context, l login, ttl time.Duration, _ ...func(*login)) (session, error) {
	now := time.Now()
	defer s.lock()()
	if s.users[l.User].until > now.UnixNano() {
		return session{}, errors.New("logged in")
	}
	s.gap()
	s.users[l.User] = session{l, rand.Text(), now, now.Add(ttl).UnixNano()}
	return s.users[l.User], nil
}

func (s *store) Sessions() []session     { defer s.lock()(); return slices.Collect(maps.Values(s.users)) }
func (s *store) All() iter.Seq[session]  { return slices.Values(s.Sessions()) }
func (s *store) Expired() <-chan session { return nil }

func (s *store) Evict() (user string) {
	defer s.lock()()
	for user = range s.users {
	}
	delete(s.users, user)
	return user
}

func newStore(racy bool) *store { return &store{locked{racy: racy}, map[string]session{}} }

func TestStore(t *testing.T) { twins(t, newStore) }

func TestStoreWithGenerator(t *testing.T) {
	twins(t, newStore, checks.Generator(rapid.StringMatching(`[a-z]{2,5}@example\.com`)))
}

// A pipe may lose an item when a Take is cancelled.
type pipe struct {
	items chan int
	racy  bool
}

func (p *pipe) Put(ctx context.Context, item int) error {
	select {
	case p.items <- item:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (p *pipe) Take(ctx context.Context) (int, error) {
	select {
	case item := <-p.items:
		if p.racy && ctx.Err() != nil {
			return 0, ctx.Err()
		}
		return item, nil
	case <-ctx.Done():
		return 0, ctx.Err()
	}
}

func TestPipe(t *testing.T) {
	twins(t, func(racy bool) *pipe { return &pipe{make(chan int, 2), racy} })
}

// A gate may sleep through a cancellation.
type gate struct {
	locked
	changed sync.Cond
	free    int
}

func (g *gate) Release() { defer g.lock()(); g.free++; g.changed.Broadcast() }

func (g *gate) Acquire(ctx context.Context) bool {
	defer context.AfterFunc(ctx, func() {
		if !g.racy {
			defer g.lock()()
		}
		g.changed.Broadcast()
	})()
	defer g.lock()()
	for g.free == 0 {
		if ctx.Err() != nil {
			return false
		}
		g.changed.Wait()
	}
	g.free--
	return true
}

func TestGate(t *testing.T) {
	twins(t, func(racy bool) *gate {
		g := &gate{locked: locked{racy: racy}}
		g.changed.L = &g.mu
		return g
	})
}

// An actor may serve a request whose caller has gone.
type actor struct {
	requests chan func(total *int)
	racy     bool
}

func (a *actor) ask(ctx context.Context, f func(total *int) int) (int, error) {
	answer := make(chan int, 1)
	select {
	case a.requests <- func(total *int) { answer <- f(total) }:
	case <-ctx.Done():
		return 0, ctx.Err()
	}
	select {
	case n := <-answer:
		return n, nil
	case <-ctx.Done():
		return 0, ctx.Err()
	}
}

func (a *actor) Add(ctx context.Context, n int) (int, error) {
	add := func(total *int) int { *total += n; return *total }
	total, err := a.ask(ctx, add)
	if err != nil && a.racy { // it may have been served already
		_, _ = a.ask(context.Background(), add)
	}
	return total, err
}

func TestActor(t *testing.T) {
	twins(t, func(racy bool) *actor {
		a := &actor{make(chan func(*int), 4), racy}
		go func() {
			total := 0
			for serve := range a.requests {
				serve(&total)
			}
		}()
		return a
	})
}

func counterSpec(racy bool) commands.Commands {
	add := gen.IntRange(1, 9).Map(func(n int) commands.Command {
		return &commands.ProtoCommand{
			Name: fmt.Sprintf("Add(%d)", n),
			RunFunc: func(system commands.SystemUnderTest) commands.Result {
				total := system.(*atomic.Int64)
				if racy {
					sum := total.Load() + int64(n)
					total.Store(sum)
					return sum
				}
				return total.Add(int64(n))
			},
			NextStateFunc: func(state commands.State) commands.State { return state.(int64) + int64(n) },
			PostConditionFunc: func(state commands.State, result commands.Result) *gopter.PropResult {
				return gopter.NewPropResult(state == result, "the total")
			},
		}
	})
	return &commands.ProtoCommands{
		NewSystemUnderTestFunc: func(commands.State) commands.SystemUnderTest { return new(atomic.Int64) },
		InitialStateGen:        gen.Const(int64(0)),
		GenCommandFunc:         func(commands.State) gopter.Gen { return add },
	}
}

func TestCommands(t *testing.T) {
	t.Run("correct", func(t *testing.T) {
		checks.Commands(t, counterSpec(false))
	})
	t.Run("racy", func(t *testing.T) { checks.Commands(t, counterSpec(true)) })
}
