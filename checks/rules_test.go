package checks_test

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"testing"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/internal/dev/expect"
	"github.com/heddle-go/heddle/model"
	"github.com/heddle-go/heddle/sched"
)

// A permits holds one permit at first. With its gap, a wait that is cancelled late keeps one.
type permits struct {
	s     sched.Scheduler
	gap   bool
	taken sched.Bool
}

func (p *permits) Release() { p.taken.Store(p.s, false) }

func (p *permits) Acquire(ctx context.Context) error {
	for !p.taken.CompareAndSwap(p.s, false, true) {
		if err := ctx.Err(); err != nil {
			return err
		}
		sched.Yield(p.s)
	}
	if p.gap {
		return ctx.Err()
	}
	return nil
}

// A ledger moves money. With its gap, it may give up half way.
type ledger struct {
	locked
	from, to int
}

func (l *ledger) Balances() (int, int) { defer l.lock()(); return l.from, l.to }

func (l *ledger) Move(ctx context.Context, amount int) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	defer l.lock()()
	l.from -= amount
	if l.gap && ctx.Err() != nil {
		return ctx.Err()
	}
	l.to += amount
	return ctx.Err() // it has happened, though the caller cannot tell
}

// An eagerCounter counts even if it is cancelled. With its gap, it then counts twice.
type eagerCounter struct {
	word
	gap bool
}

func (c *eagerCounter) Inc(ctx context.Context, s sched.Scheduler) error {
	c.Add(s, 1)
	err := ctx.Err()
	if err != nil && c.gap {
		c.Add(s, 1)
	}
	return err
}

// A deafGate hears of a cancellation only until it has been released once.
type deafGate struct {
	permits
	deaf, released bool
}

func (g *deafGate) Release() { g.released = true; g.permits.Release() }

func (g *deafGate) Acquire(ctx context.Context) error {
	if g.deaf && g.released {
		ctx = context.Background()
	}
	return g.permits.Acquire(ctx)
}

func TestCancelledCalls(t *testing.T) {
	t.Run("a wait leaves no trace", func(t *testing.T) {
		gapped(t, func(s sched.Scheduler, gap bool) *permits { return &permits{s: s, gap: gap} }, `checks.Call("Acquire/cancelled")`)
	})
	t.Run("a wait ends", func(t *testing.T) {
		gapped(t, func(s sched.Scheduler, deaf bool) *deafGate {
			return &deafGate{permits: permits{s: s}, deaf: deaf}
		},
			"though its context has been cancelled")
	})
	t.Run("all or nothing", func(t *testing.T) {
		gapped(t, func(s sched.Scheduler, gap bool) *ledger { return &ledger{locked: locked{s: s, gap: gap}} }, "must happen in full or not at all")
	})
	t.Run("by a spec", func(t *testing.T) {
		gapped(t, func(_ sched.Scheduler, gap bool) *eagerCounter { return &eagerCounter{gap: gap} }, "Inc(cancelledCtx)",
			checks.Spec(model.Counter()), checks.Without("Store", "Swap", "CompareAndSwap"))
	})
	t.Run("a fixed scenario", func(t *testing.T) {
		said := gapped(t, func(s sched.Scheduler, gap bool) *ledger { return &ledger{locked: locked{s: s, gap: gap}} }, "not linearizable",
			checks.Goroutine(checks.Call("Move/cancelled", 1)), checks.After(checks.Call("Balances")))
		mustSay(t, said, "heddle: complete")
	})
}

// A diary keeps a count that no method shows.
type diary struct {
	locked
	entries []int
	count   int
}

func (d *diary) Write(entry int) {
	defer d.lock()()
	n := d.count
	d.pause()
	d.entries, d.count = append(d.entries, entry), n+1
}

func newDiary(s sched.Scheduler, gap bool) *diary { return &diary{locked: locked{s: s, gap: gap}} }

func (d *diary) counted() error {
	if d.count != len(d.entries) {
		return fmt.Errorf("%d counted of %d", d.count, len(d.entries))
	}
	return nil
}

// A countingRegistry counts its names, and with its gap may count one twice.
type countingRegistry struct {
	*Registry
	gap   bool
	names sched.Int64
}

func (r *countingRegistry) Store(name string, port int) {
	_, had := r.Load(name)
	r.mu.Lock(r.s)
	defer r.mu.Unlock(r.s)
	if !r.gap {
		_, had = r.ports[name]
	}
	if !had {
		r.names.Add(r.s, 1)
	}
	r.ports[name] = port
}

func TestInvariant(t *testing.T) {
	gapped(t, newDiary, "does not hold once all calls have returned", checks.Invariant((*diary).counted))

	counts := checks.Invariant(func(r *countingRegistry) error {
		if int(r.names.Load(r.s)) != len(r.ports) {
			return errors.New("miscounted")
		}
		return nil
	})
	registry := func(gap bool) func(sched.Scheduler) any {
		return func(s sched.Scheduler) any { return &countingRegistry{Registry: NewRegistry(s), gap: gap} }
	}
	checks.Map(t, registry(false), counts, checks.Runs(500))
	expect.Failure(t, func(t testing.TB) { checks.Map(t, registry(true), counts) }, "the invariant at rules_test.go:", "miscounted")
}

// A ring is for one producer and one consumer. With its gap it publishes a value too early.
type ring struct {
	s          sched.Scheduler
	gap        bool
	head, tail sched.Int64
	slots      [32]sched.Int64
	closed     sched.Bool
}

func (r *ring) Push(v int64) {
	tail := r.tail.Load(r.s)
	if r.gap {
		r.tail.Store(r.s, tail+1)
	}
	r.slots[tail%32].Store(r.s, v)
	r.tail.Store(r.s, tail+1)
}

func (r *ring) Pop() (int64, bool) {
	head := r.head.Load(r.s)
	if head == r.tail.Load(r.s) {
		return 0, false
	}
	defer r.head.Store(r.s, head+1)
	return r.slots[head%32].Load(r.s), true
}

func (r *ring) Close() {
	if r.closed.Swap(r.s, true) {
		panic("closed twice")
	}
}

func TestLimitsOnCallers(t *testing.T) {
	build := func(s sched.Scheduler, gap bool) *ring { return &ring{s: s, gap: gap} }
	producer, consumer, once := checks.SingleCaller("Push"), checks.SingleCaller("Pop"), checks.Once("Close")
	gapped(t, build, "Pop() = 0, true", producer, consumer, once)

	with := func(options ...checks.Option) func(testing.TB) {
		return func(t testing.TB) {
			checks.Object(t, func(s sched.Scheduler) *ring { return build(s, false) }, options...)
		}
	}
	pop, closes := checks.Goroutine(checks.Call("Pop")), checks.Goroutine(checks.Call("Close"))
	for want, check := range map[string]func(testing.TB){
		"not linearizable":               with(producer, once),
		`say so with checks.Once("End")`: with(producer, consumer, checks.Operation("End", (*ring).Close)),
		"leaves it to goroutine 1":       with(consumer, pop, pop),
		"Close is called twice":          with(once, closes, closes),
		"Pop is in two groups":           with(consumer, consumer),
		`checks.Once: the subject has no operation "Stop"; it has Close, Pop, Push`:         with(checks.Once("Stop")),
		`checks.SingleCaller: the subject has no operation "Take"; it has Close, Pop, Push`: with(checks.SingleCaller("Take")),
	} {
		expect.Failure(t, check, want)
	}
}

func TestCloseNeedsNoOption(t *testing.T) {
	build := func(s sched.Scheduler, gap bool) *ring { return &ring{s: s, gap: gap} }
	producer, consumer := checks.SingleCaller("Push"), checks.SingleCaller("Pop")
	mustSay(t, gapped(t, build, "not linearizable", producer, consumer), "so it was called at most once")

	strict := checks.Operation("Flush", func(r *ring) {
		if r.closed.Load(r.s) {
			panic("closed")
		}
	})
	mustSay(t, gapped(t, build, "not linearizable", producer, consumer, strict), "left out: Close (Flush panics or hangs after it)")
}

func TestBadInvariants(t *testing.T) {
	with := func(option checks.Option) func(testing.TB) {
		return func(t testing.TB) {
			checks.Object(t, func(s sched.Scheduler) *diary { return newDiary(s, false) }, option)
		}
	}
	panics := func(d *diary) error { return fmt.Errorf("%d", d.entries[99]) }
	expect.Failure(t, with(checks.Invariant(panics)), "the invariant panicked: runtime error: index out of range [99]", "rules_test.go:")
	expect.Failure(t, with(checks.Invariant[*diary](nil)), "the function is nil")
	expect.Failure(t, with(checks.Invariant(func(*ring) error { return nil })), "takes a *checks_test.ring, and the subject is a *checks_test.diary")
	expect.Failure(t, with(checks.Invariant(func(*diary) error { runtime.Goexit(); return nil })), "the invariant ended its goroutine")
	expect.Failure(t, with(checks.Invariant(func(d *diary) error { d.lock(); d.lock(); return nil })), "and then the invariant did not")
}
