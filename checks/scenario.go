package checks

import (
	"slices"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/search/scenario"
)

// Call returns a call for [Before], [Goroutine] or [After]. Its arguments are
// numbers, which stand for keys and values whatever their types.
func Call(operation string, args ...int) history.Call {
	return history.Call{Op: operation, Args: slices.Clone(args)}
}

// Goroutine adds a goroutine that makes calls, beside the others. With it,
// [Before] or [After], the check runs that one scenario and generates none.
func Goroutine(calls ...history.Call) Option {
	return scenarioOption("Goroutine", calls, func(sc *scenario.Scenario, calls []scenario.Call) { sc.Parallel = append(sc.Parallel, calls) })
}

// Before adds calls that are made before any [Goroutine] starts.
func Before(calls ...history.Call) Option {
	return scenarioOption("Before", calls, func(sc *scenario.Scenario, calls []scenario.Call) { sc.Before = append(sc.Before, calls...) })
}

// After adds calls that are made once every [Goroutine] has ended.
func After(calls ...history.Call) Option {
	return scenarioOption("After", calls, func(sc *scenario.Scenario, calls []scenario.Call) { sc.After = append(sc.After, calls...) })
}

func scenarioOption(name string, calls []history.Call, add func(*scenario.Scenario, []scenario.Call)) Option {
	converted := make([]scenario.Call, len(calls))
	for i, call := range calls {
		converted[i] = scenario.Call(call)
	}
	return Option{name, forScenarios, func(c *config) {
		if c.fixed == nil {
			c.fixed = new(scenario.Scenario)
		}
		add(c.fixed, converted)
	}}
}
