package model

import (
	"context"
	"maps"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/text"
)

// FromPorcupine returns m as a spec. Its inputs are of type history.Call, and its
// outputs of type history.Result. For a porcupine.NondeterministicModel, pass
// what its ToModel returns.
//
// As in porcupine, StepContext is called in place of Step if it is set, and its
// context is cancelled once the time is up or the verdict is known.
func FromPorcupine(m porcupine.Model) Spec[any] {
	s := Spec[any]{Init: m.Init, Equal: m.Equal, Describe: m.DescribeState, partition: m.Partition}
	switch {
	case m.StepContext != nil:
		s.stepContext = func(ctx context.Context, state any, call history.Call, result history.Result) (any, bool) {
			ok, next := m.StepContext(ctx, state, call, result)
			return next, ok && ctx.Err() == nil
		}
		s.Step = s.stepIn(context.Background())
		s.stepCode = reflect.ValueOf(s.Step).Pointer()
	case m.Step != nil:
		s.Step = func(state any, call history.Call, result history.Result) (any, bool) {
			ok, next := m.Step(state, call, result)
			return next, ok
		}
	}
	return s
}

// takesContext reports whether s has a porcupine model's StepContext, and the
// user has not put another Step in its place since.
func (s *Spec[S]) takesContext() bool {
	return s.stepContext != nil && reflect.ValueOf(s.Step).Pointer() == s.stepCode
}

// stepIn returns a Step that passes ctx on.
func (s *Spec[S]) stepIn(ctx context.Context) func(S, history.Call, history.Result) (S, bool) {
	step := s.stepContext
	return func(state S, call history.Call, result history.Result) (S, bool) {
		return step(ctx, state, call, result)
	}
}

// Porcupine returns s as a model for the operations of history.History.Porcupine.
func (s *Spec[S]) Porcupine() porcupine.Model {
	m := porcupine.Model{
		Partition: s.partition,
		Init:      func() any { return s.first() },
		Step: func(state, call, result any) (bool, any) {
			next, ok := s.Step(stateOf[S](state), call.(history.Call), result.(history.Result))
			return ok, next
		},
		Equal:         func(a, b any) bool { return s.equal(stateOf[S](a), stateOf[S](b)) },
		DescribeState: func(state any) string { return text.Value(state) },
	}
	if s.takesContext() {
		m.StepContext = func(ctx context.Context, state, call, result any) (bool, any) {
			next, ok := s.stepContext(ctx, stateOf[S](state), call.(history.Call), result.(history.Result))
			return ok, next
		}
	}
	if s.Describe != nil {
		m.DescribeState = func(state any) string { return s.Describe(stateOf[S](state)) }
	}
	if s.Key != nil {
		m.Partition = s.splitByKey
	}
	return m
}

// stateOf is a type assertion that lets nil through, for an S that is an interface.
func stateOf[S any](state any) S {
	typed, _ := state.(S)
	return typed
}

func (s *Spec[S]) splitByKey(all []porcupine.Operation) (parts [][]porcupine.Operation) {
	byKey := make(map[int][]porcupine.Operation)
	for _, o := range all {
		key := s.Key(o.Input.(history.Call))
		byKey[key] = append(byKey[key], o)
	}
	for _, key := range slices.Sorted(maps.Keys(byKey)) {
		parts = append(parts, byKey[key])
	}
	return parts
}

// search has porcupine judge the calls of h that part lists.
func (s *Spec[S]) search(h history.History, part []int, limit time.Duration) Verdict {
	if limit <= 0 {
		return Undecided
	}
	calls := make(history.History, len(part))
	for i, index := range part {
		calls[i] = h[index]
	}
	m, g := s.Porcupine(), new(guard)
	first := m.Init()
	step, equal := m.Step, m.Equal
	m.Partition, m.Init = s.partition, func() any { return first }
	m.Step = func(state, call, result any) (ok bool, next any) {
		g.do(func() { ok, next = step(state, call, result) })
		return ok, next
	}
	if stepContext := m.StepContext; stepContext != nil {
		g.parallel = true // a part that waits for its context must not hold up the others
		m.StepContext = func(ctx context.Context, state, call, result any) (ok bool, next any) {
			g.do(func() { ok, next = stepContext(ctx, state, call, result) })
			return ok, next
		}
	}
	m.Equal = func(a, b any) (same bool) {
		g.do(func() { same = equal(a, b) })
		return same
	}
	result := porcupine.CheckOperationsTimeout(m, calls.Porcupine(), limit)
	g.close()
	switch result {
	case porcupine.Ok:
		return Linearizable
	case porcupine.Illegal:
		return NotLinearizable
	}
	return Undecided
}

// A guard stands between porcupine's goroutines and a spec. It lets in none after
// the search, and takes a panic back to the caller.
type guard struct {
	parallel bool // several may be inside at once
	mu       sync.RWMutex
	closed   bool
	panicked atomic.Pointer[any]
}

func (g *guard) do(f func()) {
	var lock sync.Locker = &g.mu
	if g.parallel {
		lock = g.mu.RLocker()
	}
	lock.Lock()
	defer lock.Unlock()
	defer func() {
		if value := recover(); value != nil {
			g.panicked.CompareAndSwap(nil, new(value))
		}
	}()
	if !g.closed && g.panicked.Load() == nil {
		f()
	}
}

func (g *guard) close() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.closed = true
	if value := g.panicked.Load(); value != nil {
		panic(*value)
	}
}
