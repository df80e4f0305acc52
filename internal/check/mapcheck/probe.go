package mapcheck

import (
	"slices"
	"time"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/model"
	"github.com/heddle-go/heddle/sched"
)

// A prober finds out what a method means, by calling it in one goroutine on maps of
// at most two entries. The maps are that small so that a method which goes wrong in
// any other state still has its meaning, and is blamed by the search.
type prober struct {
	dictionary *dictionary
	newMap     func(sched.Scheduler) any
	machine    engine.Machine
	own        engine.Run

	// The writer sets a map up for a call, and the reader shows what the call has left.
	writer, reader *operation
	// stuck holds the methods that panicked or did not return, which are not called again.
	stuck map[string]bool
	// calling is the method that was called last.
	calling string
}

// probeLimit is the livelock limit of a probe.
const probeLimit = 50_000

// run reports whether body returns, in a run that is no part of the search.
func (p *prober) run(limit int, body func(sched.Scheduler)) (returned bool) {
	p.own.Begin(engine.Config{Limit: limit})
	p.machine.Execute(&p.own, func() {
		body(p.machine.Scheduler())
		returned = true
	})
	return returned
}

func (p *prober) call(op *operation, instance any, args []int) result {
	p.calling = op.name
	return op.do(instance, args)
}

// findBasis looks among the candidates for a writer and a reader that bear each other out.
// A reader that shows only whether a key is there serves only if none shows values.
func (p *prober) findBasis(candidates []*operation) bool {
	readers := slices.DeleteFunc(slices.Clone(candidates), func(op *operation) bool { return !op.showsValues() })
	if len(readers) == 0 {
		readers = slices.DeleteFunc(slices.Clone(candidates), func(op *operation) bool { return op.returns == 0 })
	}
	for _, p.reader = range readers {
		for _, p.writer = range candidates {
			if p.writer.inserts() && p.bearsOut(p.reader) && p.bearsOut(p.writer) {
				return true
			}
		}
	}
	p.writer, p.reader = nil, nil
	return false
}

func (op *operation) showsValues() bool {
	return op.returns&linear.Value != 0 && op.meaning() != "Len" || op.returns == linear.Text && op.meaning() != "Keys"
}

// bearsOut reports whether the method of op does what op says.
func (p *prober) bearsOut(op *operation) bool {
	if p.stuck[op.name] || p.stuck[p.writer.name] || p.stuck[p.reader.name] {
		return false
	}
	// One method may play two parts, read in two ways, so the calls are named by their parts.
	parts := map[string]*operation{"writer": p.writer, "reader": p.reader, "probed": op}
	histories := p.histories(op)
	returned := p.run(probeLimit, func(s sched.Scheduler) {
		for _, h := range histories {
			instance := p.newMap(s)
			for i := range h {
				h[i].Result = p.call(parts[h[i].Call.Op], instance, h[i].Call.Args)
			}
		}
	})
	if !returned {
		p.stuck[p.calling] = true
		return false
	}
	judge := newContracts(p.dictionary, nil)
	judge.methods = parts
	return !slices.ContainsFunc(histories, func(h history.History) bool { return judge.Check(h, time.Minute) != model.Linearizable })
}

// histories returns the calls that probe op, without their results: op on key 0 with
// each choice of two values, where that key is absent or holds either.
func (p *prober) histories(op *operation) (all []history.History) {
	one, two := 1, min(2, p.dictionary.values.distinct())
	for _, entries := range [][]pair{{}, {{0, one}}, {{1, two}}, {{1, one}, {0, two}}} {
		for _, args := range argumentsOf(op, one, two) {
			var h history.History
			add := func(part string, args []int) {
				at := int64(2 * len(h))
				h = append(h, history.Operation{Call: history.Call{Op: part, Args: args}, Start: at, End: at + 1})
			}
			for _, entry := range entries {
				add("writer", p.writer.argsFor(entry.key, entry.value))
			}
			add("probed", args)
			add("reader", p.reader.argsFor(0, one))
			add("reader", p.reader.argsFor(1, one))
			all = append(all, h)
		}
	}
	return all
}

// argumentsOf returns each list of arguments of op that has key 0 and these values.
func argumentsOf(op *operation, one, two int) [][]int {
	all := [][]int{{}}
	for i := range op.argsFor(0, one) {
		choices := []int{one, two}
		switch op.arg(i) {
		case 'k':
			choices = []int{0}
		case 'f':
			choices = append(choices, 0)
		}
		var longer [][]int
		for _, args := range all {
			for _, choice := range choices {
				longer = append(longer, append(slices.Clip(args), choice))
			}
		}
		all = longer
	}
	return all
}

// choose returns the first of the readings of one method that it bears out, or nil.
func (p *prober) choose(readings []*operation) *operation {
	if i := slices.IndexFunc(readings, p.bearsOut); i >= 0 {
		return readings[i]
	}
	return nil
}
