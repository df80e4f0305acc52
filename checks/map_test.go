package checks_test

import (
	"errors"
	"fmt"
	"iter"
	"net/netip"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/impl"
	"github.com/heddle-go/heddle/impl/jdk8"
	"github.com/heddle-go/heddle/internal/dev/expect"
	"github.com/heddle-go/heddle/sched"
)

type (
	accountID struct{ branch, number int } //nolint:unused // Heddle must fill fields that are not exported
	account   struct {
		Owner string
		Tags  []string
	}
)

func TestMapTakesAnyTypes(t *testing.T) {
	t.Run("string to int", func(t *testing.T) { checkTwins[string, int](t) })
	t.Run("any to any", func(t *testing.T) { checkTwins[any, any](t) })
	t.Run("struct to pointer", func(t *testing.T) { checkTwins[accountID, *account](t) })
	t.Run("byte to slice", func(t *testing.T) { checkTwins[byte, []byte](t) })
	t.Run("address to struct with a slice", func(t *testing.T) { checkTwins[netip.Addr, account](t) })
	t.Run("float to bool", func(t *testing.T) { checkTwins[float64, bool](t) })
	t.Run("array to nothing", func(t *testing.T) { checkTwins[[2]byte, struct{}](t) })
	t.Run("given keys and values", func(t *testing.T) {
		checkTwins[any, error](t, checks.Keys(strconv.Itoa), checks.Values(func(n int) error { return errors.New(strconv.Itoa(n)) }))
	})
}

func TestMapReachesEveryMethodByReflection(t *testing.T) {
	said := passes(t, "1500", func(t testing.TB) {
		checks.Map(t, func(s sched.Scheduler) any { return jdk8.New[accountID, *account](impl.WithScheduler(s)) })
	})
	if strings.Contains(said, "not checked") {
		t.Error("a method was left out")
	}
}

type intTable = table[int, int]

// stepwise has reads of many keys that keep their weaker contracts, and no more.
type stepwise struct{ *intTable }

func newStepwise(s sched.Scheduler) stepwise { return stepwise{newTable[int, int](s)} }

func (m stepwise) Range(f func(int, int) bool) {
	m.intTable.Range(func(key, _ int) bool {
		value, ok := m.Load(key)
		return !ok || f(key, value)
	})
}

func (m stepwise) Weight() int       { return len(m.entries) }
func (m stepwise) Keys() []string    { return nil }
func (m stepwise) ContainsValue(int) {}

// stopsEarly gives up at a key that has gone.
type stopsEarly struct{ *intTable }

func (m stopsEarly) Values() iter.Seq[int] {
	return func(yield func(int) bool) {
		m.Range(func(key, _ int) bool {
			value, ok := m.Load(key)
			return ok && yield(value)
		})
	}
}

func TestMapHoldsManyKeysToTheWeakerContractUnlessAtomic(t *testing.T) {
	passes(t, "10000", func(t testing.TB) { checks.Map(t, newStepwise) },
		"Not linearizable, and held only to the weaker contract: Range.",
		"Keys was not checked: it is not a func() iter.Seq[K], nor of another usual shape.",
		"were not checked: Weight.")
	expect.Failure(t, func(t testing.TB) { checks.Map(t, newStepwise, checks.Atomic("Range")) }, "Range() in goroutine", "cannot give")
	if said := passes(t, "3000", func(t testing.TB) { checks.Map(t, newTable[int, int], checks.Atomic("Range")) }); strings.Contains(said, "Note") {
		t.Error("there is a note on a map that was checked in full")
	}
	expect.Failure(t, func(t testing.TB) {
		checks.Map(t, func(s sched.Scheduler) any { return stopsEarly{newTable[int, int](s)} })
	}, "Values need not be a snapshot")
}

func TestNeverWaits(t *testing.T) {
	expect.Failure(t, func(t testing.TB) { checks.Map(t, newTable[int, int], checks.NeverWaits("Load")) },
		"blocking call", "shrunk to 2 calls", "table_test.go")
	passes(t, "500", func(t testing.TB) {
		checks.Map(t, func(s sched.Scheduler) any { return jdk8.New[int, int](impl.WithScheduler(s)) }, checks.NeverWaits("Load"))
	})
}

// undeleting forgets to delete once it has three entries.
type undeleting struct{ *intTable }

func (m undeleting) Delete(key int) {
	if len(m.entries) < 3 {
		m.intTable.Delete(key)
	}
}

func TestLogicBugIsReportedAsOne(t *testing.T) {
	expect.Failure(t, func(t testing.TB) {
		checks.Map(t, func(s sched.Scheduler) any { return undeleting{newTable[int, int](s)} })
	}, "(schedule 1, shrunk to 5 calls and 0 preemptions)", "This is a plain logic bug")
}

func TestFixedScenario(t *testing.T) {
	swaps := []checks.Option{
		checks.Before(checks.Call("Store", 7, 1)),
		checks.Goroutine(checks.Call("Swap", 7, 2)),
		checks.Goroutine(checks.Call("Swap", 7, 3)),
	}
	passes(t, "1000", func(t testing.TB) { checks.Map(t, newTable[int, int], swaps...) }, "heddle: complete")
	expect.Failure(t, func(t testing.TB) { checks.Map(t, newRacySwap[int, int], swaps...) }, "not linearizable", "must return")
	passes(t, "1000", func(t testing.TB) {
		checks.Map(t, newRacySwap[int, int], checks.Goroutine(checks.Call("Swap", 1, 1)), checks.Goroutine(checks.Call("Swap", 2, 2)))
	}, "heddle: complete")
}

func TestSubjectWithNoSchedulingPointNeverPasses(t *testing.T) {
	unmodified := func(sched.Scheduler) *sync.Map { return new(sync.Map) }
	schedulerDropped := func(sched.Scheduler) *intTable { return newTable[int, int](nil) }
	onlyConstructorSteps := func(s sched.Scheduler) *sync.Map {
		sched.Yield(s)
		return new(sync.Map)
	}
	for name, check := range map[string]func(testing.TB){
		"sync.Map":       func(t testing.TB) { checks.Map(t, unmodified) },
		"no scheduler":   func(t testing.TB) { checks.Map(t, schedulerDropped) },
		"constructor":    func(t testing.TB) { checks.Map(t, onlyConstructorSteps) },
		"fixed scenario": func(t testing.TB) { checks.Map(t, unmodified, checks.Goroutine(checks.Call("Load", 1))) },
	} {
		t.Run(name, func(t *testing.T) { expect.Failure(t, check, "unchecked", "needs `heddle test`") })
	}
}

// halfOnSched takes no step to read.
type halfOnSched struct{ *intTable }

func (m halfOnSched) Contains(key int) bool {
	_, ok := m.entries[key]
	return ok
}

func TestOperationWithNoSchedulingPointIsNoted(t *testing.T) {
	passes(t, "1000", func(t testing.TB) {
		checks.Map(t, func(s sched.Scheduler) any { return halfOnSched{newTable[int, int](s)} })
	}, "nothing could interrupt them: Contains.")
}

// realLock holds a lock that the scheduler cannot see across a step.
type realLock struct {
	*intTable
	outer sync.Mutex
}

var realLockLine int

func (m *realLock) Store(key, value int) {
	_, _, realLockLine, _ = runtime.Caller(0)
	m.outer.Lock()
	defer m.outer.Unlock()
	m.intTable.Store(key, value)
}

func TestSubjectThatBlocksOutsideTheSchedulerGetsItsLine(t *testing.T) {
	said := expect.Failure(t, func(t testing.TB) {
		checks.Map(t, func(s sched.Scheduler) any { return &realLock{intTable: newTable[int, int](s)} })
	}, "unchecked")
	if line := fmt.Sprintf("map_test.go:%d", realLockLine+1); !strings.Contains(said, line) {
		t.Errorf("the check did not name %s", line)
	}
}

type writeOnly struct{ m *intTable }

func (w writeOnly) Store(key, value int) { w.m.Store(key, value) }

func TestMapRefusesBadInput(t *testing.T) {
	with := func(options ...checks.Option) func(testing.TB) {
		return func(t testing.TB) { checks.Map(t, newTable[int, int], options...) }
	}
	of := func(newMap func(sched.Scheduler) any) func(testing.TB) {
		return func(t testing.TB) { checks.Map(t, newMap) }
	}
	shared := newTable[int, int](nil)
	for wanted, check := range map[string]func(testing.TB){
		"the constructor is nil":                                  of(nil),
		"the constructor returned nil":                            of(func(sched.Scheduler) any { return (*intTable)(nil) }),
		"the constructor failed: panic":                           of(func(sched.Scheduler) any { panic("no") }),
		"the same object twice":                                   of(func(sched.Scheduler) any { return shared }),
		"has no method that adds an entry":                        of(func(sched.Scheduler) any { return map[int]int{} }),
		"no result could be wrong":                                of(func(s sched.Scheduler) any { return writeOnly{newTable[int, int](s)} }),
		"different keys of type bool":                             of(func(s sched.Scheduler) any { return newTable[bool, int](s) }),
		"different values of type error":                          of(func(s sched.Scheduler) any { return newTable[int, error](s) }),
		"checks.Keys panicked on the number 150, at map_test.go:": with(checks.Keys(func(n int) int { return n + make([]int, 150)[n] })),
		"checks.Keys makes a string":                              with(checks.Keys(strconv.Itoa)),
		"keys of type int, and has 4":                             with(checks.Keys(func(n int) int { return n % 5 })),
		`no method "Lod"; it has Delete,`:                         with(checks.Without("Lod")),
		`no operation "Len"; it has Load,`:                        with(checks.Atomic("Len")),
		"leave out =true":                                         with(checks.Atomic("Range=true")),
		`checks.NeverWaits: the subject has`:                      with(checks.NeverWaits("Get")),
		`no operation "Put"`:                                      with(checks.Goroutine(checks.Call("Put", 1, 1))),
		"Store takes 2 arguments":                                 with(checks.Goroutine(checks.Call("Store", 1))),
		"arguments go from 0":                                     with(checks.Goroutine(checks.Call("Load", -1))),
		"value 3 is true, and so is value 1": func(t testing.TB) {
			checks.Map(t, newTable[int, bool], checks.Goroutine(checks.Call("Store", 1, 3)))
		},
		`bad runs "-1"`:              with(checks.Runs(-1)),
		`unknown strategy "fastest"`: with(checks.Setting("strategy", "fastest")),
		`unknown setting "speed"`:    with(checks.Setting("speed", "1")),
		"is not one of its options":  with(checks.MayWait("Load")),
	} {
		t.Run(wanted, func(t *testing.T) { expect.Failure(t, check, wanted) })
	}
}

func TestWithoutLeavesAMethodAlone(t *testing.T) {
	passes(t, "2000", func(t testing.TB) { checks.Map(t, newRacySwap[int, int], checks.Without("Swap")) })
}
