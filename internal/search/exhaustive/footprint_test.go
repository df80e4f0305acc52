package exhaustive_test

import (
	"testing"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// In these programs the first step of goroutine 0 conflicts with goroutine 2 only
// if it goes before that of goroutine 1.
func TestReductionKeepsConflictsThatDependOnOrder(t *testing.T) {
	start := []instruction{{op: op.Spawn, object: 1}, {op: op.Spawn, object: 2}}
	swap, skipOne := instruction{op: op.Swap, value: 2}, instruction{op: branch, skip: 1}
	add, yield := instruction{op: op.Add}, instruction{op: op.Yield}
	call := []instruction{{op: op.Invoke, object: 1}, {op: op.Load, object: 1}, {op: op.Return, object: 1}}
	for name, code := range map[string][][]instruction{
		"plain memory": {append(start[:2:2], swap, skipOne, yield), {add}, {yield}},
		"history": {
			append(start[:2:2], instruction{op: op.Invoke, object: 2}, swap, skipOne, instruction{op: op.Return, object: 2}),
			{add}, call,
		},
	} {
		t.Run(name, func(t *testing.T) {
			if !compare(t, interpreted(program{code: code}), 10_000) {
				t.Error("the program is too large for dfs")
			}
		})
	}
}

// Programs that branch are those in which a step's conflicts depend on what went before.
func TestReductionKeepsEveryOutcomeOfBranches(t *testing.T) {
	forPrograms(t, programs(200, 10_000), 11, selects, func(_ uint64, p program) bool {
		return p.uses(branch) && p.uses(op.Yield, op.Invoke, op.Select) && compare(t, interpreted(p), programs(500, 3_000))
	})
}
