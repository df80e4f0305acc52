package gotest

import (
	"slices"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search"
)

// plainOutcome returns what n does when it runs in the ordinary way, or nil if
// that cannot be had. One run serves all the subtests that need it.
func (c *check) plainOutcome(n *node) *outcome {
	if !c.ranPlain {
		var skipped []string
		for m := range c.root.all() {
			stuck := m.cut && !m.bereft && m.failure != nil && m.failure.Kind != engine.Assertion && m.failure.Kind != engine.Panic
			if m != c.root && (stuck || c.results[m].Verdict == search.Bug) {
				skipped = append(skipped, m.name)
			}
		}
		c.ranPlain, c.plain = true, c.inChild(true, "-test.skip="+skipPattern(skipped))
	}
	if c.plain == nil {
		return nil
	}
	if o := c.plain.find(n.name); o != nil {
		return o
	}
	// A subtest before it ended the process.
	if alone := c.inChild(true, "-test.run="+pattern(n.name)); alone != nil {
		return alone.find(n.name)
	}
	return nil
}

// runOrdinary lets the ordinary run speak for the parts that were not checked.
func (c *check) runOrdinary() {
	for _, n := range c.ordinary {
		plain := c.plainOutcome(n)
		switch {
		case plain == nil && c.plain == nil:
			c.inProcess = true
			return
		case plain == nil:
			n.skipped = true
			n.say("heddle: the ordinary run had no subtest of this name")
		case n.any(func(m *node) bool { return m != n && c.results[m].Verdict != "" }):
			n.failed = n.failed || plain.failed && !n.any(func(m *node) bool { return m.failed })
			if n.failed {
				n.adopt(plain)
			}
		default:
			n.adopt(plain)
		}
		// What a parent asserts after such a subtest is seen nowhere else.
		for parent := n.parent; parent != nil; parent = parent.parent {
			o := c.plain.find(parent.name)
			if o != nil && o.failed && !slices.ContainsFunc(o.children, func(child *outcome) bool { return child.failed }) {
				parent.failed, parent.entries = true, o.entries
			}
		}
	}
}
