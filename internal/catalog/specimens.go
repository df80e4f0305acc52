package catalog

import (
	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/catalog/specimen"
	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/internal/check/mapcheck"
	"github.com/heddle-go/heddle/internal/mapconfig"
	"github.com/heddle-go/heddle/model"
	"github.com/heddle-go/heddle/sched"
)

func specimens() (all []Subject) {
	add := func(name, about string, broken, twin func(*mapconfig.Counts) *linear.Subject) {
		all = append(all,
			Subject{Name: name, About: about, Broken: true, build: broken},
			Subject{Name: name + "-fixed", About: "the correct twin of " + name, build: twin})
	}
	add("lost-update", "a counter that loads and then stores",
		asCounter(func(s sched.Scheduler) counter { return specimen.LostUpdate{Counter: specimen.NewCounter(s)} }),
		asCounter(func(s sched.Scheduler) counter { return specimen.NewCounter(s) }))
	add("check-then-act", "a map whose LoadOrStore unlocks between looking and storing",
		asMap(func(s sched.Scheduler) any { return specimen.CheckThenAct{Locked: specimen.NewLocked(s)} }),
		asMap(func(s sched.Scheduler) any { return specimen.NewLocked(s) }))
	add("lock-order", "a map whose Len and Clear take two locks in opposite orders",
		asMap(func(s sched.Scheduler) any { return specimen.LockOrder{Striped: specimen.NewStriped(s)} }),
		asMap(func(s sched.Scheduler) any { return specimen.NewStriped(s) }))
	add("lost-in-resize", "a map that copies its table before it shuts writers out",
		asMap(func(s sched.Scheduler) any { return specimen.LostInResize{Growing: specimen.NewGrowing(s)} }),
		asMap(func(s sched.Scheduler) any { return specimen.NewGrowing(s) }))
	return all
}

type counter interface {
	Add(delta int) int
	Load() int
}

func asCounter(build func(sched.Scheduler) counter) func(*mapconfig.Counts) *linear.Subject {
	return func(*mapconfig.Counts) *linear.Subject {
		add := func(c any, args []int) history.Result { return history.Result{Value: c.(counter).Add(args[0])} }
		load := func(c any, _ []int) history.Result { return history.Result{Value: c.(counter).Load()} }
		return &linear.Subject{
			New:   func(s sched.Scheduler, _ int) any { return build(s) },
			Ops:   []linear.Op{{Name: "Add", Arity: 1, Returns: linear.Value, Do: add}, {Name: "Load", Returns: linear.Value, Do: load}},
			Least: 1,
			Judge: linear.BySpec(model.Counter()),
			Test:  func(int) string { return "checks.Object(t, newCounter, checks.Spec(model.Counter())" },
		}
	}
}

func asMap(build func(sched.Scheduler) any) func(*mapconfig.Counts) *linear.Subject {
	return func(*mapconfig.Counts) *linear.Subject {
		subject := mustMap(mapcheck.Config{Sample: build(nil)})
		subject.New = func(s sched.Scheduler, _ int) any { return build(s) }
		subject.Test = func(int) string { return "checks.Map(t, newMap" }
		return subject
	}
}

// mustMap is for the maps of this module, all of whose methods must fit.
func mustMap(cfg mapcheck.Config) *linear.Subject {
	subject, err := mapcheck.New(cfg)
	if err != nil {
		panic(err)
	}
	if notes := subject.Notes(); len(notes) > 0 {
		panic(notes[0])
	}
	return subject
}
