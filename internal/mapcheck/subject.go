// Package mapcheck makes any map a subject: it finds the methods that the map
// has, draws scenarios for them, and holds each to its contract.
package mapcheck

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/linear"
)

// Config says how to check a map.
type Config struct {
	// Sample is an instance, or a nil pointer of its type.
	Sample any
	// Types is nil for the common types of key and value, which are recognised.
	Types Types
	// Without lists the methods to leave alone.
	Without []string
	// Atomic lists the operations on many keys that must be linearizable. With
	// "=true" after a name, only the calls that return true must be.
	Atomic []string
	// Fill is the most entries that a scenario starts with. The default reaches
	// the first resize of most maps.
	Fill int
}

// An operation is what the generator and the contracts know of a method.
type operation struct {
	name    string
	args    string // k is a key, v a value, o a value to compare, f what a function returns; * is pairs
	returns linear.Returns
	effect  effect
	ofSync  bool // sync.Map has it
}

type effect uint8

const (
	inserts effect = 1 << iota
	changes
	removes
	surveys // it reads every key

	reads  effect = 0
	writes        = inserts | changes | removes
)

const found = linear.Value | linear.OK

// operations is in an order that seeds rely on.
var operations = []operation{
	{"Load", "k", found, reads, true},
	{"Store", "kv", 0, inserts | changes, true},
	{"Delete", "k", 0, removes, true},
	{"LoadOrStore", "kv", found, inserts, true},
	{"LoadAndDelete", "k", found, removes, true},
	{"Swap", "kv", found, inserts | changes, true},
	{"CompareAndSwap", "kov", linear.OK, changes, true},
	{"CompareAndDelete", "ko", linear.OK, removes, true},
	{"Range", "", linear.Text, surveys, true},
	{"Clear", "", 0, removes, true},
	{"Len", "", linear.Value, surveys, false},
	{"Contains", "k", linear.OK, reads, false},
	{"Replace", "kv", found, changes, false},
	{"IsEmpty", "", linear.OK, surveys, false},
	{"ContainsValue", "o", linear.OK, surveys, false},
	{"StoreAll", "*", 0, inserts | changes, false},
	{"All", "", linear.Text, surveys, false},
	{"Keys", "", linear.Text, surveys, false},
	{"Compute", "kf", found, writes, false},
	{"LoadOrCompute", "kv", found, inserts, false},
	{"ComputeIfPresent", "kf", found, changes | removes, false},
	{"Merge", "kvf", found, writes, false},
}

func named(name string) *operation {
	for i := range operations {
		if operations[i].name == name {
			return &operations[i]
		}
	}
	return nil
}

func names(keep func(*operation) bool) string {
	var all []string
	for i := range operations {
		if keep(&operations[i]) {
			all = append(all, operations[i].name)
		}
	}
	return strings.Join(all, ", ")
}

func (op *operation) manyKeys() bool { return !strings.HasPrefix(op.args, "k") }

// New returns the subject, for the caller to set its New, and notes on the
// methods that are left out.
func New(cfg Config) (subject *linear.Subject, notes []string, err error) {
	if err := cfg.validate(); err != nil {
		return nil, nil, err
	}
	types := cfg.Types
	if types == nil {
		types = recognise(cfg.Sample)
	}
	subject = &linear.Subject{Admit: func(c history.Call) error { return admit(types, c) }}
	var present []*operation
	methods := types.methods()
	for i := range operations {
		op, m := &operations[i], methods[operations[i].name]
		actual := reflect.ValueOf(cfg.Sample).MethodByName(op.name)
		switch {
		case slices.Contains(cfg.Without, op.name) || !actual.IsValid():
		case m.fits(cfg.Sample):
			present = append(present, op)
			subject.Ops = append(subject.Ops, op.bind(m, types))
		case op.ofSync:
			return nil, nil, fmt.Errorf("%T has a method %s that is a %v, and the check needs a %v; "+
				"change it, leave it out with checks.Without(%q), or give other types of key and value with checks.Entries",
				cfg.Sample, op.name, actual.Type(), m.signature, op.name)
		default:
			notes = append(notes, fmt.Sprintf("%s is not checked: it is a %v, not a %v", op.name, actual.Type(), m.signature))
		}
	}
	if !slices.ContainsFunc(present, func(op *operation) bool { return op.effect&inserts != 0 }) {
		return nil, nil, fmt.Errorf("%T has no method that adds an entry (%s); if they are on its pointer type, return a pointer",
			cfg.Sample, names(func(op *operation) bool { return op.effect&inserts != 0 }))
	}
	if !slices.ContainsFunc(present, func(op *operation) bool { return op.returns != 0 }) {
		return nil, nil, fmt.Errorf("%T has no method that returns anything, such as Load, so no result could be wrong", cfg.Sample)
	}
	for _, name := range cfg.Atomic {
		if _, err := subject.Find(strings.TrimSuffix(name, "=true")); err != nil {
			return nil, nil, err
		}
	}
	subject.Judge = newContracts(types, cfg.Atomic)
	subject.Draw = newGenerator(subject, present, cfg.Fill).draw
	return subject, notes, nil
}

func (cfg *Config) validate() error {
	if cfg.Sample == nil {
		return errors.New("the constructor returned nil")
	}
	for _, name := range cfg.Without {
		if named(name) == nil {
			return fmt.Errorf("%.40q is none of the methods of a map: %s", name, names(func(*operation) bool { return true }))
		}
	}
	return nil
}

func (op *operation) bind(m method, types Types) linear.Op {
	bound := linear.Op{Name: op.name, Arity: len(op.args), Returns: op.returns, Do: m.do}
	if op.args == "*" {
		bound.Arity = -1
	}
	bound.ShowCall = func(args []int) string { return op.showCall(types, args) }
	bound.ShowResult = func(r history.Result) string { return op.showResult(types, r) }
	return bound
}

// arg returns the letter of argument i.
func (op *operation) arg(i int) byte {
	if op.args == "*" {
		return "kv"[i%2]
	}
	return op.args[i]
}

// admit makes the keys and values of a call.
func admit(types Types, c history.Call) error {
	op := named(c.Op)
	if op.args == "*" && len(c.Args)%2 != 0 {
		return fmt.Errorf("%v: %s takes keys and values in turn", c, c.Op)
	}
	for i, number := range c.Args {
		isKey := op.arg(i) == 'k'
		for j := 0; isKey && j < i; j += 2 {
			if c.Args[j] == number {
				return fmt.Errorf("%v: key %d is given twice", c, number)
			}
		}
		if err := types.make(number, isKey); err != nil {
			return err
		}
	}
	return nil
}
