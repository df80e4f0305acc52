package checks_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"maps"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/examples/treiber"
	"github.com/heddle-go/heddle/internal/dev/expect"
	"github.com/heddle-go/heddle/model"
	"github.com/heddle-go/heddle/sched"
)

// A locked has a lock, which with gap it lets go of at the worst moment.
type locked struct {
	s   sched.Scheduler
	mu  sched.Mutex
	gap bool
}

func (l *locked) lock() (unlock func()) {
	l.mu.Lock(l.s)
	return func() { l.mu.Unlock(l.s) }
}

func (l *locked) pause() {
	if l.gap {
		l.mu.Unlock(l.s)
		l.mu.Lock(l.s)
	}
}

// gapped checks an object without its gap, and with it. It returns what the first check said.
func gapped[T any](t *testing.T, build func(s sched.Scheduler, gap bool) T, want string, options ...checks.Option) string {
	t.Helper()
	said := passes(t, "1000", func(t testing.TB) { checks.Object(t, func(s sched.Scheduler) T { return build(s, false) }, options...) })
	t.Run("with the gap", func(t *testing.T) {
		expect.Failure(t, func(t testing.TB) { checks.Object(t, func(s sched.Scheduler) T { return build(s, true) }, options...) }, want)
	})
	return strings.Join(strings.Fields(said), " ")
}

func mustSay(t *testing.T, said string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if strings.Count(said, want) != 1 {
			t.Errorf("the check did not say %q once", want)
		}
	}
}

type (
	seat    string
	booking struct {
		Seat  seat
		Price int
		Notes []string
	}
	theatre struct {
		locked
		booked map[seat]booking
	}
)

func newTheatre(s sched.Scheduler, gap bool) *theatre {
	return &theatre{locked{s: s, gap: gap}, map[seat]booking{}}
}

func (h *theatre) Book(_ context.Context, b *booking, _ ...func(*booking)) error {
	defer h.lock()()
	if _, taken := h.booked[b.Seat]; taken {
		return errors.New("taken")
	}
	h.pause()
	h.booked[b.Seat] = *b
	return nil
}

func (h *theatre) Free(seats []seat) {
	defer h.lock()()
	for _, s := range seats {
		delete(h.booked, s)
	}
}

func (h *theatre) Seats() []seat { defer h.lock()(); return slices.Collect(maps.Keys(h.booked)) }

// Prices is no snapshot, as is usual for an iterator.
func (h *theatre) Prices() iter.Seq2[seat, int] {
	price := func(s seat) int { defer h.lock()(); return h.booked[s].Price }
	return func(yield func(seat, int) bool) {
		for _, s := range slices.Sorted(slices.Values(h.Seats())) {
			if !yield(s, price(s)) {
				return
			}
		}
	}
}

func (h *theatre) Ticket() string            { return fmt.Sprint("t", sched.Rand(h.s)) }
func (h *theatre) Opened() time.Time         { return time.Now() }
func (h *theatre) Changes() <-chan booking   { return nil }
func (h *theatre) Print(io.Writer)           {}
func (h *theatre) Export(name string) error  { return os.WriteFile(name, nil, 0o666) }
func (h *theatre) Use(v struct{ io.Closer }) { _ = v.Close() }
func (h *theatre) Run()                      { new(spinGate).Acquire(h.s) }

func TestObjectWithNothingButAConstructor(t *testing.T) {
	t.Chdir(t.TempDir())
	said := gapped(t, newTheatre, `Book(&booking{Seat: "1", Price: 1`)
	mustSay(t, said, "left out: Changes (returns <-chan checks_test.booking); Print (takes io.Writer); Export (takes the name of a file); "+
		"Run (runs until it is stopped); Use (panics on an invented argument",
		"compared without it: Seats.", "is not compared: Opened, Ticket. To check it, give checks.Spec", "names them: Prices.")
	if files, _ := os.ReadDir("."); len(files) > 0 {
		t.Errorf("the check left the file %s", files[0].Name())
	}
}

func TestIterationIsComparedInFullIfAtomic(t *testing.T) {
	expect.Failure(t, func(t testing.TB) {
		checks.Object(t, func(s sched.Scheduler) *theatre { return newTheatre(s, false) }, checks.Atomic("Prices"))
	}, "Prices() = [")
}

// A pair iterates over a copy, which with its gap is torn.
type pair struct {
	locked
	first, second int
}

func (p *pair) Add(n int) { defer p.lock()(); p.first += n; p.second += n }

func (p *pair) Both() iter.Seq[int] {
	defer p.lock()()
	first := p.first
	p.pause()
	return slices.Values([]int{first, p.second})
}

func TestIterationOverACopyIsASnapshot(t *testing.T) {
	gapped(t, func(s sched.Scheduler, gap bool) *pair { return &pair{locked: locked{s: s, gap: gap}} }, "Both() = [0, 1]")
}

// An abacus has one number, which only callbacks reach.
type abacus struct {
	locked
	n int
}

func (c *abacus) Visit(f func(int)) { defer c.lock()(); f(c.n) }

func (c *abacus) Update(f func(int) int) {
	defer c.lock()()
	n := f(c.n)
	c.pause()
	c.n = n
}

func newAbacus(s sched.Scheduler, gap bool) *abacus { return &abacus{locked: locked{s: s, gap: gap}} }

func TestFunctionsAsArguments(t *testing.T) {
	gapped(t, newAbacus, "Update(func(n int) int { return n + 1 })")
}

// A bag gives up any one of its elements.
type bag struct {
	locked
	all map[int]bool
}

func (b *bag) Has(x int) bool { defer b.lock()(); return b.all[x] }

func (b *bag) Put(x int) bool {
	defer b.lock()()
	had := b.all[x]
	b.pause()
	b.all[x] = true
	return had
}

func (b *bag) Pop() (int, bool) {
	defer b.lock()()
	all := slices.Sorted(maps.Keys(b.all))
	if all == nil {
		return 0, false
	}
	x := all[sched.Rand(b.s)%uint64(len(all))]
	delete(b.all, x)
	return x, true
}

func TestChoiceHidesNoOtherBug(t *testing.T) {
	build := func(s sched.Scheduler, gap bool) *bag { return &bag{locked{s: s, gap: gap}, map[int]bool{}} }
	mustSay(t, gapped(t, build, "not linearizable"), "is not compared:", "Pop")
}

// A plainBag is a reference that has one order, and makes one choice.
type plainBag map[int]bool

func (b plainBag) Has(x int) bool { return b[x] }
func (b plainBag) All() []int     { return slices.Sorted(maps.Keys(b)) }
func (b plainBag) Put(x int) bool { defer func() { b[x] = true }(); return b[x] }

func (b plainBag) Pop() (int, bool) {
	for _, x := range b.All() {
		delete(b, x)
		return x, true
	}
	return 0, false
}

func TestReferenceAllowsOnlyAnOrderThatVaries(t *testing.T) {
	build := func(s sched.Scheduler, gap bool) *bag { return &bag{locked{s: s, gap: gap}, map[int]bool{}} }
	reference := checks.Reference(func() plainBag { return plainBag{} })
	all := func(order func(*bag, []int)) checks.Option {
		return checks.Operation("All", func(b *bag) []int {
			defer b.lock()()
			all := plainBag(b.all).All()
			order(b, all)
			return all
		})
	}
	shuffled := all(func(b *bag, all []int) {
		rand.New(rand.NewPCG(sched.Rand(b.s), 0)).Shuffle(len(all), reflect.Swapper(all))
	})
	mustSay(t, gapped(t, build, "not linearizable", reference, shuffled, checks.Without("Pop")), "compared without it: All.")

	correct := func(s sched.Scheduler) *bag { return build(s, false) }
	reversed := all(func(_ *bag, all []int) { slices.Reverse(all) })
	expect.Failure(t, func(t testing.TB) { checks.Object(t, correct, reference, reversed, checks.Without("Pop")) }, "plain logic bug")
	said := expect.Failure(t, func(t testing.TB) { checks.Object(t, correct, reference) }, "Pop differs from itself")
	if strings.Contains(said, "logic bug") || strings.Contains(said, "not compared") {
		t.Error("the report contradicts itself")
	}
}

// A handleCache returns entries that stay its own, and counts lookups apart from them.
type (
	handleCache struct {
		locked
		entries map[int]*handle
		lookups sched.Int64
	}
	handle struct {
		owner, value int
		uses         sched.Int64
	}
)

func (c *handleCache) Lookups() int64 { return c.lookups.Load(c.s) }

func (c *handleCache) Get(key int) *handle {
	defer c.lookups.Add(c.s, 1)
	defer c.lock()()
	return c.entries[key]
}

func (c *handleCache) Set(key, value int) *handle {
	defer c.lock()()
	h := c.entries[key]
	if h == nil {
		c.pause()
		h = &handle{owner: value}
	}
	c.entries[key], h.value = h, value
	h.uses.Add(c.s, 1)
	return h
}

func TestHandlesAndStatistics(t *testing.T) {
	build := func(s sched.Scheduler, gap bool) *handleCache {
		return &handleCache{locked: locked{s: s, gap: gap}, entries: map[int]*handle{}}
	}
	mustSay(t, gapped(t, build, "not linearizable"), "names them: Lookups.")
	expect.Failure(t, func(t testing.TB) {
		checks.Object(t, func(s sched.Scheduler) *handleCache { return build(s, false) }, checks.Atomic("Lookups"))
	}, "Lookups() =")
}

// A vault has its gap only for a code that Heddle would not invent.
type vault struct {
	locked
	opened int
}

type code struct{ Word string }

func (v *vault) Open(c code, by int) int {
	defer v.lock()()
	n := v.opened
	if strings.HasPrefix(c.Word, "sesame") || by < 0 {
		v.pause()
	}
	v.opened = n + 1
	return n
}

func newVault(s sched.Scheduler, gap bool) *vault { return &vault{locked: locked{s: s, gap: gap}} }

func TestGenerators(t *testing.T) {
	t.Run("for a type", func(t *testing.T) {
		gapped(t, newVault, `Open(code{Word: "sesame"}`, checks.Generator(rapid.StringMatching(`sesame[a-z]{0,3}`)))
	})
	t.Run("for a parameter", func(t *testing.T) {
		gapped(t, newVault, ", -1) = 0", checks.Argument("Open", 1, rapid.IntRange(-99, -1)))
	})
	t.Run("an operation", func(t *testing.T) {
		gapped(t, newVault, "Knock() = 0", checks.Operation("Knock", func(v *vault) int { return v.Open(code{"sesame"}, 0) }))
	})
}

func TestSpecSeesValuesAsNumbers(t *testing.T) {
	twins(t, "structs", treiber.New[booking], treiber.NewBroken[booking], `booking{Seat: "1"`, checks.Spec(model.Stack()))
	twins(t, "generated strings", treiber.New[string], treiber.NewBroken[string], "not linearizable",
		checks.Spec(model.Stack()), checks.Generator(rapid.SampledFrom([]string{"", "7", "x", "y"})))
	twins(t, "generated integers", fresh[word], fresh[tornWord], "Add(-",
		checks.Spec(model.Counter()), checks.Without("Store", "Swap", "CompareAndSwap"), checks.Generator(rapid.Int64Range(-9, -1)))
}

type (
	mint    struct{ locked }
	unusual struct{ locked }
)

func (m *mint) Token() (string, error) {
	defer m.lock()()
	return fmt.Sprint("t", sched.Rand(m.s)), nil
}
func (*unusual) Events() chan int { return nil }

func TestBadInputForArguments(t *testing.T) {
	with := func(options ...checks.Option) func(testing.TB) {
		return func(t testing.TB) {
			checks.Object(t, func(s sched.Scheduler) *vault { return newVault(s, false) }, options...)
		}
	}
	var none []string
	panics := rapid.Map(rapid.IntRange(0, 9), func(i int) string { return none[i] })
	for want, check := range map[string]func(testing.TB){
		"the generator of string panicked at arguments_test.go:": with(checks.Generator(panics)),
		"the generator of int gives no value":                    with(checks.Generator(rapid.Int().Filter(func(int) bool { return false }))),
		"the generator is nil":                                   with(checks.Generator[int](nil)),
		"no operation takes a bool":                              with(checks.Generator(rapid.Bool())),
		`no operation "Opn"; it has Open`:                        with(checks.Argument("Opn", 0, rapid.Int())),
		"Open has no parameter 2":                                with(checks.Argument("Open", 2, rapid.Int())),
		"is a checks_test.code, and the generator gives a int":   with(checks.Argument("Open", 0, rapid.Int())),
		"needs a function, and was given <nil>":                  with(checks.Operation("Knock", nil)),
		"must take the object":                                   with(checks.Operation("Knock", func(int) {})),
		`"a b" is not a name`:                                    with(checks.Operation("a b", func(*vault) {})),
		"Knock takes io.Reader":                                  with(checks.Operation("Knock", func(*vault, io.Reader) {})),
		`checks.Atomic: the subject has no operation "Len"`:      with(checks.Atomic("Len")),
		"unchecked: every result of the subject differs from itself": func(t testing.TB) {
			checks.Object(t, func(s sched.Scheduler) *mint { return &mint{locked{s: s}} })
		},
		"unchecked: no operation of *checks_test.unusual": func(t testing.TB) { checks.Object(t, fresh[unusual]) },
	} {
		expect.Failure(t, check, want)
	}
}
