package command

import (
	"errors"
	"fmt"
	"math/rand"
	"slices"

	"github.com/leanovate/gopter"
	"github.com/leanovate/gopter/commands"

	"github.com/heddle-go/heddle/internal/check/object"
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/machine/native"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/internal/text"
)

const (
	// attempts is how often a generator is asked for a value that is allowed.
	attempts = 100
	// maxSize is the size that generators are given.
	maxSize = 8
	// maxOrders is the most orders that the parallel commands may have.
	maxOrders = 100
)

// A plan is the commands of one scenario. As in QuickCheck's parallel testing, each
// precondition must hold in every order in which the commands could take effect.
type plan struct {
	spec commands.Commands
	seed int // of the initial state

	commands []commands.Command // numbered as in Scenario.Calls
	// The numbers of the commands in each part of the scenario.
	before, last []int
	parallel     [][]int

	kept    scenario.Scenario
	dropped error // why the first call that is not in kept was dropped
}

// planOf returns the plan of as much of sc as can be run. Its error is a panic of the specification.
func planOf(spec commands.Commands, sc scenario.Scenario) (p *plan, err error) {
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("the specification panicked%s: %s", object.PanicLine("github.com/leanovate/gopter"), engine.PanicMessage(value))
		}
	}()
	p = &plan{spec: spec, seed: 1}
	before := sc.Before
	starts := len(before) > 0 && before[0].Op == initialOp && len(before[0].Args) == 1
	if starts {
		p.seed = before[0].Args[0]
	}
	if p.initial() == nil {
		return nil, errors.New("the specification generates no initial state that meets its precondition")
	}
	if starts {
		p.commands = append(p.commands, &commands.ProtoCommand{Name: initialOp + " " + describe(p.initial())})
		p.before, p.kept.Before = []int{0}, []scenario.Call{before[0]}
		before = before[1:]
	}
	p.kept.Before = append(p.kept.Before, p.add(&p.before, before, func() []int { return p.before })...)
	for _, calls := range sc.Parallel {
		p.parallel = append(p.parallel, nil)
		own := &p.parallel[len(p.parallel)-1]
		if kept := p.add(own, calls, func() []int { return slices.Concat(p.before, *own) }); kept != nil {
			p.kept.Parallel = append(p.kept.Parallel, kept)
		} else if p.dropped == nil {
			p.dropped = errors.New("a goroutine has no command")
		}
	}
	p.kept.After = p.add(&p.last, sc.After, func() []int { return slices.Concat(p.before, slices.Concat(p.parallel...), p.last) })
	return p, nil
}

func describe(s commands.State) string {
	if s, ok := s.(fmt.Stringer); ok {
		return s.String()
	}
	return text.Value(s)
}

// add adds the commands of calls to a part of p, and returns the calls that it
// could keep. Each is generated in the state after the commands that path returns.
func (p *plan) add(part *[]int, calls []scenario.Call, path func() []int) (kept []scenario.Call) {
	for _, call := range calls {
		if err := p.addOne(part, call, path()); err == nil {
			kept = append(kept, call)
		} else if p.dropped == nil {
			p.dropped = fmt.Errorf("%v: %w", call, err)
		}
	}
	return kept
}

func (p *plan) addOne(part *[]int, call scenario.Call, path []int) error {
	if call.Op != commandOp || len(call.Args) != 1 {
		return fmt.Errorf("the calls are %s(n), and as the very first %s(n)", commandOp, initialOp)
	}
	current := p.after(path)
	allowed := func(c any) bool { return c.(commands.Command).PreCondition(current) }
	c := generate(p.spec.GenCommand(current), call.Args[0], allowed)
	if c == nil {
		return errors.New("the specification generates no command whose precondition holds")
	}
	*part, p.commands = append(*part, len(p.commands)), append(p.commands, c.(commands.Command))
	orders := 0
	if p.holdsInEveryOrder(slices.Clone(p.before), make([]int, len(p.parallel)), &orders) {
		return nil
	}
	*part, p.commands = (*part)[:len(*part)-1], p.commands[:len(p.commands)-1]
	if orders > maxOrders {
		return fmt.Errorf("with it the parallel commands have more than %d orders", maxOrders)
	}
	return fmt.Errorf("with %v, a precondition fails in some order of the commands", c)
}

// holdsInEveryOrder reports whether every precondition holds in each order that
// starts with path, in which goroutine g has made done[g] commands. It counts them.
func (p *plan) holdsInEveryOrder(path, done []int, orders *int) bool {
	ended := true
	for g, own := range p.parallel {
		if done[g] == len(own) {
			continue
		}
		ended = false
		done[g]++
		holds := p.holdsInEveryOrder(append(path, own[done[g]-1]), done, orders)
		done[g]--
		if !holds {
			return false
		}
	}
	if !ended {
		return true
	}
	*orders++
	current := p.initial()
	for _, i := range append(path, p.last...) {
		if !p.commands[i].PreCondition(current) {
			return false
		}
		current = p.commands[i].NextState(current)
	}
	return *orders <= maxOrders
}

// initial returns the initial state, made afresh, or nil if there is none.
func (p *plan) initial() (s commands.State) {
	native.Outside(func() { // gopter's own locks are no steps of the subject
		s = generate(p.spec.GenInitialState(), p.seed, func(s any) bool { return p.spec.InitialPreCondition(s) })
	})
	return s
}

// after returns the state after some commands.
func (p *plan) after(path []int) commands.State {
	current := p.initial()
	for _, i := range path {
		current = p.commands[i].NextState(current)
	}
	return current
}

// generate returns the first allowed value that gen gives from seed, or nil.
func generate(gen gopter.Gen, seed int, allowed func(any) bool) any {
	parameters := &gopter.GenParameters{MaxSize: maxSize, Rng: rand.New(&source{rng.Stream(seed)})}
	for range attempts {
		if value, ok := gen(parameters).Retrieve(); ok && value != nil && allowed(value) {
			return value
		}
	}
	return nil
}

// A source is a rand.Source that, unlike the standard one, costs nothing to seed.
type source struct{ rng.Stream }

func (s *source) Int63() int64    { return int64(s.Uint64() >> 1) }
func (s *source) Seed(seed int64) { s.Stream = rng.Stream(seed) }
