package catalog

import (
	"slices"

	"github.com/heddle-go/heddle/impl"
	"github.com/heddle-go/heddle/impl/jdk6"
	"github.com/heddle-go/heddle/impl/jdk7"
	"github.com/heddle-go/heddle/impl/jdk8"
	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/internal/check/mapcheck"
	"github.com/heddle-go/heddle/internal/mapconfig"
	"github.com/heddle-go/heddle/sched"
)

// Generation is a shipped map, and what it promises. Change a copy to check
// another build of the map, or another promise.
type Generation struct {
	Name, About string
	New         func(opts ...impl.Option) any
	// Atomic and Without are those of mapcheck.Config.
	Atomic, Without []string
	// NeverWaits lists the operations that no other goroutine can hold up.
	NeverWaits []string

	events   []mapconfig.Event
	variants func() []variant
}

// Generations returns the shipped maps.
func Generations() []Generation {
	reads := []string{"Load", "Contains", "Range", "All", "Keys", "Values"}
	segmented := []string{"Len", "ContainsValue", "IsEmpty=true"}
	return []Generation{{
		Name: "jdk6", About: "the map of Java 6: segments, immutable chains",
		New:    func(opts ...impl.Option) any { return jdk6.New[int, int](opts...) },
		Atomic: segmented, NeverWaits: slices.Concat(reads, []string{"IsEmpty"}),
		events: []mapconfig.Event{mapconfig.Rehash, mapconfig.LockAll}, variants: segmentedVariants,
	}, {
		Name: "jdk7", About: "the map of Java 7: lazy segments, mutable chains",
		New:    func(opts ...impl.Option) any { return jdk7.New[int, int](opts...) },
		Atomic: segmented, NeverWaits: slices.Concat(reads, []string{"IsEmpty"}),
		events: []mapconfig.Event{mapconfig.Rehash, mapconfig.LazySegment, mapconfig.LockRetry, mapconfig.LockAll}, variants: segmentedVariants,
	}, {
		Name: "jdk8", About: "the map of Java 8: bin locks, shared resizing, trees",
		New:        func(opts ...impl.Option) any { return jdk8.New[int, int](opts...) },
		NeverWaits: slices.Concat(reads, []string{"IsEmpty", "Len", "ContainsValue"}),
		events: []mapconfig.Event{
			mapconfig.Resize, mapconfig.HelpedResize, mapconfig.TreeBuilt, mapconfig.TreeUndone, mapconfig.ListRead, mapconfig.ParkedWriter, mapconfig.CounterCell,
		},
		variants: binVariants,
	}}
}

// fill is past the thresholds that the variants have.
const fill = 13

func (g Generation) Subject() Subject {
	return Subject{Name: g.Name, About: g.About, Shipped: true, events: g.events, build: g.build}
}

func (g Generation) build(counts *mapconfig.Counts) *linear.Subject {
	subject := mustMap(mapcheck.Config{Sample: g.New(), Atomic: g.Atomic, Without: g.Without, Fill: fill})
	for i := range subject.Ops {
		subject.Ops[i].NeverWaits = slices.Contains(g.NeverWaits, subject.Ops[i].Name)
	}
	variants := g.variants()
	subject.Variants = len(variants)
	subject.Variant = func(i int) string { return variants[i].String() }
	subject.Test = func(i int) string { return variants[i].test(g) }

	var (
		options   []impl.Option // kept from run to run
		scheduler sched.Scheduler
		current   = -1
	)
	subject.New = func(s sched.Scheduler, i int) any {
		if i != current || s != scheduler {
			current, scheduler = i, s
			options = append(variants[i].options(), impl.WithScheduler(s), mapconfig.Counting(counts))
		}
		return g.New(options...)
	}
	return subject
}
