package mapcheck

import (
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
	{"Load", "k", found, reads, true, ""},
	{"Store", "kv", 0, inserts | changes, true, ""},
	{"Delete", "k", 0, removes, true, ""},
	{"LoadOrStore", "kv", found, inserts, true, ""},
	{"LoadAndDelete", "k", found, removes, true, ""},
	{"Swap", "kv", found, inserts | changes, true, ""},
	{"CompareAndSwap", "kov", linear.OK, changes, true, ""},
	{"CompareAndDelete", "ko", linear.OK, removes, true, ""},
	{"Range", "", linear.Text, readsAll, true, iterates},
	{"Clear", "", 0, removes, true, keyByKey},
	{"Len", "", linear.Value, readsAll, false, counts},
	{"Contains", "k", linear.OK, reads, false, ""},
	{"Replace", "kv", found, changes, false, ""},
	{"IsEmpty", "", linear.OK, readsAll, false, counts},
	{"ContainsValue", "o", linear.OK, readsAll, false, keyByKey},
	{"StoreAll", "*", 0, inserts | changes, false, keyByKey},
	{"All", "", linear.Text, readsAll, false, iterates},
	{"Keys", "", linear.Text, readsAll, false, iterates},
	{"Compute", "kf", found, writes, false, ""},
	{"LoadOrCompute", "kv", found, inserts, false, ""},
	{"ComputeIfPresent", "kf", found, changes | removes, false, ""},
	{"Merge", "kvf", found, writes, false, ""},
	{"Values", "", linear.Text, readsAll, false, iterates},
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

func (op *operation) manyKeys() bool { return op.weaker != "" }

func (op *operation) inserts() bool { return op.effect&inserts != 0 }

// arg returns the letter of argument i.
func (op *operation) arg(i int) byte {
	if op.args == "*" {
		return "kv"[i%2]
	}
	return op.args[i]
}
