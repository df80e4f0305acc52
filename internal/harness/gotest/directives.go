package gotest

import (
	"slices"

	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/search"
)

// obeySkip ends the test if it has the directive skip. It also notes a test that
// an ordinary run of the whole binary must leave out.
func (t test) obeySkip() {
	if t.directives.Skip == "" && t.directives.Known == "" {
		return
	}
	t.leftOut[t.name] = true
	if t.directives.Skip != "" {
		harness.Skip(t.describe(t.name)).Tell(t.t)
	}
}

// standsApart reports whether the test's directives keep it from being searched with others.
func (t test) standsApart() bool {
	return t.directives.Known != "" || t.settings.BehavesByDirective()
}

// obeyKnown keeps the bugs of a test with the directive known from failing it, or says that it has none.
func (c *check) obeyKnown() {
	if c.directives.Known == "" {
		return
	}
	for n := range c.root.all() {
		if n.result.Verdict() != search.Bug {
			continue
		}
		for m := range n.all() {
			if !slices.Contains(c.ordinary, m) {
				m.pass()
			}
		}
	}
	searched := c.root.any(func(n *node) bool { return n.settled })
	if searched && !c.root.any(func(n *node) bool { return n.tookOver || !n.result.Passed() }) {
		c.root.notes = append(c.root.notes, "heddle: "+harness.NoLongerReproduces(c.directives.Known))
	}
}

// pass takes back the failures of o and of its subtests.
func (o *outcome) pass() {
	o.failed = false
	for _, child := range o.children {
		child.pass()
	}
}
