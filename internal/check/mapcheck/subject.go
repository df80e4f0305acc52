// Package mapcheck makes any map a subject: it finds the methods that the map
// has, draws scenarios for them, and holds each to its contract.
package mapcheck

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/check/linear"
)

// Config says how to check a map.
type Config struct {
	// Sample is an instance, or a nil pointer of its type.
	Sample any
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
	for _, name := range cfg.Without {
		if _, ok := reflect.TypeOf(cfg.Sample).MethodByName(name); !ok {
			return nil, fmt.Errorf("checks.Without: %T has no method %.40q", cfg.Sample, name)
		}
	}
	d, err := newDictionary(&cfg)
	if err != nil {
		return nil, err
	}
	present, notes, err := cfg.choose(d)
	if err != nil {
		return nil, err
	}
	subject := &linear.Subject{Admit: d.admit}
	for _, op := range present {
		subject.Ops = append(subject.Ops, op.bind(d))
	}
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
	judge := newContracts(d, cfg.Atomic)
	if cfg.TryAtomic {
		judge.tryAtomic(present)
	}
	subject.Judge = judge
	subject.Draw = newGenerator(subject, present, d, cfg.Fill).draw
	subject.Notes = func() []string { return slices.Concat(notes, judge.notes()) }
	return subject, nil
}

// Options returns as Go, each after a comma, the options of checks.Map that
// decide what is a bug.
func (cfg *Config) Options(neverWaits []string) (source string) {
	add := func(option string, methods []string) {
		if len(methods) > 0 {
			source += fmt.Sprintf(",\n\tchecks.%s(\"%s\")", option, strings.Join(methods, `", "`))
		}
	}
	add("Without", cfg.Without)
	add("Atomic", cfg.Atomic)
	add("NeverWaits", neverWaits)
	return source
}

// choose returns the operations to check, and notes on the methods that are left out.
func (cfg *Config) choose(d *dictionary) (present []*operation, notes []string, err error) {
	m := reflect.ValueOf(cfg.Sample)
	var unknown []string
	for method := range m.Type().Methods() {
		if named(method.Name) == nil && !slices.Contains(cfg.Without, method.Name) {
			unknown = append(unknown, method.Name)
		}
	}
	for i := range operations {
		op := &operations[i]
		actual := m.MethodByName(op.name)
		switch {
		case !actual.IsValid() || slices.Contains(cfg.Without, op.name):
		case d.keys == nil && new(binding).fit(patterns()[op.name].signature, actual.Type()):
		case !d.methods[op.name].fits(cfg.Sample) && op.ofSync:
			return nil, nil, fmt.Errorf("the method %s of %T is a %v, and the check needs a %s: wrap it, or leave it out with checks.Without(%[1]q)",
				op.name, cfg.Sample, actual.Type(), pattern(op.name))
		case !d.methods[op.name].fits(cfg.Sample):
			notes = append(notes, fmt.Sprintf("%s was not checked: it is not a %s.", op.name, pattern(op.name)))
		case strings.Contains(op.args, "o") && !d.values.comparable():
			notes = append(notes, op.name+" was not checked: these values cannot be compared.")
		default:
			present = append(present, op)
		}
	}
	if len(unknown) > 0 {
		notes = append(notes, "These methods are none that checks.Map knows, and were not checked: "+strings.Join(unknown, ", ")+".")
	}
	switch {
	case !slices.ContainsFunc(present, (*operation).inserts):
		err = fmt.Errorf("%T has no method that adds an entry (%s): return a pointer if that has them, or wrap the map to give its methods the names of sync.Map's",
			cfg.Sample, names((*operation).inserts))
	case !slices.ContainsFunc(present, func(op *operation) bool { return op.returns != 0 }):
		err = fmt.Errorf("%T has no method that returns anything, such as Load, so no result could be wrong", cfg.Sample)
	}
	return present, notes, err
}

func (op *operation) bind(d *dictionary) linear.Op {
	bound := linear.Op{Name: op.name, Arity: len(op.args), Returns: op.returns, Do: d.methods[op.name].do}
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

// admit makes the keys and values of a call.
func (d *dictionary) admit(c history.Call) error {
	op := named(c.Op)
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
		if letter == 'f' && number == 0 {
			continue
		}
		if err := d.of(letter).prepare(number); err != nil {
			return fmt.Errorf("%v: %w", c, err)
		}
	}
	return nil
}
