package exhaustive

import (
	"slices"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// ledger decides which steps commute on a count: that of a WaitGroup, or of a
// lock's readers. They do as long as no order takes the count below zero, which
// is so if each decrement is paid for by an increment that happens before it.
type ledger struct {
	credits []credit
	owned   bool
	owner   int32 // the goroutine that first added to a WaitGroup
}

// credit is the part of an increment that no decrement has used yet.
type credit struct{ step, goroutine, amount int32 }

// count returns the mode of a step that may move a count. It reports false if
// the step is not paid for, so that the steps before it were wrongly commuted.
func (o *order) count(ev *engine.Event, m mode) (_ mode, paid bool) {
	amount := int32(1)
	switch ev.Op {
	case op.GroupAdd, op.GroupDone:
		amount = int32(ev.Word[1] - ev.Word[0])
	case op.RUnlock:
		amount = -1
	case op.RLock, op.TryRLock:
	default:
		return m, true
	}
	if m != writes || amount == 0 || o.abandoned {
		return m, true
	}
	l := &o.object(ev.Object).ledger
	if amount < 0 {
		if o.pay(l, ev.Goroutine, -amount) {
			return counts, true
		}
		return writes, false
	}
	l.credits = append(l.credits, credit{int32(ev.Step), ev.Goroutine, amount})
	if ev.Op == op.GroupAdd && !l.owned {
		l.owned, l.owner = true, ev.Goroutine
	}
	// Another goroutine's Add mostly races with a Wait, and a write is cheaper than distrustGroup.
	if ev.Op == op.GroupAdd && l.owner != ev.Goroutine {
		return writes, true
	}
	return counts, true
}

// pay takes amount from the credits that a goroutine can count on: its own, and
// then the latest. It reports whether they were enough.
func (o *order) pay(l *ledger, id, amount int32) bool {
	for _, own := range [...]bool{true, false} {
		for i := len(l.credits) - 1; i >= 0 && amount > 0; i-- {
			o.work++
			if c := &l.credits[i]; (c.goroutine == id) == own && o.precedes(c.step, id) {
				paid := min(c.amount, amount)
				c.amount -= paid
				amount -= paid
				if c.amount == 0 {
					l.credits = slices.Delete(l.credits, i, i+1)
				}
			}
		}
	}
	return amount == 0
}
