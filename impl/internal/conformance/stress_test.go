package conformance

import (
	"math/rand/v2"
	"os"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/impl/jdk8"
	"github.com/heddle-go/heddle/model"
)

// The tests here run on real goroutines, and are meant for the race detector too.

const stressGoroutines = 4

func stressRounds() uint64 {
	if os.Getenv("HEDDLE_LONG") == "1" {
		return 1000
	}
	return 16
}

// together runs work in several goroutines that start at the same moment.
func together(work func(goroutine int)) {
	var group sync.WaitGroup
	var ready atomic.Int32
	for goroutine := range stressGoroutines {
		group.Go(func() {
			for ready.Add(1); ready.Load() < stressGoroutines; {
				runtime.Gosched()
			}
			work(goroutine)
		})
	}
	group.Wait()
}

// A recordedCall is a call as model.Map names it, and how to make it.
type recordedCall struct {
	op   string
	args []int
	do   func() history.Result
}

func found(value int, ok bool) history.Result { return history.Result{Value: value, OK: ok} }

// callsOn returns one call of each single-key operation that m has, Load first.
func callsOn(m fullMap[int, int], k, old, v int) []recordedCall {
	calls := []recordedCall{
		{"Load", []int{k}, func() history.Result { return found(m.Load(k)) }},
		{"Contains", []int{k}, func() history.Result { return found(0, m.Contains(k)) }},
		{"Store", []int{k, v}, func() history.Result { m.Store(k, v); return history.Result{} }},
		{"Swap", []int{k, v}, func() history.Result { return found(m.Swap(k, v)) }},
		{"LoadOrStore", []int{k, v}, func() history.Result { return found(m.LoadOrStore(k, v)) }},
		{"Replace", []int{k, v}, func() history.Result { return found(m.Replace(k, v)) }},
		{"CompareAndSwap", []int{k, old, v}, func() history.Result { return found(0, m.CompareAndSwap(k, old, v)) }},
		{"Delete", []int{k}, func() history.Result { m.Delete(k); return history.Result{} }},
		{"LoadAndDelete", []int{k}, func() history.Result { return found(m.LoadAndDelete(k)) }},
		{"CompareAndDelete", []int{k, old}, func() history.Result { return found(0, m.CompareAndDelete(k, old)) }},
	}
	computing, ok := m.(*jdk8.Map[int, int])
	if !ok {
		return calls
	}
	next := v - 1 // zero deletes
	return append(calls,
		recordedCall{"LoadOrCompute", []int{k, v}, func() history.Result {
			return found(computing.LoadOrCompute(k, func() int { return v }))
		}},
		recordedCall{"Compute", []int{k, next}, func() (shown history.Result) {
			computing.Compute(k, func(old int, loaded bool) (int, bool) { shown = found(old, loaded); return next, next != 0 })
			return shown
		}},
		recordedCall{"ComputeIfPresent", []int{k, next}, func() (shown history.Result) {
			computing.ComputeIfPresent(k, func(old int) (int, bool) { shown = found(old, true); return next, next != 0 })
			return shown
		}},
		recordedCall{"Merge", []int{k, old, next}, func() (shown history.Result) {
			computing.Merge(k, old, func(old, _ int) (int, bool) { shown = found(old, true); return next, next != 0 })
			return shown
		}},
	)
}

func TestStressHistoriesAreLinearizable(t *testing.T) {
	spec := model.Map()
	eachMap(t, func(t *testing.T, g generation[int, int]) {
		for round := range stressRounds() {
			m, keys := g.new(shrunk[:round%2*2]...), 2<<(round/2%6)
			var recorder history.Recorder
			record := func(goroutine int, c recordedCall) {
				recorder.Record(goroutine, history.Call{Op: c.op, Args: c.args}, c.do)
			}
			together(func(goroutine int) {
				random := rand.New(rand.NewPCG(round, uint64(goroutine)))
				for range 200 {
					calls := callsOn(m, random.IntN(keys), 1+random.IntN(4), 1+random.IntN(4))
					record(goroutine, calls[random.IntN(len(calls))])
				}
			})
			want := map[int]int{}
			for key := range keys {
				record(0, callsOn(m, key, 0, 0)[0])
				if value, ok := m.Load(key); ok {
					want[key] = value
				}
			}
			if verdict := spec.Check(recorder.History(), time.Minute); verdict != model.Linearizable {
				t.Fatalf("round %d is %v: %v", round, verdict, recorder.History())
			}
			mustHold(t, m, want)
		}
	})
}

// Writers grow the map and shrink it again, around keys that they leave alone.
func TestStressWholeMapReadsSeeWhatStays(t *testing.T) {
	const staying, coming = 10, 40
	eachMap(t, func(t *testing.T, g generation[int, int]) {
		for round := range stressRounds() {
			m := g.new(shrunk[:round%2*2]...)
			m.StoreAll(squares(staying))
			together(func(goroutine int) {
				for i := range coming {
					if goroutine%2 == 0 {
						key := staying + goroutine*coming + i
						m.Store(key, -1)
						defer m.Delete(key)
						continue
					}
					var seen [staying]int
					for key := range m.Keys() {
						if key < staying {
							seen[key]++
						}
					}
					key := i % staying
					if n := m.Len(); seen[key] != 1 || !m.ContainsValue(key*key) || n > staying+2*coming {
						t.Errorf("round %d: Range met the keys %v times, Len = %d, or the value of %d was missed", round, seen, n, key)
					}
				}
			})
			mustBeWritable(t, m, staying)
		}
	})
}

func TestStressClearLeavesTheCountRight(t *testing.T) {
	eachMap(t, func(t *testing.T, g generation[int, int]) {
		for round := range stressRounds() {
			m := g.new(shrunk[:round%2*2]...)
			together(func(int) {
				for n := range 8 {
					m.StoreAll(squares(4 * n))
					m.Clear()
				}
			})
			mustHold(t, m, nil)
		}
	})
}
