package command

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/leanovate/gopter"
	"github.com/leanovate/gopter/commands"
	"github.com/leanovate/gopter/gen"

	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/machine/coro"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/search/seed"
	"github.com/heddle-go/heddle/sched"
)

// A queue panics if it is empty or full, so a broken precondition shows.
type queue struct {
	s     sched.Scheduler
	fault string
	mu    sched.Mutex
	items []int
}

func (q *queue) put(v int) {
	q.mu.Lock(q.s)
	defer q.mu.Unlock(q.s)
	q.items = q.items[:len(q.items)+1]
	q.items[len(q.items)-1] = v
}

func (q *queue) get() int {
	q.mu.Lock(q.s)
	defer q.mu.Unlock(q.s)
	v := q.items[0]
	switch q.fault {
	case "gap":
		q.mu.Unlock(q.s)
		q.mu.Lock(q.s)
	case "logic":
		v = q.items[len(q.items)-1]
	}
	q.items = slices.Delete(q.items, 0, 1)
	return v
}

// expected is a state that NextState changes in place, as gopter allows.
type expected struct {
	size, taken int
	items       []int
}

func specOf(s sched.Scheduler, fault string, alive *int) *commands.ProtoCommands {
	get := &commands.ProtoCommand{
		Name:             "Get",
		RunFunc:          func(q commands.SystemUnderTest) commands.Result { return q.(*queue).get() },
		PreConditionFunc: func(e commands.State) bool { return len(e.(*expected).items) > 0 },
		NextStateFunc: func(state commands.State) commands.State {
			e := state.(*expected)
			e.taken, e.items = e.items[0], e.items[1:]
			return e
		},
		PostConditionFunc: func(e commands.State, result commands.Result) *gopter.PropResult {
			return gopter.NewPropResult(result.(int) == e.(*expected).taken, "oldest")
		},
	}
	put := gen.IntRange(0, 99).Map(func(v int) commands.Command {
		return &commands.ProtoCommand{
			Name:             fmt.Sprintf("Put(%d)", v),
			RunFunc:          func(q commands.SystemUnderTest) commands.Result { q.(*queue).put(v); return nil },
			PreConditionFunc: func(e commands.State) bool { return len(e.(*expected).items) < e.(*expected).size },
			NextStateFunc: func(e commands.State) commands.State {
				e.(*expected).items = append(e.(*expected).items, v)
				return e
			},
		}
	})
	return &commands.ProtoCommands{
		NewSystemUnderTestFunc: func(e commands.State) commands.SystemUnderTest {
			*alive++
			return &queue{s: s, fault: fault, items: make([]int, 0, e.(*expected).size)}
		},
		DestroySystemUnderTestFunc: func(commands.SystemUnderTest) { *alive-- },
		InitialStateGen:            gen.IntRange(1, 6).Map(func(size int) *expected { return &expected{size: size} }),
		GenCommandFunc:             func(commands.State) gopter.Gen { return gen.OneGenOf(gen.Const(get), put) },
	}
}

func TestSpecificationInParallel(t *testing.T) {
	for fault, want := range map[string]string{"": "", "gap": "Get in goroutine", "logic": "plain logic bug"} {
		m, alive := coro.New(), 0
		subject, err := New(specOf(m.Scheduler(), fault, &alive))
		if err != nil {
			t.Fatal(err)
		}
		p := linear.New(subject, m)
		var result search.Result
		if why := m.Supervise(func() { result = search.Run(p, search.Config{Seed: seed.Number(1), Runs: 1000}) }); why != nil {
			t.Fatal(why)
		}
		switch {
		case fault == "":
			if result.Verdict() != search.Incomplete || alive != 0 {
				t.Errorf("the correct queue is %s (%v), and %d were not destroyed", result.Verdict(), result.Reason, alive)
			}
		case result.Finding == nil || result.Finding.Failure.Kind != engine.Linearizability:
			t.Errorf("the %s fault gives %+v", fault, result)
		case !strings.Contains(p.Explanation().Reason, want):
			t.Errorf("the %s fault is explained as %+v", fault, p.Explanation().Reason)
		}
	}
}

func TestBadSpecifications(t *testing.T) {
	changed := func(change func(*commands.ProtoCommands)) commands.Commands {
		spec := specOf(nil, "", new(int))
		change(spec)
		return spec
	}
	for want, spec := range map[string]commands.Commands{
		"is nil":               nil,
		"generates no command": changed(func(s *commands.ProtoCommands) { s.GenCommandFunc = nil }),
		"generates no initial state": changed(func(s *commands.ProtoCommands) {
			s.InitialPreConditionFunc = func(commands.State) bool { return false }
		}),
		"panicked at subject_test.go": changed(func(s *commands.ProtoCommands) { s.GenCommandFunc = func(commands.State) gopter.Gen { panic("no") } }),
	} {
		if _, err := New(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want %q", err, want)
		}
	}
}
