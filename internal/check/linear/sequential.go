package linear

import (
	"slices"

	"github.com/leanovate/gopter"
	"github.com/leanovate/gopter/commands"
	"github.com/leanovate/gopter/gen"

	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/search/scenario"
)

// The size of the check in one goroutine, which comes before every search.
const (
	sequences      = 12
	sequenceLength = 16
)

// sequential checks the subject against its spec in one goroutine, with
// gopter's stateful commands, and returns the shortest failure that it finds.
// It depends on no seed, so a replay begins as the search did.
func (p *Program) sequential() (shortest scenario.Scenario, failed bool) {
	if p.self != nil {
		return shortest, false
	}
	// A program of its own keeps this out of the search's counts.
	probe := New(p.subject, p.machine)
	seeds := rng.Stream(0)
	for range sequences {
		drawn := p.Draw(&seeds)
		choices := slices.Concat(drawn.Calls(), p.Draw(&seeds).Calls())
		if len(choices) == 0 {
			continue
		}
		parameters := gopter.DefaultTestParametersWithSeed(int64(seeds.Uint64() >> 1))
		parameters.MinSuccessfulTests = 1
		parameters.MinSize, parameters.MaxSize = sequenceLength, sequenceLength
		fails := func(calls []scenario.Call) bool {
			sc := p.subject.Conform(scenario.Scenario{Variant: drawn.Variant, Before: calls})
			if !probe.failsAlone(sc) {
				return false
			}
			if !failed || len(sc.Before) < len(shortest.Before) {
				shortest, failed = sc.Clone(), true
			}
			return true
		}
		commands.Prop(commandsOf(choices, fails)).Check(parameters)
		// In the order in which they were drawn, the calls fill the subject and then read it back.
		if failed || fails(choices) {
			break
		}
	}
	return shortest, failed
}

func (p *Program) failsAlone(sc scenario.Scenario) bool {
	p.memo.forget()
	r, err := p.alone(sc.Variant, sc.Before)
	if err != nil {
		return false
	}
	p.decide(r)
	return r.Failure() != nil
}

// commandsOf makes a command of each choice. The subject can run only on the
// machine, so the system under test is the calls so far, which each command
// makes afresh.
func commandsOf(choices []scenario.Call, fails func([]scenario.Call) bool) commands.Commands {
	all := make([]commands.Command, len(choices))
	for i, c := range choices {
		all[i] = &commands.ProtoCommand{
			Name: c.Op,
			RunFunc: func(system commands.SystemUnderTest) commands.Result {
				calls := system.(*[]scenario.Call)
				*calls = append(*calls, c)
				return !fails(*calls)
			},
			PostConditionFunc: func(_ commands.State, passed commands.Result) *gopter.PropResult {
				return gopter.NewPropResult(passed.(bool), c.Op)
			},
		}
	}
	return &commands.ProtoCommands{
		NewSystemUnderTestFunc: func(commands.State) commands.SystemUnderTest { return new([]scenario.Call) },
		InitialStateGen:        gen.Const(struct{}{}),
		GenCommandFunc: func(commands.State) gopter.Gen {
			return func(g *gopter.GenParameters) *gopter.GenResult {
				return gopter.NewGenResult(all[g.Rng.Intn(len(all))], gopter.NoShrinker)
			}
		},
	}
}
