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
		case !c.operation(o.Call.Op).manyKeys():
			c.split = append(c.split, c.standard(*o))
		case atomic.include(o) && !c.overlapsWeakClear(h, o, atomic):
			c.split = append(c.split, c.standard(*o))
			// If no call overlaps it, its weak contract is already linearizability.
			needed = needed || anyOverlaps(h, o, func(*history.Operation) bool { return true })
		case c.meaning(o) == "StoreAll":
			c.takeApartStoreAll(o)
		case c.meaning(o) == "Clear":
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

// overlapsWeakClear reports whether o overlaps a Clear that acts key by key. It may
// then see the map half cleared, and so cannot be held to a single moment.
func (c *contracts) overlapsWeakClear(h history.History, o *history.Operation, atomic atomicOps) bool {
	return anyOverlaps(h, o, func(other *history.Operation) bool { return c.meaning(other) == "Clear" && !atomic.include(other) })
}

// takeApartClear gives a Delete to each key that an overlapping call names, and one
// DeleteAll to the rest.
func (c *contracts) takeApartClear(h history.History, o *history.Operation) {
	rest := *o
	rest.Call = history.Call{Op: "DeleteAll"}
	for _, key := range c.keys {
		if anyOverlaps(h, o, func(other *history.Operation) bool { return c.isOn(other.Call, key) }) {
			c.split = append(c.split, c.during(o, "Delete", key, 0, result{}))
		} else {
			rest.Call.Args = append(rest.Call.Args, key)
		}
	}
	c.split = append(c.split, rest)
}

// isOn reports whether key is among the arguments of call.
func (c *contracts) isOn(call history.Call, key int) bool {
	op := c.operation(call.Op)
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
