package mapcheck

import (
	"slices"
	"strings"
	"time"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/model"
)

// checkAtomic judges the calls on many keys that are to be linearizable, in a
// history that keeps the weak contracts. The whole map is one state here, and
// each call that is taken apart multiplies the orders to try; so the weak reads,
// which have passed, are left out.
func (c *contracts) checkAtomic(h history.History, atomic atomicOps, limit time.Duration) model.Verdict {
	c.split, c.args = c.split[:0], c.args[:0]
	needed := false
	for i := range h {
		switch o := &h[i]; {
		case !named(o.Call.Op).manyKeys():
			c.split = append(c.split, *o)
		case atomic.include(o) && !anyOverlaps(h, o, atomic.weakClear):
			c.split = append(c.split, *o)
			// If no call overlaps it, its weak contract is already linearizability.
			needed = needed || anyOverlaps(h, o, func(*history.Operation) bool { return true })
		case o.Call.Op == "StoreAll":
			c.takeApartStoreAll(o)
		case o.Call.Op == "Clear":
			c.takeApartClear(h, o)
		}
	}
	if !needed {
		return model.Linearizable
	}
	return c.whole.Check(c.split, limit)
}

// atomicOps is Config.Atomic.
type atomicOps []string

func (atomic atomicOps) include(o *history.Operation) bool {
	return slices.ContainsFunc(atomic, func(name string) bool {
		name, onlyTrue := strings.CutSuffix(name, "=true")
		return name == o.Call.Op && (o.Result.OK || !onlyTrue)
	})
}

// weakClear reports whether o is a Clear that acts key by key. A call that overlaps
// one may see the map half cleared, and so cannot be held to a single moment.
func (atomic atomicOps) weakClear(o *history.Operation) bool {
	return o.Call.Op == "Clear" && !atomic.include(o)
}

// takeApartClear gives a Delete to each key that an overlapping call names, and one
// DeleteAll to the rest.
func (c *contracts) takeApartClear(h history.History, o *history.Operation) {
	rest := *o
	rest.Call = history.Call{Op: "DeleteAll"}
	for _, key := range c.keys {
		if anyOverlaps(h, o, func(other *history.Operation) bool { return isOn(other.Call, key) }) {
			c.split = append(c.split, c.during(o, "Delete", key, 0, result{}))
		} else {
			rest.Call.Args = append(rest.Call.Args, key)
		}
	}
	c.split = append(c.split, rest)
}

// isOn reports whether key is among the arguments of call.
func isOn(call history.Call, key int) bool {
	op := named(call.Op)
	for i, arg := range call.Args {
		if arg == key && op.arg(i) == 'k' {
			return true
		}
	}
	return false
}

func anyOverlaps(h history.History, o *history.Operation, match func(*history.Operation) bool) bool {
	for i := range h {
		if other := &h[i]; other != o && overlap(o, other) && match(other) {
			return true
		}
	}
	return false
}
