package mapcheck

import (
	"slices"
	"time"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/model"
)

// manyPieces is the number of keys in parallel calls of StoreAll from which the
// orders of the whole map's calls may be too many to try.
const manyPieces = 5

// manyParallelStores reports whether h has so many parallel stores that atInstants is worth a try.
func manyParallelStores(h history.History) bool {
	pieces := 0
	for i := range h {
		if o := &h[i]; o.Call.Op == "StoreAll" && anyOverlaps(h, o, func(*history.Operation) bool { return true }) {
			pieces += len(o.Call.Args) / 2
		}
	}
	return pieces >= manyPieces
}

// atInstants must be called after checkWeak. It tries to show key by key what
// checkAtomic would with the whole map: it looks for a separate instant for each atomic
// call, at which the keys could have been in states that give its result. Success
// proves h linearizable; failure proves nothing.
func (c *contracts) atInstants(h history.History, limit time.Duration) bool {
	var taken []int64
	for i := range h {
		o := &h[i]
		if !c.atomic.include(o) {
			continue
		}
		q, ok := questionOf(c.standard(*o), len(c.keys))
		if !ok {
			return false
		}
		if c.overlapsWeakClear(h, o, c.atomic) {
			continue
		}
		at := o.Start
		for at <= o.End && (slices.Contains(taken, at) || !c.pin(q, at, limit)) {
			at++
		}
		if at > o.End {
			return false
		}
		taken = append(taken, at)
	}
	return true
}

// A question is asked of each key, and from least to most of them are to say yes.
type question struct {
	yes, no     history.Operation // without the key and the time
	least, most int
}

func questionOf(o history.Operation, keys int) (q question, ok bool) {
	q.yes = history.Operation{Call: history.Call{Op: "Contains", Args: []int{0, 0}}, Result: result{OK: true}}
	q.no.Call = q.yes.Call
	some := !o.Result.OK
	switch o.Call.Op {
	case "Len":
		q.least, q.most = o.Result.Value, o.Result.Value
		return q, true
	case "ContainsValue":
		value := o.Call.Args[0]
		q.yes.Call.Op, q.yes.Result.Value = "Load", value
		some = o.Result.OK
		q.no.Call = history.Call{Op: "Lacks", Args: []int{0, value}}
	case "IsEmpty":
	default:
		return q, false
	}
	if some {
		q.least, q.most = 1, keys
	}
	return q, true
}

// pin adds an answer at one instant to the calls of each key, if there are answers
// that suit both those calls and q.
func (c *contracts) pin(q question, at int64, limit time.Duration) bool {
	instant := &history.Operation{Start: at, End: at}
	with := func(i int, answer history.Operation) history.History {
		return append(slices.Clip(c.parts[i]), c.during(instant, answer.Call.Op, c.keys[i], answer.Call.Args[1], answer.Result))
	}
	pinned, yes := make([]history.History, len(c.keys)), 0
	var either []int
	for i := range c.keys {
		canYes := c.perKey.Check(with(i, q.yes), limit) == model.Linearizable
		pinned[i] = with(i, q.no)
		switch {
		case c.perKey.Check(pinned[i], limit) == model.Linearizable:
			if canYes {
				either = append(either, i)
			}
		case canYes:
			pinned[i], yes = with(i, q.yes), yes+1
		default:
			return false
		}
	}
	if yes > q.most || yes+len(either) < q.least {
		return false
	}
	for _, i := range either[:max(q.least-yes, 0)] {
		pinned[i] = with(i, q.yes)
	}
	copy(c.parts, pinned)
	return true
}
