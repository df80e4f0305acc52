package object

import (
	"context"
	"reflect"
	"slices"

	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/sched"
)

// A survey calls the methods of an object in one goroutine before the search, to
// learn what their signatures do not say. It depends on no seed.
type survey struct {
	machine engine.Machine
	run     engine.Run
	build   func(sched.Scheduler) any
	methods []*method // less those that have been omitted
	mayWait []string

	findings
}

type findings struct {
	omitted   []unfit
	givesUp   []*method // wait, until their context is cancelled
	closers   []*method // fail if they are called twice
	counters  []*method // count lookups
	snapshots []*method
	live      map[field]bool
}

const (
	// surveyLimit is the livelock limit of a survey's runs.
	surveyLimit = 50_000
	// repeats is how many calls may be needed to fill a queue or use up its permits.
	repeats = 20
	// How many random series of calls a question gets, and how long they are.
	series, seriesLength = 48, 24
)

// try runs body on a new instance.
func (s *survey) try(body func(instance any)) *engine.Run {
	s.run.Begin(engine.Config{Limit: surveyLimit})
	s.machine.Execute(&s.run, func() { body(s.build(s.machine.Scheduler())) })
	return &s.run
}

// inputs returns the arguments of a call in which every number is n.
func (s *survey) inputs(ctx context.Context, instance any, m *method, n int) []reflect.Value {
	var form linear.Form
	if s.machine.Scheduler() == nil {
		form = linear.Minutes
	}
	in, _ := m.inputs(ctx, nil, instance, slices.Repeat([]int{n}, len(m.spread)), form)
	return in
}

func (s *survey) call(instance any, m *method, n int) []reflect.Value {
	return m.function.Call(s.inputs(context.Background(), instance, m, n))
}

// afterAny reports whether holds does on a new instance, or after a call of any
// one method. It is given the function that makes that call.
func (s *survey) afterAny(holds func(prepare func(instance any)) bool) bool {
	return holds(func(any) {}) || slices.ContainsFunc(s.methods, func(first *method) bool {
		return !s.waits(first) && holds(func(instance any) { s.call(instance, first, 1) })
	})
}

func (s *survey) waits(m *method) bool {
	return slices.Contains(s.givesUp, m) || slices.Contains(s.mayWait, m.name)
}

func hangs(r *engine.Run) bool {
	f := r.Failure()
	return f != nil && (f.Kind == engine.Deadlock || f.Kind == engine.Livelock)
}

// leadsTo reports whether t, or a type no more than depth parts inside it, is as wanted.
func leadsTo(t reflect.Type, depth int, wanted func(reflect.Type) bool) bool {
	if wanted(t) || depth == 0 {
		return wanted(t)
	}
	switch t.Kind() {
	case reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map:
		return leadsTo(t.Elem(), depth-1, wanted)
	case reflect.Struct:
		for f := range t.Fields() {
			if leadsTo(f.Type, depth-1, wanted) {
				return true
			}
		}
	}
	return false
}

// findWaiters finds the methods that can be left waiting, and that then return
// when their context is cancelled.
func (s *survey) findWaiters() {
	for _, m := range s.methods {
		if m.takes(ambient) && s.afterAny(func(prepare func(any)) bool { return s.givesUpAfter(prepare, m) }) {
			s.givesUp = append(s.givesUp, m)
		}
	}
}

func (s *survey) givesUpAfter(prepare func(any), m *method) bool {
	begun := 0
	r := s.try(func(instance any) {
		for prepare(instance); begun < repeats; {
			begun++
			s.call(instance, m, 1)
		}
	})
	if !hangs(r) || begun == 0 {
		return false
	}
	r = s.try(func(instance any) {
		prepare(instance)
		for range begun - 1 {
			s.call(instance, m, 1)
		}
		canceller := linear.Cancel(s.machine)
		m.function.Call(s.inputs(canceller.Context, instance, m, 1))
		canceller.Join()
	})
	return r.Failure() == nil && r.Abandoned() == nil
}

// findCounters finds the methods that give statistics: numbers that change with each
// lookup, though the lookups find the same. A cache counts its hits and misses
// apart from the lookups themselves, and nobody expects more of it.
func (s *survey) findCounters() {
	lookups := slices.DeleteFunc(slices.Clone(s.methods), func(m *method) bool { return !s.isLookup(m) })
	for _, m := range s.methods {
		if len(m.spread) > 0 || m.takes(ambient) || !isNumeric(m.results) {
			continue
		}
		if slices.ContainsFunc(lookups, func(lookup *method) bool {
			return s.afterAny(func(prepare func(any)) bool { return s.counts(m, lookup, prepare) })
		}) {
			s.counters = append(s.counters, m)
		}
	}
}

// isLookup reports whether m takes a key, and keeps finding nothing in a new object.
func (s *survey) isLookup(m *method) (misses bool) {
	found := len(m.results) == 2 && m.ok == 1
	pointer := len(m.results) == 1 && m.results[0].Kind() == reflect.Pointer
	if len(m.spread) == 0 || !found && !pointer {
		return false
	}
	s.try(func(instance any) {
		s.call(instance, m, 1)
		out := s.call(instance, m, 1)
		misses = out[len(out)-1].IsZero()
	})
	return misses
}

func isNumeric(types []reflect.Type) bool {
	return len(types) > 0 && !slices.ContainsFunc(types, func(t reflect.Type) bool {
		return leadsTo(t, 2, func(t reflect.Type) bool {
			return t.Kind() != reflect.Struct && !isInteger(t) && t.Kind() != reflect.Float64
		})
	})
}

// counts reports whether m gives something new after each of two lookups that find the same.
func (s *survey) counts(m, lookup *method, prepare func(any)) bool {
	var counts, found []string
	for lookups := range 3 {
		s.try(func(instance any) {
			prepare(instance)
			for range lookups {
				found = append(found, Encode(s.call(instance, lookup, 1)...))
			}
			counts = append(counts, Encode(s.call(instance, m, 1)...))
		})
		if len(slices.Compact(counts)) != lookups+1 {
			return false
		}
	}
	return len(slices.Compact(found)) == 1
}

// callAtRandom makes a series of calls that do not wait, with numbers up to highest.
func (s *survey) callAtRandom(instance any, random *rng.Stream, highest int, returned func([]reflect.Value)) {
	for range seriesLength {
		if m := s.methods[random.Intn(len(s.methods))]; !s.waits(m) {
			returned(s.call(instance, m, 1+random.Intn(highest)))
		}
	}
}

// findSnapshots finds the iterations that are meant to be snapshots: they give
// several items, and never take a step between two. Any other may see calls that
// are made meanwhile, as sync.Map's does.
func (s *survey) findSnapshots() {
	for _, m := range s.methods {
		if m.iterates() && s.isSnapshot(m) {
			s.snapshots = append(s.snapshots, m)
		}
	}
}

func (s *survey) isSnapshot(m *method) (several bool) {
	random := rng.Stream(0)
	for range series {
		var steps []int // of the run, at each item
		yielded := func() { steps = append(steps, s.steps()) }
		s.try(func(instance any) {
			s.callAtRandom(instance, &random, seriesLength, func([]reflect.Value) {})
			in, visits := m.inputs(context.Background(), nil, instance, slices.Repeat([]int{seriesLength}, len(m.spread)), 0)
			for _, c := range visits {
				c.yielded = yielded
			}
			for _, v := range m.function.Call(in) {
				if isIterator(v.Type()) && !v.IsNil() {
					(&collection{encoder: m.encoder(), yielded: yielded}).drain(v)
				}
			}
		})
		if len(steps) > 1 && steps[0] != steps[len(steps)-1] {
			return false
		}
		several = several || len(steps) > 1
	}
	return several
}

// steps returns those of the run so far. The race detector cannot see that the
// engine orders the accesses to that count.
//
//go:norace
func (s *survey) steps() int { return s.run.Steps }

// findLiveFields finds the fields of results that later calls change, in structs that
// have a lock of their own. Such a result is a handle, not a snapshot: another
// goroutine may change it between the moment at which a call takes effect and its return.
func (s *survey) findLiveFields() {
	mayHold := func(t reflect.Type) bool {
		return leadsTo(t, 4, func(t reflect.Type) bool { return isGuarded(t) || t.Kind() == reflect.Interface && t != errorType })
	}
	if !slices.ContainsFunc(s.methods, func(m *method) bool { return slices.ContainsFunc(m.results, mayHold) }) {
		return
	}
	type sighting struct {
		field
		value reflect.Value
		text  string
	}
	random := rng.Stream(0)
	for range series {
		var seen []sighting
		e := &encoder{tidy: true, met: func(f field, value reflect.Value, text string) { seen = append(seen, sighting{f, value, text}) }}
		r := s.try(func(instance any) {
			s.callAtRandom(instance, &random, 3, func(out []reflect.Value) { e.all(out) })
		})
		if r.Abandoned() != nil {
			return
		}
		for _, earlier := range seen {
			if !s.live[earlier.field] && (&encoder{tidy: true}).encode(earlier.value) != earlier.text {
				s.live[earlier.field] = true
			}
		}
	}
}

// isGuarded reports whether t is a struct with a lock or an atomic among its fields.
func isGuarded(t reflect.Type) bool {
	if t.Kind() != reflect.Struct {
		return false
	}
	for i := range t.NumField() {
		if isLock(t.Field(i).Type) {
			return true
		}
	}
	return false
}
