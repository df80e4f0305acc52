package gotest

import (
	"cmp"
	"errors"
	"io/fs"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/harness/settings"
)

// replayedTest returns the name in the saved failure that the setting replay
// names, if it is set. It skips the test if that failure is another's.
func (t test) replayedTest() string {
	if t.settings.Replay == "" {
		return ""
	}
	f, err := harness.Replayed(*t.settings)
	if errors.Is(err, fs.ErrNotExist) { // it may be another package's
		(&outcome{skipped: true, entries: []entry{{logged, "heddle: " + err.Error() + "\n"}}}).show(t.t)
	}
	if err != nil {
		settings.Refuse(err)
	}
	top := f.TopLevel()
	if top != t.name && slices.Contains(t.names, top) || f.Package != t.importPath && !slices.Contains(t.names, top) {
		t.t.SkipNow()
	}
	return f.Test
}

// replay checks the one part of the test that a printed seed, or the saved
// failure of the test name, is for. It reports whether there was such a part.
func (c *check) replay(name string) bool {
	if name == "" && !c.settings.Seed.IsToken() || c.root.any(func(n *node) bool { return n.tookOver || n.stopped != nil }) {
		return false
	}
	if name == parallelName {
		return true
	}
	if name != "" {
		n := cmp.Or(c.root.find(name), c.root)
		c.search(n, c.program(n.name, nil))
		return true
	}
	// A part that failed in the survey might fail with any seed, and is left to checkPart.
	return slices.ContainsFunc(c.seedOwners(), func(n *node) bool {
		return !c.stalled && n.orderMatters() && !n.any((*node).failedOrCut) && c.probe(n, c.program(n.name, nil), 1)
	})
}

// seedOwners returns the parts that a printed seed may be for, likeliest first.
// A replay line names the part, but the JSON line of a test has its subtest's seed.
func (c *check) seedOwners() (owners []*node) {
	for n := range c.root.all() {
		if strings.Count(n.name, "/") == strings.Count(testFlag("run"), "/") {
			owners = append(owners, n)
		}
	}
	for _, n := range append(units(c.root), c.root) {
		if !slices.Contains(owners, n) {
			owners = append(owners, n)
		}
	}
	return owners
}
