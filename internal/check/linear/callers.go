package linear

import (
	"fmt"
	"slices"

	"github.com/heddle-go/heddle/internal/search/scenario"
)

// CallOnce has each scenario call each of these operations at most once.
func (s *Subject) CallOnce(names []string) error {
	return s.Each(names, func(op *Op) { op.once = true })
}

// SingleCaller has no more than one of a scenario's parallel goroutines call any
// of these operations.
func (s *Subject) SingleCaller(names []string) error {
	s.callers++
	var twice error
	err := s.Each(names, func(op *Op) {
		if op.caller != 0 && op.caller != s.callers {
			twice = fmt.Errorf("%s is in two groups; name all that one goroutine calls in one option", op.Name)
		}
		op.caller = s.callers
	})
	if err != nil {
		return err
	}
	return twice
}

// opOf returns the plain operation of a call, or one with no properties if there is none.
func (s *Subject) opOf(c scenario.Call) *Op {
	op, err := s.Find(c.Op)
	if err != nil {
		return new(Op)
	}
	return op.plain()
}

func (s *Subject) limitsCallers() bool {
	for i := range s.Ops {
		if op := &s.Ops[i]; op.once || op.caller != 0 || op.Omitted || op.DrawnOnce {
			return true
		}
	}
	return false
}

// checkCallers refuses a scenario that breaks CallOnce or SingleCaller.
func (s *Subject) checkCallers(sc scenario.Scenario) error {
	if !s.limitsCallers() {
		return nil
	}
	var called []*Op
	for _, c := range sc.Calls() {
		if op := s.opOf(c); op.once {
			if slices.Contains(called, op) {
				return fmt.Errorf("%s is called twice, against checks.Once", op.Name)
			}
			called = append(called, op)
		}
	}
	owners := make([]int, s.callers+1) // the goroutine of each group, from 1
	for g, calls := range sc.Parallel {
		for _, c := range calls {
			op := s.opOf(c)
			if owner := owners[op.caller]; op.caller != 0 && owner != 0 && owner != g+1 {
				return fmt.Errorf("%s is called by goroutine %d, but checks.SingleCaller leaves it to goroutine %d", op.Name, g+1, owner)
			}
			owners[op.caller] = g + 1
		}
	}
	return nil
}

// Conform returns a generated scenario with the calls dropped or moved that the
// subject does not allow.
func (s *Subject) Conform(sc scenario.Scenario) scenario.Scenario {
	if s.Mend != nil {
		return s.Mend(sc)
	}
	if !s.limitsCallers() {
		return sc
	}
	var called []*Op
	allowed := func(calls []scenario.Call) (kept []scenario.Call) {
		for _, c := range calls {
			op := s.opOf(c)
			if op.Omitted || slices.Contains(called, op) {
				continue
			}
			if op.once || op.DrawnOnce {
				called = append(called, op)
			}
			kept = append(kept, c)
		}
		return kept
	}
	// The parallel calls go first: that is where a single call has most to meet.
	parallel := make([][]scenario.Call, len(sc.Parallel))
	for g, calls := range sc.Parallel {
		for _, c := range allowed(calls) {
			to := g
			if caller := s.opOf(c).caller; caller != 0 {
				to = (caller - 1) % len(parallel)
			}
			parallel[to] = append(parallel[to], c)
		}
	}
	sc.Parallel = withoutEmpty(parallel)
	sc.Before = allowed(sc.Before)
	sc.After = allowed(sc.After)
	return sc
}

func withoutEmpty(lists [][]scenario.Call) [][]scenario.Call {
	return slices.DeleteFunc(lists, func(calls []scenario.Call) bool { return len(calls) == 0 })
}
