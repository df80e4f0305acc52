package linear

import (
	"context"
	"slices"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/search/scenario"
)

// Form is a set of ways in which a call departs from the plain one. Each form of
// an operation has a name of its own, such as "Take/cancelled", so that a plain
// call in a stored seed, file or fuzz input keeps its meaning.
type Form uint8

// The departures.
const (
	Minutes   Form = 1 << iota // its durations count minutes, not nanoseconds
	Cancelled                  // its context is cancelled, at a point that the schedule picks
)

// suffix returns what the form adds to the name of an operation.
func (f Form) suffix() (s string) {
	if f&Minutes != 0 {
		s += "/minutes"
	}
	if f&Cancelled != 0 {
		s += scenario.Cancelled
	}
	return s
}

// deriveForms makes an Op of each form of each operation, unless that has been done.
func (s *Subject) deriveForms() {
	if s.forms != nil {
		return
	}
	for i := range s.Ops {
		base := &s.Ops[i]
		for form := Form(1); form <= base.Forms; form++ {
			if form&^base.Forms != 0 {
				continue
			}
			op := *base
			op.Name += form.suffix()
			op.form, op.base = form, base
			op.Do = func(instance any, args []int) history.Result {
				return base.DoIn(context.Background(), instance, args, form)
			}
			s.forms = append(s.forms, op)
		}
	}
}

// plain returns the operation of which op is a form, or else op.
func (op *Op) plain() *Op {
	if op.base != nil {
		return op.base
	}
	return op
}

const (
	// SpreadOver is how many numbers the arguments of Op.Spread choose among.
	SpreadOver = 256
	// maxCancelled is the most calls that a generated scenario cancels.
	maxCancelled = 2
)

// refine adapts a drawn scenario to what its operations take, and to the invariant.
// It makes no choice for a subject that needs none of that.
func (p *Program) refine(sc scenario.Scenario, from Source) scenario.Scenario {
	s := p.subject
	if s.Invariant != nil && !s.RepairsNothing && OneIn(from, 2) {
		sc.After = nil // a call may repair what the invariant would have seen
	}
	if !slices.ContainsFunc(s.Ops, func(op Op) bool { return op.Forms != 0 || op.Spread != nil || op.AtRest }) {
		return sc
	}
	sc = sc.Clone()
	for g := range sc.Parallel {
		sc.Parallel[g] = slices.DeleteFunc(sc.Parallel[g], func(c scenario.Call) bool {
			atRest := s.opOf(c).AtRest
			if atRest {
				sc.After = append(sc.After, c)
			}
			return atRest
		})
	}
	sc.Parallel = withoutEmpty(sc.Parallel)

	// Equal numbers stay equal, so that calls still collide.
	offset, stride := from.Intn(SpreadOver), 1+2*from.Intn(SpreadOver/2)
	cancels := Pick(from, 0, 0, 1, maxCancelled)
	for _, calls := range append(slices.Clone(sc.Parallel), sc.Before, sc.After) {
		for i := range calls {
			c := &calls[i]
			op := s.opOf(*c)
			for j, spread := range op.Spread {
				if spread {
					c.Args[j] = 1 + (offset+c.Args[j]*stride)%SpreadOver
				}
			}
			var form Form
			if p.scheduler == nil { // on any other machine a sleep of minutes would be real
				form = op.Forms & Minutes
			}
			if op.Forms&Cancelled != 0 && cancels > 0 && OneIn(from, 2) {
				form |= Cancelled
				cancels--
			}
			c.Op += form.suffix()
		}
	}
	return sc
}
