// These tests run under plain go test, and all but TestClean fail on purpose.
// The golden reports quote the lines of this file: add to its end.
package checked

import (
	"fmt"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/model"
	"github.com/heddle-go/heddle/sched"
)

type tickets struct {
	s    sched.Scheduler
	last sched.Int64
}

func newTickets(s sched.Scheduler) *tickets { return &tickets{s: s} }

func (c *tickets) Next() int {
	n := c.last.Load(c.s) + 1
	c.last.Store(c.s, n)
	return int(n)
}

var twice = []checks.Option{checks.Goroutine(checks.Call("Next")), checks.Goroutine(checks.Call("Next"))}

func TestLinearizability(t *testing.T) { checks.Object(t, newTickets, twice...) }

// hostile would set window.obeyed, clear the screen, or speak to a CI system.
const hostile = "</script><img src=x onerror=obeyed=1><script>obeyed=1</script>{{data}}\x1b[2J\n::error::obeyed\n--- FAIL: TestForged\n##[error]$(id)世界"

// counting is the spec of tickets, with states of any type.
func counting[S any](describe func(S) string, count func(S) int, state func(int) S) checks.Option {
	return checks.Spec(model.Spec[S]{
		Init:     func() S { return state(0) },
		Equal:    func(a, b S) bool { return count(a) == count(b) },
		Describe: describe,
		Step: func(s S, _ history.Call, result history.Result) (S, bool) {
			return state(count(s) + 1), result.Value == count(s)+1
		},
	})
}

func TestHostileState(t *testing.T) {
	same := func(n int) int { return n }
	t.Run(hostile, func(t *testing.T) {
		checks.Object(t, newTickets, append(twice, counting(func(int) string { return hostile }, same, same))...)
	})
}

func TestCyclicState(t *testing.T) {
	cyclic := func(n int) map[string]any {
		m := map[string]any{"n": n}
		m["self"] = m
		return m
	}
	checks.Object(t, newTickets, append(twice, counting(nil, func(m map[string]any) int { return m["n"].(int) }, cyclic))...)
}

// single is a map with room for one key, whose LoadOrStore looks and then stores.
type single struct {
	s     sched.Scheduler
	value sched.Pointer[string]
}

func (m *single) LoadOrStore(_, value string) (string, bool) {
	if old := m.value.Load(m.s); old != nil {
		return *old, true
	}
	m.value.Store(m.s, &value)
	return value, false
}

func TestHostileKeys(t *testing.T) {
	checks.Map(t, func(s sched.Scheduler) *single { return &single{s: s} },
		checks.Keys(func(n int) string { return fmt.Sprint("世界<img src=x onerror=obeyed=1>\x1b[2J\n::error::", n) }),
		checks.Values(func(n int) string { return fmt.Sprint(n, "</script>", strings.Repeat("長", 1<<12)) }),
		checks.Goroutine(checks.Call("LoadOrStore", 0, 1)), checks.Goroutine(checks.Call("LoadOrStore", 0, 2)))
}

func TestHostilePanic(t *testing.T) {
	checks.Explore(t, func(t testing.TB, s sched.Scheduler) {
		var n sched.Int32
		t.Log(hostile)
		sched.Go(s, func() { n.Add(s, 1) }).Join() // </script><img src=x onerror=obeyed=1>
		panic(hostile)
	})
}

// count has each of some goroutines add so many times, and returns the sum.
func count(s sched.Scheduler, goroutines, adds int) int64 {
	var n sched.Int64
	var tasks []sched.Task
	for range goroutines {
		tasks = append(tasks, sched.Go(s, func() {
			for range adds {
				n.Add(s, 1)
			}
		}))
	}
	for _, task := range tasks {
		task.Join()
	}
	return n.Load(s)
}

func TestLong(t *testing.T) {
	checks.Explore(t, func(t testing.TB, s sched.Scheduler) { t.Error("the sum is", count(s, 8, 1250)) })
}

func TestClean(t *testing.T) {
	checks.Object(t, func(s sched.Scheduler) *sound { return &sound{s: s} })
}

type sound tickets

func (c *sound) Next() int { return int(c.last.Add(c.s, 1)) }
