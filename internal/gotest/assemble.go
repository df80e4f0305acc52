package gotest

import (
	"cmp"

	"github.com/heddle-go/heddle/internal/search"
)

// adopt shows another run's outcome in place of what the survey saw.
func (n *node) adopt(o *outcome) {
	n.outcome, n.adopted = *o, true
}

// showBug shows the report, which holds the failing schedule's log, and no other
// log. It goes under the subtest that failed in the last run of p.
func (n *node) showBug(p *program, result search.Result, report string) {
	for m := range n.all() {
		m.entries = nil
	}
	for m := n.parent; m != nil; m = m.parent {
		m.entries = nil
	}
	at := n
	if !result.Finding.Untraced && p.culprit != nil {
		at = cmp.Or(n.find(p.culprit.t.Name()), n)
	}
	at.failed, at.notes = true, []string{report}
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
