package checks_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/internal/dev/expect"
	"github.com/heddle-go/heddle/sched"
)

// A shelf is what the maps below are made of. If it is racy, a change unlocks between its
// look at a key and its write. It has no exported method.
type shelf struct {
	s       sched.Scheduler
	racy    bool
	mu      sched.Mutex
	entries map[string]int
}

func newShelf(s sched.Scheduler, racy bool) *shelf {
	return &shelf{s: s, racy: racy, entries: map[string]int{}}
}

func (m *shelf) lock() (unlock func()) {
	m.mu.Lock(m.s)
	return func() { m.mu.Unlock(m.s) }
}

func (m *shelf) get(key string) (int, bool) {
	defer m.lock()()
	value, ok := m.entries[key]
	return value, ok
}

func (m *shelf) set(key string, value int) {
	defer m.lock()()
	m.entries[key] = value
}

// change gives key the value that f returns, or with 0 deletes it, and returns what it held.
func (m *shelf) change(key string, f func(old int) int) (int, bool) {
	defer m.lock()()
	old, had := m.entries[key]
	if m.racy {
		m.mu.Unlock(m.s)
		m.mu.Lock(m.s)
	}
	m.entries[key] = f(old)
	if m.entries[key] == 0 {
		delete(m.entries, key)
	}
	return old, had
}

func (m *shelf) add(key string, value int) (int, bool) {
	return m.change(key, func(old int) int { return firstSet(old, value) })
}

func (m *shelf) remove(key string) (int, bool) { return m.change(key, func(int) int { return 0 }) }

// each goes through the entries in a Go map's order. If racy, it gives up once there are fewer.
func (m *shelf) each(f func(string, int) bool) {
	unlock := m.lock()
	size := len(m.entries)
	if m.racy {
		unlock()
		m.lock()
	}
	defer unlock()
	for key, value := range m.entries {
		if len(m.entries) < size || !f(key, value) {
			return
		}
	}
}

func firstSet(old, value int) int {
	if old != 0 {
		return old
	}
	return value
}

type getSet struct{ *shelf }

func (m getSet) Get(key string) (int, bool) { return m.get(key) }
func (m getSet) Set(key string, value int)  { m.set(key, value) }
func (m getSet) Del(keys ...string) {
	defer m.lock()()
	for _, key := range keys {
		delete(m.entries, key)
	}
}

type loadStore struct{ *shelf }

func (m loadStore) Load(key string) (int, bool) { return m.get(key) }
func (m loadStore) Store(key string, value int) { m.set(key, value) }

var errExists = errors.New("it exists")

type computeOp int

const (
	cancelOp computeOp = iota
	updateOp
	deleteOp
)

// Each of these has one method of a usual shape.
type (
	getOrSet       struct{ getSet }
	setIfAbsent    struct{ getSet }
	putIfAbsent    struct{ getSet }
	addOrError     struct{ getSet }
	peekOrAdd      struct{ getSet }
	putPrevious    struct{ getSet }
	boolDelete     struct{ loadStore }
	popInContext   struct{ getSet }
	getOrCompute   struct{ getSet }
	deleteFlag     struct{ loadStore }
	computeByOp    struct{ loadStore }
	upsert         struct{ getSet }
	eachUntilTrue  struct{ getSet }
	keysAsSlice    struct{ getSet }
	itemsAsMap     struct{ getSet }
	unusuallyNamed struct{ getSet }
)

func (m getOrSet) GetOrSet(key string, value int) (int, bool) {
	old, had := m.add(key, value)
	return firstSet(old, value), had
}

func (m setIfAbsent) SetIfAbsent(key string, value int) (stored bool) {
	_, had := m.add(key, value)
	return !had
}

func (m putIfAbsent) PutIfAbsent(key string, value int) (previous int) {
	previous, _ = m.add(key, value)
	return previous
}

func (m addOrError) Add(key string, value int, _ time.Duration) error {
	if _, had := m.add(key, value); had {
		return errExists
	}
	return nil
}

func (m peekOrAdd) PeekOrAdd(key string, value int) (previous int, ok, evicted bool) {
	previous, ok = m.add(key, value)
	return previous, ok, false
}

func (m putPrevious) Put(key string, value int, _ ...func()) (previous int) {
	previous, _ = m.change(key, func(int) int { return value })
	return previous
}

func (m boolDelete) Delete(key string) bool {
	_, had := m.remove(key)
	return had
}

func (m popInContext) Pop(ctx context.Context, key string) (int, error) {
	if old, had := m.remove(key); had {
		return old, ctx.Err()
	}
	return 0, errors.ErrUnsupported
}

func (m getOrCompute) GetOrCompute(key string, f func() (int, error)) (int, error) {
	value, err := f()
	old, _ := m.add(key, value)
	return firstSet(old, value), err
}

func (m deleteFlag) Compute(key string, f func(int, bool) (value int, del bool)) (int, bool) {
	return m.change(key, func(old int) int {
		if value, del := f(old, old != 0); !del {
			return value
		}
		return 0
	})
}

func (m computeByOp) Compute(key string, f func(int, bool) (int, computeOp)) {
	m.change(key, func(old int) int {
		value, op := f(old, old != 0)
		return [...]int{cancelOp: old, updateOp: value, deleteOp: 0}[op]
	})
}

func (m upsert) Upsert(key string, f func(int, bool) int) {
	m.change(key, func(old int) int { return f(old, old != 0) })
}

func (m eachUntilTrue) Each(f func(string, int) (stop bool)) {
	m.each(func(key string, value int) bool { return !f(key, value) })
}

func (m keysAsSlice) Keys() (keys []string) {
	m.each(func(key string, _ int) bool { keys = append(keys, key); return true })
	return keys
}

func (m itemsAsMap) Items() map[string]int {
	items := map[string]int{}
	m.each(func(key string, value int) bool { items[key] = value; return true })
	return items
}

func (m unusuallyNamed) Claim(key string, value int) bool {
	return setIfAbsent(m).SetIfAbsent(key, value)
}

func onShelf(racy bool, wrap func(*shelf) any, options ...checks.Option) func(testing.TB) {
	return func(t testing.TB) {
		checks.Map(t, func(s sched.Scheduler) any { return wrap(newShelf(s, racy)) }, options...)
	}
}

func TestMapKnowsUsualNamesAndShapes(t *testing.T) {
	for name, wrap := range map[string]func(*shelf) any{
		"GetOrSet":     func(m *shelf) any { return getOrSet{getSet{m}} },
		"SetIfAbsent":  func(m *shelf) any { return setIfAbsent{getSet{m}} },
		"PutIfAbsent":  func(m *shelf) any { return putIfAbsent{getSet{m}} },
		"Add":          func(m *shelf) any { return addOrError{getSet{m}} },
		"PeekOrAdd":    func(m *shelf) any { return peekOrAdd{getSet{m}} },
		"Put":          func(m *shelf) any { return putPrevious{getSet{m}} },
		"Delete":       func(m *shelf) any { return boolDelete{loadStore{m}} },
		"Pop":          func(m *shelf) any { return popInContext{getSet{m}} },
		"GetOrCompute": func(m *shelf) any { return getOrCompute{getSet{m}} },
		"Compute":      func(m *shelf) any { return deleteFlag{loadStore{m}} },
		"Compute ":     func(m *shelf) any { return computeByOp{loadStore{m}} },
		"Upsert":       func(m *shelf) any { return upsert{getSet{m}} },
		"Each":         func(m *shelf) any { return eachUntilTrue{getSet{m}} },
		"Keys":         func(m *shelf) any { return keysAsSlice{getSet{m}} },
		"Items":        func(m *shelf) any { return itemsAsMap{getSet{m}} },
	} {
		t.Run(name, func(t *testing.T) {
			if said := passes(t, "400", onShelf(false, wrap)); strings.Contains(said, "not checked") {
				t.Error("a method was left out")
			}
			expect.Failure(t, onShelf(true, wrap), "not linearizable", strings.TrimSpace(name)+"(", "1 preemption")
		})
	}
}

func TestReportShowsResultsAsTheMethodGaveThem(t *testing.T) {
	twice := func(name string) []checks.Option {
		return []checks.Option{checks.Goroutine(checks.Call(name, 0, 1)), checks.Goroutine(checks.Call(name, 0, 2))}
	}
	expect.Failure(t, onShelf(true, func(m *shelf) any { return setIfAbsent{getSet{m}} }, twice("SetIfAbsent")...), "must return false, not true")
	expect.Failure(t, onShelf(true, func(m *shelf) any { return addOrError{getSet{m}} }, twice("Add")...), `Add("a", 1) = nil`)
}

// Each of these has a method that means something other than its name suggests.
type (
	swapIfPresent struct{ loadStore }
	saysStored    struct{ loadStore }
	addsUp        struct{ getSet }
	sizeInBytes   struct{ getSet }
	lenIsCapacity struct{ loadStore }
	takeWaits     struct{ getSet }
	removePanics  struct{ getSet }
)

func (m swapIfPresent) Swap(key string, value int) (int, bool) {
	return m.change(key, func(old int) int { return min(old, 1) * value })
}

func (m saysStored) LoadOrStore(key string, value int) (actual int, stored bool) {
	old, had := m.add(key, value)
	return firstSet(old, value), !had
}

func (m addsUp) Add(key string, n int) { m.change(key, func(old int) int { return old + n }) }

func (m sizeInBytes) Size() int {
	defer m.lock()()
	return 8 * len(m.entries)
}

func (lenIsCapacity) Len() int { return 16 }

func (m takeWaits) Take(key string) (int, bool) {
	for {
		if value, had := m.remove(key); had {
			return value, true
		}
		sched.Yield(m.s)
	}
}

func (m removePanics) Remove(key string) {
	if _, had := m.remove(key); !had {
		panic("no such key")
	}
}

func TestMethodWithAnotherMeaningIsLeftOut(t *testing.T) {
	for note, wrap := range map[string]func(*shelf) any{
		`checks.MethodAs("Swap", "Replace")`:                        func(m *shelf) any { return swapIfPresent{loadStore{m}} },
		"LoadOrStore was not checked: it does not mean what":        func(m *shelf) any { return saysStored{loadStore{m}} },
		"Add was not checked: in one goroutine it does not behave":  func(m *shelf) any { return addsUp{getSet{m}} },
		"Size was not checked: in one goroutine it does not behave": func(m *shelf) any { return sizeInBytes{getSet{m}} },
		"Len was not checked: in one goroutine it does not behave":  func(m *shelf) any { return lenIsCapacity{loadStore{m}} },
		"Take was not checked: in one goroutine it panics, or does": func(m *shelf) any { return takeWaits{getSet{m}} },
		"Remove was not checked: in one goroutine it panics":        func(m *shelf) any { return removePanics{getSet{m}} },
	} {
		t.Run(note, func(t *testing.T) { passes(t, "400", onShelf(false, wrap), note) })
	}
}

// takeBlocks waits where no scheduler can see it.
type takeBlocks struct{ getSet }

func (takeBlocks) Take(string) (int, bool) { select {} }

func TestMethodThatBlocksOutsideTheSchedulerIsLeftOut(t *testing.T) {
	passes(t, "400", onShelf(false, func(m *shelf) any { return takeBlocks{getSet{m}} }), "Take was not checked: in one goroutine it panics, or does not return.")
}

type (
	neverDeletes  struct{ loadStore }
	countsTwice   struct{ getSet }
	forgetsAtFive struct{ getSet }
)

func (neverDeletes) Delete(string) {}

// Size is right up to two entries.
func (m countsTwice) Size() int {
	defer m.lock()()
	return len(m.entries) + len(m.entries)/3
}

func (m forgetsAtFive) Set(key string, value int) {
	defer m.lock()()
	if _, had := m.entries[key]; had || len(m.entries) != 4 || key != "e" {
		m.entries[key] = value
	}
}

func TestWrongMethodIsNotTakenForAnotherMeaning(t *testing.T) {
	for name, wrap := range map[string]func(*shelf) any{
		"Delete(": func(m *shelf) any { return neverDeletes{loadStore{m}} },
		"Size(":   func(m *shelf) any { return countsTwice{getSet{m}} },
		"Set(":    func(m *shelf) any { return forgetsAtFive{getSet{m}} },
	} {
		t.Run(name, func(t *testing.T) { expect.Failure(t, onShelf(false, wrap), name, "plain logic bug") })
	}
}

func TestMethodAs(t *testing.T) {
	claims := func(m *shelf) any { return unusuallyNamed{getSet{m}} }
	passes(t, "400", onShelf(true, claims), "were not checked: Claim.")
	passes(t, "400", onShelf(false, claims, checks.MethodAs("Claim", "LoadOrStore")))
	expect.Failure(t, onShelf(true, claims, checks.MethodAs("Claim", "LoadOrStore")), "Claim(", "1 preemption")
	expect.Failure(t, onShelf(false, claims, checks.MethodAs("Claim", "Store")), "plain logic bug")

	for option, wrap := range map[[2]string]func(*shelf) any{
		{"Swap", "Replace"}:            func(m *shelf) any { return swapIfPresent{loadStore{m}} },
		{"LoadOrStore", "LoadOrStore"}: func(m *shelf) any { return saysStored{loadStore{m}} },
	} {
		passes(t, "400", onShelf(false, wrap, checks.MethodAs(option[0], option[1])))
		expect.Failure(t, onShelf(true, wrap, checks.MethodAs(option[0], option[1])), option[0]+"(", "1 preemption")
	}

	for wanted, option := range map[string]checks.Option{
		`has no method "Clam"; it has Claim, Del, Get, Set`:     checks.MethodAs("Clam", "Load"),
		`"Get" is not an operation of a map; those are Load,`:   checks.MethodAs("Claim", "Get"),
		"Claim is a func(string, int) bool, which cannot stand": checks.MethodAs("Claim", "Len"),
		"no other method can stand for Merge":                   checks.MethodAs("Claim", "Merge"),
	} {
		expect.Failure(t, onShelf(false, claims, option), wanted)
	}
}

// fifo is a cache of three entries.
type fifo struct {
	getOrSet
	order []string
}

func (m *fifo) Set(key string, value int) {
	defer m.lock()()
	m.entries[key] = value
	if !slices.Contains(m.order, key) {
		m.order = append(m.order, key)
	}
	if len(m.order) > 3 {
		delete(m.entries, m.order[0])
		m.order = m.order[1:]
	}
}

func TestCacheIsKeptWithinItsCapacity(t *testing.T) {
	cache := func(m *shelf) any { return &fifo{getOrSet: getOrSet{getSet{m}}} }
	passes(t, "1000", onShelf(false, cache), "holds at most 3 entries")
	expect.Failure(t, onShelf(true, cache), "GetOrSet(", "1 preemption")
	expect.Failure(t, onShelf(false, cache, checks.Goroutine(checks.Call("Get", 3))), "keys go from 0 to 2")
}

// tally counts a removal after it unlocks, and an insertion too.
type tally struct {
	*shelf
	count sched.Int64
}

func (m *tally) Get(key string) (int, bool) { return m.get(key) }
func (m *tally) Size() int64                { return m.count.Load(m.s) }

func (m *tally) Put(key string, value int) {
	if _, had := m.change(key, func(int) int { return value }); !had {
		m.count.Add(m.s, 1)
	}
}

func (m *tally) Remove(key string) {
	if _, had := m.remove(key); had {
		m.count.Add(m.s, -1)
	}
}

func TestSizeMayBeNegativeWhileWritesOverlapIt(t *testing.T) {
	counting := func(m *shelf) any { return &tally{shelf: m} }
	passes(t, "5000", onShelf(false, counting), "Size was negative while writes overlapped it.")
	expect.Failure(t, onShelf(false, counting, checks.Atomic("Size")), "Size()")
}

type counters struct{ *shelf }

func (m counters) Get(key string) (int, bool) { return m.get(key) }
func (m counters) Add(key string, n int)      { addsUp{getSet(m)}.Add(key, n) }

func TestMapWithNothingToCompareIsRefused(t *testing.T) {
	expect.Failure(t, onShelf(false, func(m *shelf) any { return counters{m} }), "has no method that adds an entry", "Add was not checked")
}
