package gotest

import (
	"cmp"

	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/search"
)

// adopt shows another run's outcome in place of what the survey saw.
func (n *node) adopt(o *outcome) {
	n.outcome, n.adopted = *o, true
}

// blame fails the subtest that failed in the last run of p, which found a bug in
// n, and returns it. The report holds the failing schedule's log, so no other is kept.
func (n *node) blame(p *program) *node {
	for m := range n.all() {
		m.entries = nil
	}
	for m := n.parent; m != nil; m = m.parent {
		m.entries = nil
	}
	at := n
	if !n.result.Finding.Untraced {
		at = cmp.Or(n.find(p.firstFailedName()), n)
	}
	at.failed, at.notes = true, nil
	return at
}

// assemble returns what is to be shown for n.
func (n *node) assemble() *outcome {
	if !n.adopted {
		for _, kid := range n.kids {
			n.children = append(n.children, kid.assemble())
		}
	}
	for _, note := range n.notes {
		n.say(note)
	}
	return &n.outcome
}

// summarize gives a test that was checked only in parts the worst of their verdicts:
// the first bug as it stands, or else with the counts of all.
func (c *check) summarize() {
	if c.root.settled && !c.summed {
		return
	}
	var parts []search.Result
	var file string
	for n := range c.root.all() {
		if n.result.Verdict() == search.Bug {
			parts, file = []search.Result{n.result}, n.savedFile
			break
		}
		if n.settled {
			parts = append(parts, n.result)
		}
	}
	if len(parts) > 0 {
		o := harness.Conclude(c.describe(c.root.name), search.Sum(parts))
		o.Failed = c.failedOrdinary
		o.Summarize(file)
	}
}
