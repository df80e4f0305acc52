package catalog

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/history"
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
	// New makes the map with int keys and values, and then with any other types that its variants have.
	New []Constructor
	// Atomic and Without are those of mapcheck.Config.
	Atomic, Without []string
	// NeverWaits lists the operations that no other goroutine can hold up.
	NeverWaits []string

	events []mapconfig.Event
	// The first edition had only variants. The later ones follow those.
	variants, laterVariants []variant
}

// Constructor makes an empty map.
type Constructor = func(opts ...impl.Option) any

// collecting returns the constructor that gives a map's Collect no entries, and so runs its New too.
func collecting[K comparable, V, M any](collect func(iter.Seq2[K, V], ...impl.Option) M) Constructor {
	return func(opts ...impl.Option) any { return collect(func(func(K, V) bool) {}, opts...) }
}

// Generations returns the shipped maps.
func Generations() []Generation {
	reads := []string{"Load", "Contains", "Range", "All", "Keys", "Values"}
	segmented := []string{"Len", "ContainsValue", "IsEmpty=true"}
	return []Generation{{
		Name: "jdk6", About: "the map of Java 6: segments, immutable chains",
		New:    []Constructor{collecting(jdk6.Collect[int, int])},
		Atomic: segmented, NeverWaits: slices.Concat(reads, []string{"IsEmpty"}),
		events:   []mapconfig.Event{mapconfig.Rehash, mapconfig.LockAll},
		variants: segmentedVariants(), laterVariants: laterSegmentedVariants(),
	}, {
		Name: "jdk7", About: "the map of Java 7: lazy segments, mutable chains",
		New:    []Constructor{collecting(jdk7.Collect[int, int])},
		Atomic: segmented, NeverWaits: slices.Concat(reads, []string{"IsEmpty"}),
		events:   []mapconfig.Event{mapconfig.Rehash, mapconfig.LazySegment, mapconfig.LockRetry, mapconfig.LockAll},
		variants: segmentedVariants(), laterVariants: laterSegmentedVariants(),
	}, {
		Name: "jdk8", About: "the map of Java 8: bin locks, shared resizing, trees",
		New: []Constructor{
			ints:          collecting(jdk8.Collect[int, int]),
			boxedValues:   collecting(jdk8.Collect[int, string]),
			packedValues:  collecting(jdk8.Collect[int, [2]int16]),
			pointerValues: collecting(jdk8.Collect[compoundKey, *int]),
		},
		NeverWaits: slices.Concat(reads, []string{"IsEmpty", "Len", "ContainsValue"}),
		events: []mapconfig.Event{
			mapconfig.Resize, mapconfig.HelpedResize, mapconfig.TreeBuilt, mapconfig.TreeUndone, mapconfig.ListRead, mapconfig.ParkedWriter,
			mapconfig.CounterCell, mapconfig.CellsDoubled,
		},
		variants: binVariants(), laterVariants: laterBinVariants(),
	}}
}

// fill is past the thresholds that the variants have.
const fill = 13

func (g Generation) Subject() Subject {
	return Subject{Name: g.Name, About: g.About, Shipped: true, events: g.events, build: g.build}
}

// TypeArguments returns the key and value types of each of g.New, as Go.
func (g Generation) TypeArguments() (all []string) {
	for _, build := range g.New {
		_, arguments, _ := strings.Cut(fmt.Sprintf("%T", build()), "[")
		all = append(all, strings.Replace(strings.TrimSuffix(arguments, "]"), ",", ", ", 1))
	}
	return all
}

func (g Generation) build(counts *mapconfig.Counts) *linear.Subject {
	variants := slices.Concat(g.variants, g.laterVariants)
	var typed []*linear.Subject // by types
	for _, build := range g.New {
		typed = append(typed, mustMap(mapcheck.Config{
			Sample: build(), Atomic: g.Atomic, Without: g.Without, Fill: fill, Variants: len(variants), FirstVariants: len(g.variants),
		}))
	}
	subject := new(*typed[ints])
	subject.Ops = slices.Clone(subject.Ops)
	for i := range subject.Ops {
		subject.Ops[i].NeverWaits = slices.Contains(g.NeverWaits, subject.Ops[i].Name)
	}
	subject.Admit = func(call history.Call) (err error) {
		for _, each := range typed {
			err = cmp.Or(err, each.Admit(call))
		}
		return err
	}

	var (
		options   []impl.Option // kept from run to run
		scheduler sched.Scheduler
		current   = -1
		broken    bool // the last run broke the invariant
	)
	subject.New = func(s sched.Scheduler, i int) any {
		v := &variants[i]
		if i != current || s != scheduler {
			current, scheduler = i, s
			options = append(v.options(), impl.WithScheduler(s), mapconfig.Counting(counts))
			callAs(subject, typed[v.types])
		}
		broken = false
		return g.New[v.types](options...)
	}
	subject.RepairsNothing = true
	subject.Invariant = func(m any) error {
		err := mapconfig.Invariant(m)
		broken = err != nil
		return err
	}
	subject.Variant = func(i int) string { return variants[i].String() }
	subject.Test = func(i int) string {
		if broken {
			return variants[i].test(g) + ",\n\tchecks.Invariant(mapconfig.Invariant)"
		}
		return variants[i].test(g)
	}
	return subject
}

// callAs has the operations of subject make and show their calls with the types of another.
func callAs(subject, typed *linear.Subject) {
	for i := range subject.Ops {
		op, as := &subject.Ops[i], &typed.Ops[i]
		op.Do = as.Do
		op.ShowCall, op.ShowResult = as.ShowCall, as.ShowResult
	}
}
