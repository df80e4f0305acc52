package mapcheck

import (
	"cmp"
	"strings"

	"github.com/heddle-go/heddle/internal/check/linear"
)

// An operation is what the generator and the contracts know of a method.
type operation struct {
	name    string
	args    string // k is a key, v a value, o a value to compare, f what a function returns; * is pairs
	returns linear.Returns
	effect  effect
	ofSync  bool   // sync.Map has it
	weaker  string // the contract of an operation on many keys, after its name

	// The rest is set in a copy that stands for a method of one map, and has that method's name.
	like  string // the operation that it is, unless it is standard
	shape *shape // nil for the standard signature
	do    func(instance any, args []int) result
}

type effect uint8

const (
	inserts effect = 1 << iota
	changes
	removes
	readsAll // it reads every key

	reads  effect = 0
	writes        = inserts | changes | removes
)

const (
	found = linear.Value | linear.OK

	iterates = "need not be a snapshot, but must yield once each entry that is there throughout, and only what was there during the call"
	counts   = "may be off, but by no more than the writes that overlap it"
	keyByKey = "may act on each key at a different moment, but within the call"
)

// operations is in an order that seeds and stored fuzz inputs rely on: add at its end.
var operations = []operation{
	{name: "Load", args: "k", returns: found, effect: reads, ofSync: true},
	{name: "Store", args: "kv", effect: inserts | changes, ofSync: true},
	{name: "Delete", args: "k", effect: removes, ofSync: true},
	{name: "LoadOrStore", args: "kv", returns: found, effect: inserts, ofSync: true},
	{name: "LoadAndDelete", args: "k", returns: found, effect: removes, ofSync: true},
	{name: "Swap", args: "kv", returns: found, effect: inserts | changes, ofSync: true},
	{name: "CompareAndSwap", args: "kov", returns: linear.OK, effect: changes, ofSync: true},
	{name: "CompareAndDelete", args: "ko", returns: linear.OK, effect: removes, ofSync: true},
	{name: "Range", returns: linear.Text, effect: readsAll, ofSync: true, weaker: iterates},
	{name: "Clear", effect: removes, ofSync: true, weaker: keyByKey},
	{name: "Len", returns: linear.Value, effect: readsAll, weaker: counts},
	{name: "Contains", args: "k", returns: linear.OK, effect: reads},
	{name: "Replace", args: "kv", returns: found, effect: changes},
	{name: "IsEmpty", returns: linear.OK, effect: readsAll, weaker: counts},
	{name: "ContainsValue", args: "o", returns: linear.OK, effect: readsAll, weaker: keyByKey},
	{name: "StoreAll", args: "*", effect: inserts | changes, weaker: keyByKey},
	{name: "All", returns: linear.Text, effect: readsAll, weaker: iterates},
	{name: "Keys", returns: linear.Text, effect: readsAll, weaker: iterates},
	{name: "Compute", args: "kf", returns: found, effect: writes},
	{name: "LoadOrCompute", args: "kv", returns: found, effect: inserts},
	{name: "ComputeIfPresent", args: "kf", returns: found, effect: changes | removes},
	{name: "Merge", args: "kvf", returns: found, effect: writes},
	{name: "Values", returns: linear.Text, effect: readsAll, weaker: iterates},
}

func named(name string) *operation {
	for i := range operations {
		if operations[i].name == name {
			return &operations[i]
		}
	}
	return nil
}

func operationNames() string {
	var all []string
	for i := range operations {
		all = append(all, operations[i].name)
	}
	return strings.Join(all, ", ")
}

// meaning returns the name that op has in operations.
func (op *operation) meaning() string { return cmp.Or(op.like, op.name) }

// argsFor returns the arguments of a call on key in which every value is this one.
func (op *operation) argsFor(key, value int) []int {
	args := make([]int, len(strings.Replace(op.args, "*", "kv", 1)))
	for i := range args {
		args[i] = value
		if op.arg(i) == 'k' {
			args[i] = key
		}
	}
	return args
}

func (op *operation) manyKeys() bool { return op.weaker != "" }

func (op *operation) inserts() bool { return op.effect&inserts != 0 }

// arg returns the letter of argument i.
func (op *operation) arg(i int) byte {
	if op.args == "*" {
		return "kv"[i%2]
	}
	return op.args[i]
}
