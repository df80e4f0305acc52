package mapcheck

import (
	"cmp"
	"slices"
	"time"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/model"
)

// contracts judges the histories of a map. An operation on one key must be
// linearizable. One on many keys is taken apart into a call for each key, all
// with its start and end, and so may act on each at a different moment:
//
//	Clear, StoreAll      Delete, Store
//	Range, All           Load: of each value yielded, and a miss unless there was just one
//	Keys                 Contains, likewise
//	ContainsValue false  Lacks: the key does not hold that value
//
// What is left cannot be said key by key. ContainsValue true needs some key that
// could have been loaded with the value. Len and IsEmpty are compared with how
// many keys could have been seen present, and how many absent, allowing for each
// write that overlaps them. Values is judged by checkValues.
type contracts struct {
	atomic     atomicOps
	trials     []trial
	negative   string // a method that has given a negative size
	dictionary *dictionary
	methods    map[string]*operation // those that are not standard
	perKey     model.Spec[model.Entry]
	whole      model.Spec[contents]

	// These are reused from history to history.
	keys   []int
	split  history.History
	parts  []history.History // of split, for each of keys
	args   []int
	probe  history.History
	unsure []int
}

func newContracts(d *dictionary, atomic []string) *contracts {
	c := &contracts{atomic: atomic, dictionary: d, perKey: model.Map()}
	step := c.perKey.Step
	c.perKey.Step = func(e model.Entry, call history.Call, r result) (model.Entry, bool) {
		if call.Op == "Lacks" {
			return e, e != model.Entry{Value: call.Args[1], Present: true}
		}
		if r.Text != "" {
			return stepInPart(step, e, call, r)
		}
		return step(e, call, r)
	}
	c.whole = wholeMap(c.perKey)
	c.perKey.Key = nil // it is given one key at a time
	return c
}

// Check implements linear.Judge.
func (c *contracts) Check(h history.History, limit time.Duration) model.Verdict {
	c.findKeys(h)
	verdict := c.checkWeak(h, limit)
	if verdict == model.Linearizable && len(c.atomic) > 0 && (!manyParallelStores(h) || !c.atInstants(h, limit)) {
		verdict = c.checkAtomic(h, c.atomic, limit)
	}
	return verdict
}

func overlap(a, b *history.Operation) bool { return a.Start <= b.End && b.Start <= a.End }

func (c *contracts) findKeys(h history.History) {
	c.keys = c.keys[:0]
	for i := range h {
		switch o := &h[i]; c.meaning(o) {
		case "Len", "IsEmpty", "ContainsValue", "Clear", "Values":
		case "StoreAll":
			for j := 0; j < len(o.Call.Args); j += 2 {
				c.addKey(o.Call.Args[j])
			}
		case "Range", "All", "Keys":
			for key := range entriesOf(o.Result.Text) {
				c.addKey(key)
			}
		default:
			c.addKey(o.Call.Args[0])
		}
	}
}

func (c *contracts) addKey(key int) {
	if i, known := slices.BinarySearch(c.keys, key); !known {
		c.keys = slices.Insert(c.keys, i, key)
	}
}

// takeApart sets split to the calls of h, with each on many keys replaced by calls on one.
func (c *contracts) takeApart(h history.History) {
	c.split, c.args = c.split[:0], c.args[:0]
	for i := range h {
		o := &h[i]
		switch args := o.Call.Args; c.meaning(o) {
		case "Len", "IsEmpty", "Values":
		case "StoreAll":
			c.takeApartStoreAll(o)
		case "Clear":
			for _, key := range c.keys {
				c.split = append(c.split, c.during(o, "Delete", key, 0, result{}))
			}
		case "ContainsValue":
			for j := 0; j < len(c.keys) && !o.Result.OK; j++ {
				c.split = append(c.split, c.during(o, "Lacks", c.keys[j], args[0], result{}))
			}
		case "Range", "All", "Keys":
			c.takeApartIteration(o)
		default:
			c.split = append(c.split, c.standard(*o))
		}
	}
}

func (c *contracts) takeApartStoreAll(o *history.Operation) {
	for args := o.Call.Args; len(args) > 0; args = args[2:] {
		c.split = append(c.split, c.during(o, "Store", args[0], args[1], result{}))
	}
}

func (c *contracts) takeApartIteration(o *history.Operation) {
	yields := append(c.unsure[:0], make([]int, len(c.keys))...)
	for key, value := range entriesOf(o.Result.Text) {
		i, _ := slices.BinarySearch(c.keys, key)
		yields[i]++
		if c.meaning(o) == "Keys" {
			c.split = append(c.split, c.during(o, "Contains", key, 0, result{OK: true}))
		} else {
			c.split = append(c.split, c.during(o, "Load", key, 0, result{Value: value, OK: true}))
		}
	}
	for i, key := range c.keys {
		if yields[i] != 1 {
			c.split = append(c.split, c.during(o, "Contains", key, 0, result{}))
		}
	}
	c.unsure = yields
}

// during returns a call on one key that starts and ends as o does.
func (c *contracts) during(o *history.Operation, op string, key, value int, r result) history.Operation {
	c.args = append(c.args, key, value)
	call := history.Call{Op: op, Args: c.args[len(c.args)-2:]}
	return history.Operation{Goroutine: o.Goroutine, Call: call, Result: r, Start: o.Start, End: o.End}
}

func (c *contracts) checkWeak(h history.History, limit time.Duration) model.Verdict {
	c.takeApart(h)
	c.parts = slices.Grow(c.parts[:0], len(c.keys))[:len(c.keys)]
	for i := range c.parts {
		c.parts[i] = c.parts[i][:0]
	}
	for i := range c.split {
		k, _ := slices.BinarySearch(c.keys, c.split[i].Call.Args[0])
		c.parts[k] = append(c.parts[k], c.split[i])
	}
	verdict := model.Linearizable
	for i := 0; i < len(c.parts) && verdict != model.NotLinearizable; i++ {
		verdict = max(verdict, c.perKey.Check(c.parts[i], limit))
	}
	for i := 0; i < len(h) && verdict == model.Linearizable; i++ {
		o := &h[i]
		switch meaning := c.meaning(o); {
		case meaning == "ContainsValue" && o.Result.OK:
			verdict = c.atLeast(1, o, "Load", result{Value: o.Call.Args[0], OK: true}, limit)
		case meaning == "Values":
			verdict = c.checkValues(o, limit)
		case meaning == "Len":
			verdict = c.sizeWithin(o.Result.Value, o.Result.Value, o, limit)
		case meaning == "IsEmpty" && o.Result.OK:
			verdict = c.sizeWithin(0, 0, o, limit)
		case meaning == "IsEmpty":
			verdict = c.sizeWithin(1, len(c.keys), o, limit)
		}
	}
	return verdict
}

// checkValues decides whether some key could have been loaded with each value
// that o yielded, and each key with one of them or none, and whether they are
// about as many as the keys.
func (c *contracts) checkValues(o *history.Operation, limit time.Duration) model.Verdict {
	var values []int
	for _, value := range entriesOf(o.Result.Text) {
		values = append(values, value)
	}
	verdict := c.sizeWithin(len(values), len(values), o, limit)
	slices.Sort(values)
	values = slices.Compact(values)
	explained := make([]model.Verdict, len(values)) // the best verdict on each, or 0
	for i := 0; i < len(c.keys) && verdict != model.NotLinearizable; i++ {
		best := model.NotLinearizable
		for j, value := range values {
			if slices.ContainsFunc(c.parts[i], func(o history.Operation) bool { return slices.Contains(o.Call.Args[1:], value) }) {
				could := c.could(i, o, "Load", result{Value: value, OK: true}, limit)
				best, explained[j] = min(best, could), min(cmp.Or(explained[j], could), could)
			}
		}
		if best != model.Linearizable {
			best = min(best, c.could(i, o, "Contains", result{}, limit))
		}
		verdict = max(verdict, best)
	}
	for _, could := range explained {
		verdict = max(verdict, cmp.Or(could, model.NotLinearizable))
	}
	return verdict
}

// could decides whether a call of op on key number i, during o, could have given r.
func (c *contracts) could(i int, o *history.Operation, op string, r result, limit time.Duration) model.Verdict {
	c.probe = append(append(c.probe[:0], c.parts[i]...), c.during(o, op, c.keys[i], 0, r))
	return c.perKey.Check(c.probe, limit)
}

// sizeWithin decides whether o may have found a size from low to high. Only the standard Len
// promises never to be negative: elsewhere a removal is often counted before its insertion.
func (c *contracts) sizeWithin(low, high int, o *history.Operation, limit time.Duration) model.Verdict {
	if low < 0 && c.methods[o.Call.Op] == nil {
		return model.NotLinearizable
	}
	slack := 0
	for i := range c.split {
		if other := &c.split[i]; overlap(o, other) && other.Call.Op != "Lacks" && named(other.Call.Op).effect&writes != 0 {
			slack++
		}
	}
	return max(
		c.atLeast(low-slack, o, "Contains", result{OK: true}, limit),
		c.atLeast(len(c.keys)-high-slack, o, "Contains", result{}, limit),
	)
}

// atLeast decides whether there are n keys on which a call of op during o could
// have given r. It tries every key without a search first.
func (c *contracts) atLeast(n int, o *history.Operation, op string, r result, limit time.Duration) model.Verdict {
	c.unsure = c.unsure[:0]
	for i := 0; i < len(c.keys) && n > 0; i++ {
		if c.could(i, o, op, r, 0) == model.Linearizable {
			n--
		} else {
			c.unsure = append(c.unsure, i)
		}
	}
	undecided := 0
	for j := 0; j < len(c.unsure) && n > 0; j++ {
		switch c.could(c.unsure[j], o, op, r, limit) {
		case model.Linearizable:
			n--
		case model.Undecided:
			undecided++
		}
	}
	switch {
	case n <= 0:
		return model.Linearizable
	case n <= undecided:
		return model.Undecided
	}
	return model.NotLinearizable
}
