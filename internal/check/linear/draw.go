package linear

import (
	"slices"

	"github.com/heddle-go/heddle/internal/search/scenario"
)

// drawAny draws a scenario for an object of which only the arities are known.
// An argument may be a key, which should often be the same, or a value, which
// should never be; so each scenario makes its own guess.
func (s *Subject) drawAny(from Source) scenario.Scenario {
	d := anyDrawer{from: from, pool: Pick(from, 1, 2, 3, 4), unique: OneIn(from, 2)}
	sc := scenario.Scenario{Variant: from.Intn(max(s.Variants, 1))}

	all := s.Ops
	if omitted := func(op Op) bool { return op.Omitted }; slices.ContainsFunc(all, omitted) {
		all = slices.DeleteFunc(slices.Clone(all), omitted)
	}

	// A wait in goroutine 0 would end the run, so it seldom risks one.
	alone := all
	if !OneIn(from, 4) {
		alone = slices.DeleteFunc(slices.Clone(all), func(op Op) bool { return op.MayWait })
	}
	if len(alone) > 0 {
		sc.Before = d.calls(Some(from, alone), Pick(from, 0, 0, 1, 2, 2, 3, 4, 6))
	}
	ops, shared := Some(from, all), OneIn(from, 2)
	for _, length := range Lengths(from) {
		sc.Parallel = append(sc.Parallel, d.calls(ops, length))
		if !shared {
			ops = Some(from, all)
		}
	}
	if len(alone) > 0 {
		sc.After = d.calls(Some(from, alone), Pick(from, 1, 2, 3, 5))
	}
	return sc
}

type anyDrawer struct {
	from   Source
	pool   int  // arguments go from 1 to this
	unique bool // the last argument of each call is instead a new number
	drawn  int
}

func (d *anyDrawer) calls(ops []Op, n int) []scenario.Call {
	calls := make([]scenario.Call, n)
	for i := range calls {
		op := &ops[d.from.Intn(len(ops))]
		args := make([]int, op.Arity)
		for j := range args {
			args[j] = 1 + d.from.Intn(d.pool)
			if d.unique && j == len(args)-1 {
				d.drawn++
				args[j] = d.drawn
			}
		}
		calls[i] = scenario.Call{Op: op.Name, Args: args}
	}
	return calls
}

// Costs returns how many steps each of the calls takes, in one goroutine, on a
// fresh instance of a variant. It is 0 for those that a failure cuts off.
func (p *Program) Costs(variant int, calls []scenario.Call) []int {
	costs := make([]int, len(calls))
	if _, err := p.solo.alone(variant, calls); err == nil {
		for i := range costs {
			costs[i] = p.solo.calls[i].steps
		}
	}
	return costs
}
