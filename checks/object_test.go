package checks_test

import (
	"slices"
	"sync/atomic"
	"testing"

	"github.com/anishathalye/porcupine"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/examples/bounded"
	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/dev/expect"
	"github.com/heddle-go/heddle/model"
	"github.com/heddle-go/heddle/sched"
)

// twins checks a correct object and a broken one in the same way.
func twins[A, B any](t *testing.T, name string, correct func(sched.Scheduler) A, broken func(sched.Scheduler) B, want string, options ...checks.Option) {
	t.Run(name, func(t *testing.T) {
		checks.Object(t, correct, append(options, checks.Runs(1500), checks.Setting("workers", "1"))...)
		expect.Failure(t, func(t testing.TB) { checks.Object(t, broken, options...) }, want)
	})
}

func TestObjectTwins(t *testing.T) {
	const wrong = "not linearizable"
	twins(t, "register", fresh[word], fresh[tornWord], wrong, checks.Spec(model.Register()), checks.Without("Add"))
	twins(t, "counter", fresh[word], fresh[tornWord], "shrunk to 2 calls and 1 preemption",
		checks.Spec(model.Counter()), checks.Without("Store", "Swap", "CompareAndSwap"))
	twins(t, "set", newLockedSet, newHastySet, wrong, checks.Spec(model.Set()), checks.Without("Any", "Sorted"))
	twins(t, "reference", newLockedSet, newHastySet, `Add("1") = true`, checks.Reference(newPlainSet), checks.Without("Any"))
	twins(t, "itself", newLockedSet, newHastySet, wrong, checks.Without("Any"))
	twins(t, "porcupine", newLockedSet, newHastySet, wrong,
		checks.Spec(model.FromPorcupine(anySet.ToModel())), checks.Without("Sorted", "Contains", "Remove"))
	twins(t, "logic", newLockedSet, func(s sched.Scheduler) forgetfulSet { return forgetfulSet{newLockedSet(s)} },
		"plain logic bug", checks.Reference(newPlainSet), checks.Without("Any"))
	twins(t, "fixed", fresh[word], fresh[tornWord], wrong,
		checks.Goroutine(checks.Call("CompareAndSwap", 0, 1)), checks.Goroutine(checks.Call("Swap", 2)))
}

func TestObjectsThatWait(t *testing.T) {
	twins(t, "itself",
		func(s sched.Scheduler) *bounded.Queue[int] { return bounded.New[int](s, 2) },
		func(s sched.Scheduler) bounded.Broken[int] { return bounded.NewBroken[int](s, 2) },
		"deadlock", checks.MayWait("Take", "Enqueue"))
	twins(t, "spinning", fresh[spinGate], fresh[leakyGate], "livelock", checks.MayWait("Acquire"), checks.Reference(newPlainGate))
	t.Run("undeclared", func(t *testing.T) {
		expect.Failure(t, func(t testing.TB) {
			checks.Object(t, func(s sched.Scheduler) *bounded.Queue[int] { return bounded.New[int](s, 99) })
		}, "deadlock", `checks.MayWait("Take")`)
	})
	t.Run("a reference that waits", func(t *testing.T) {
		expect.Failure(t, func(t testing.TB) {
			checks.Object(t, fresh[spinGate], checks.MayWait("Acquire"), checks.Reference(func() channelGate { return make(channelGate, 99) }))
		}, "unchecked", "checks.WouldWait")
	})
}

// anySet lets Any take whichever element it likes.
var anySet = porcupine.NondeterministicModel{
	Init: func() []any { return []any{[]int{}} },
	Step: func(state, input, output any) []any {
		set := state.([]int)
		call := input.(history.Call)
		result := output.(history.Result)
		if call.Op == "Add" {
			i, present := slices.BinarySearch(set, call.Args[0])
			if result.OK == present {
				return nil
			} else if !present {
				set = slices.Insert(slices.Clone(set), i, call.Args[0])
			}
			return []any{set}
		}
		var next []any
		for i, x := range set {
			if result.OK && result.Value == x {
				next = append(next, slices.Delete(slices.Clone(set), i, i+1))
			}
		}
		if len(set) == 0 && !result.OK {
			next = append(next, set)
		}
		return next
	},
	Equal: func(a, b any) bool { return slices.Equal(a.([]int), b.([]int)) },
}

type (
	mute    interface{ Store(sched.Scheduler, int64) }
	private interface{ lock() func() }
	voidSet struct{ *lockedSet }
)

func (voidSet) Add(string) {}

func TestObjectRefusals(t *testing.T) {
	newVoid := func(s sched.Scheduler) voidSet { return voidSet{newLockedSet(s)} }
	shared := newPlainGate()
	for want, check := range map[string]func(testing.TB){
		"the constructor is nil":           func(t testing.TB) { checks.Object[*word](t, nil) },
		"the constructor returned nil":     func(t testing.TB) { checks.Object(t, func(sched.Scheduler) *word { return nil }) },
		"has no exported method to check":  func(t testing.TB) { checks.Object(t, fresh[int]) },
		"has no exported method lock":      func(t testing.TB) { checks.Object(t, func(s sched.Scheduler) private { return newLockedSet(s) }) },
		"return a pointer":                 func(t testing.TB) { checks.Object(t, func(sched.Scheduler) plainGate { return 0 }) },
		"no result could be wrong":         func(t testing.TB) { checks.Object(t, func(sched.Scheduler) mute { return new(word) }) },
		`has no method "Lod"; it has Add,`: func(t testing.TB) { checks.Object(t, fresh[word], checks.Without("Lod")) },
		`has no operation "Tak"`:           func(t testing.TB) { checks.Object(t, fresh[word], checks.MayWait("Tak")) },
		"the spec has no operation Add":    func(t testing.TB) { checks.Object(t, fresh[word], checks.Spec(model.Register())) },
		"the spec has no Step":             func(t testing.TB) { checks.Object(t, fresh[word], checks.Spec(model.Spec[int]{})) },
		"has no exported method Any":       func(t testing.TB) { checks.Object(t, newLockedSet, checks.Reference(newPlainSet)) },
		"needs `heddle test`":              func(t testing.TB) { checks.Object(t, fresh[atomic.Int32]) },
		"Add(int) where the spec has Add(int) bool": func(t testing.TB) {
			checks.Object(t, newVoid, checks.Spec(model.Set()))
		},
		"Add(int) where the reference has Add(int) bool": func(t testing.TB) {
			checks.Object(t, newVoid, checks.Reference(newPlainSet))
		},
		"not both": func(t testing.TB) {
			checks.Object(t, newLockedSet, checks.Spec(model.Set()), checks.Reference(newPlainSet))
		},
		"a new value each time": func(t testing.TB) {
			checks.Object(t, fresh[spinGate], checks.MayWait("Acquire"), checks.Reference(func() *plainGate { return shared }))
		},
		"checks.Reference: the constructor returned nil": func(t testing.TB) {
			checks.Object(t, fresh[word], checks.Reference[*word](nil))
		},
	} {
		expect.Failure(t, check, want)
	}
}
