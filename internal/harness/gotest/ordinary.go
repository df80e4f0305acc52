package gotest

import (
	"slices"
	"strings"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search"
)

// A plainRun is the test as it runs in the ordinary way. It is made when first
// needed, and then serves all the subtests.
type plainRun struct {
	limit time.Duration // zero is the user's -timeout
	made  bool
	root  *outcome // nil if there was no such run to be had
}

// plainOutcome returns what n does in run, or nil if that cannot be had.
func (c *check) plainOutcome(run *plainRun, n *node) *outcome {
	if !run.made {
		skipped := map[string]bool{}
		for m := range c.root.all() {
			if m != c.root && (m.hangs() || m.result.Verdict() == search.Bug) {
				skipped[m.name] = true
			}
		}
		run.made = true
		run.root = c.inChild(unhooked, run.limit, "-test.skip="+skipPattern(skipped))
	}
	if run.root == nil {
		return nil
	}
	if o := run.root.find(n.name); o != nil {
		return o
	}
	// It was left out, or a subtest before it ended the process.
	return c.plainAlone(n, run.limit)
}

// plainAlone returns what n does in an ordinary run of its own, or nil.
func (c *check) plainAlone(n *node, limit time.Duration) *outcome {
	if alone := c.inChild(unhooked, limit, "-test.run="+runPattern(n.name, testFlag("run"))); alone != nil {
		return alone.find(n.name)
	}
	return nil
}

// hangs reports whether n's ordinary run may well never end.
func (n *node) hangs() bool {
	return !n.afterGap && n.failure != nil && (n.failure.Kind == engine.Deadlock || n.failure.Kind == engine.Livelock)
}

// runOrdinary gives the unchecked parts their outcomes from the ordinary run.
func (c *check) runOrdinary() {
	for _, n := range c.ordinary {
		plain := c.plainOutcome(&c.plain, n)
		switch {
		case plain == nil && c.plain.root == nil:
			c.inProcess = true
			return
		case plain == nil:
			n.skipped = true
			n.say("heddle: the ordinary run had no subtest of this name")
		case n.anyBelow(func(m *node) bool { return m.settled }):
			n.failed = n.failed || plain.failed && !n.any((*node).hasFailed)
			if n.failed {
				n.adopt(plain)
			}
		default:
			n.adopt(plain)
		}
		for parent := n.parent; parent != nil; parent = parent.parent {
			if o := c.plain.root.find(parent.name); o != nil {
				c.complete(parent, o)
			}
		}
	}
}

// complete gives a parent what only the ordinary run could see, since it follows
// a subtest that cannot be controlled: its own failure, and further subtests.
func (c *check) complete(parent *node, plain *outcome) {
	if plain.failed && !slices.ContainsFunc(plain.children, func(child *outcome) bool { return child.failed }) {
		parent.failed, parent.entries = true, plain.entries
	}
	if !parent.failedOrCut() && !parent.skipped && len(plain.children) <= len(parent.kids) {
		return
	}
	for _, child := range plain.children {
		if parent.find(child.name) == nil {
			kid := &node{parent: parent}
			kid.adopt(child)
			parent.kids = append(parent.kids, kid)
			c.conclude(kid, search.NotChecked(search.Uncontrolled, engine.Abandoned{Reason: dependsOnUnchecked}))
		}
	}
}

// publishHeld publishes the verdicts of the unchecked parts, and then that of the whole.
func (c *check) publishHeld(failed func(*node) bool) {
	for n := range c.root.all() {
		for _, o := range n.held {
			o.Failed = failed(n)
			c.failedOrdinary = c.failedOrdinary || o.Failed
			n.publishNow(o)
		}
	}
	c.summarize()
}

// publishAfterDirectRun does so for a test whose ordinary run was made in this
// process, where only the result of the whole can be seen.
func (c *check) publishAfterDirectRun() {
	failed := c.t.Failed() && !c.root.any((*node).hasFailed)
	for n := range c.root.all() {
		n.notes = nil // they have been shown
	}
	c.publishHeld(func(n *node) bool { return failed && slices.Contains(c.ordinary, n) })
	var verdicts outcome
	for n := range c.root.all() {
		verdicts.say(strings.Join(n.notes, "\n"))
		verdicts.failed = verdicts.failed || n.faulty
	}
	verdicts.show(c.t)
}
