// Package mapcheck makes any map a subject: it finds the methods that the map
// has, draws scenarios for them, and holds each to its contract.
package mapcheck

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/sched"
)

// Config says how to check a map.
type Config struct {
	// Sample is an instance, or a nil pointer of its type.
	Sample any
	// New makes an instance, and Machine a machine, to probe what the methods mean.
	// Without them only the standard methods are checked, and are taken at their word.
	New     func(sched.Scheduler) any
	Machine func() engine.Machine
	// Meanings gives the operation that a method stands for, by their names.
	Meanings map[string]string
	// Variants is that of linear.Subject. FirstVariants, if it is not 0, is that of its First.
	Variants, FirstVariants int
	// Key and Value return what a number stands for. If nil, something is invented.
	Key, Value func(int) any
	// Without lists the methods to leave alone.
	Without []string
	// Atomic lists the operations on many keys that must be linearizable. With
	// "=true" after a name, only the calls that return true must be.
	Atomic []string
	// TryAtomic has the other operations on many keys judged as linearizable too,
	// for a note on those that are not.
	TryAtomic bool
	// Fill is the most entries that a scenario starts with. The default reaches
	// the first resize of most maps.
	Fill int
}

// New returns the subject, for the caller to set its New.
func New(cfg Config) (*linear.Subject, error) {
	if err := cfg.validate(); err != nil {
		return nil, err
	}
	d, err := newDictionary(&cfg)
	if err != nil {
		return nil, err
	}
	chosen, err := cfg.choose(d)
	if err != nil {
		return nil, err
	}
	all := chosen.callable()
	judge := newContracts(d, cfg.Atomic)
	subject := &linear.Subject{Variants: cfg.Variants, Judge: judge}
	for _, op := range all {
		bound := op.bind(d)
		bound.Omitted = !slices.Contains(chosen.checked, op)
		subject.Ops = append(subject.Ops, bound)
		judge.know(op)
	}
	subject.Admit = func(call history.Call) error { return d.admit(judge.operation(call.Op), call, chosen.capacity) }
	for _, name := range cfg.Atomic {
		name, onlyTrue := strings.CutSuffix(name, "=true")
		op, err := subject.Find(name)
		if err != nil {
			return nil, fmt.Errorf("checks.Atomic: %w", err)
		}
		if onlyTrue && op.Returns != linear.OK {
			return nil, fmt.Errorf("checks.Atomic: %s does not return just a bool, so leave out =true", name)
		}
		op.Contract = ""
	}
	if cfg.TryAtomic {
		judge.tryAtomic(chosen.checked)
	}
	subject.Draw = newGenerator(subject, chosen.checked, d, cfg.Fill).refine(chosen.capacity).draw
	subject.Notes = func() []string { return slices.Concat(chosen.notes, judge.notes()) }
	subject.First = cfg.firstEdition(subject, chosen, d)
	return subject, nil
}

// callable returns the methods that a scenario may name. A standard method keeps its
// place even if it is left out, since stored seeds count by places.
func (c *choice) callable() []*operation {
	all := slices.Clone(c.standard)
	for _, op := range c.checked {
		if i := slices.IndexFunc(all, func(other *operation) bool { return other.name == op.name }); i >= 0 {
			all[i] = op
		} else {
			all = append(all, op)
		}
	}
	return all
}

// firstEdition returns linear.Subject.First: the standard methods and the first variants alone.
func (cfg *Config) firstEdition(subject *linear.Subject, chosen *choice, d *dictionary) *linear.Subject {
	if !slices.ContainsFunc(chosen.standard, (*operation).inserts) {
		return nil
	}
	first := &linear.Subject{Variants: cmp.Or(cfg.FirstVariants, cfg.Variants), Ops: subject.Ops[:len(chosen.standard)], Admit: subject.Admit}
	first.Draw = newGenerator(first, chosen.standard, d, cfg.Fill).draw
	return first
}

// Options returns as Go, each after a comma, the options of checks.Map that
// decide what is a bug.
func (cfg *Config) Options(neverWaits []string) (source string) {
	add := func(option string, methods []string) {
		if len(methods) > 0 {
			source += fmt.Sprintf(",\n\tchecks.%s(\"%s\")", option, strings.Join(methods, `", "`))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(cfg.Meanings)) {
		add("MethodAs", []string{name, cfg.Meanings[name]})
	}
	add("Without", cfg.Without)
	add("Atomic", cfg.Atomic)
	add("NeverWaits", neverWaits)
	return source
}

func (op *operation) bind(d *dictionary) linear.Op {
	bound := linear.Op{Name: op.name, Arity: len(op.args), Returns: op.returns, Do: op.do}
	if op.args == "*" {
		bound.Arity = -1
	}
	if op.manyKeys() {
		bound.Contract = op.name + " " + op.weaker + "."
	}
	bound.ShowCall = func(args []int) string { return op.showCall(d, args) }
	bound.ShowResult = func(r history.Result) string { return op.showResult(d, r) }
	return bound
}

// admit makes the keys and values of a call of op, on a map that holds so many entries, or with 0 any number.
func (d *dictionary) admit(op *operation, c history.Call, capacity int) (err error) {
	defer catchMakerPanic(&err)
	if op.args == "*" && len(c.Args)%2 != 0 {
		return fmt.Errorf("%v: %s takes keys and values in turn", c, c.Op)
	}
	for i, number := range c.Args {
		letter := op.arg(i)
		for j := 0; letter == 'k' && j < i; j += 2 {
			if c.Args[j] == number {
				return fmt.Errorf("%v: key %d is given twice", c, number)
			}
		}
		if letter == 'k' && capacity > 0 && number >= capacity {
			return fmt.Errorf("%v: the map holds %d entries, so keys go from 0 to %d", c, capacity, capacity-1)
		}
		if letter == 'f' && number == 0 {
			continue
		}
		if err := d.of(letter).prepare(number); err != nil {
			return fmt.Errorf("%v: %w", c, err)
		}
	}
	return nil
}
