package gotest

import (
	"cmp"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/search"
)

func (t test) describe(name string) harness.Check {
	c := harness.Check{Machine: t.machine}
	c.DescribeWith(t.t, t.importPath, name, t.directives, nil)
	return c
}

func (c *check) planSearch(n *node, p *program) harness.Check {
	h := c.describeNode(n)
	h.Program = p
	h.Config.Passed, h.Config.Fresh = p.passed, p.fresh
	h.Config.Hang = p.hangs[p.key()]
	h.Budget = c.allowed.budget(c.searches)
	h.Deadline = c.allowed.deadline(time.Now(), h.Deadline, c.searches-c.searched)
	if len(n.kids) > 0 {
		h.Command.Narrow(c.importPath, runPattern(p.focus, testFlag("run")), skipPattern(p.excluded))
	}
	h.Command.Passing = h.Command.Passing || c.mayRunBesideOthers() // a printed seed is then theirs
	return h
}

// describeNode keeps the JSON line of a test for summarize to write, if one of
// its subtests has a verdict that the line must not hide.
func (c *check) describeNode(n *node) harness.Check {
	h := c.describe(n.name)
	if n == c.root {
		c.summed = n.anyBelow(func(m *node) bool { return !m.result.Passed() })
		if c.summed {
			h.Settings.JSON = ""
		}
	}
	return h
}

func (c *check) explore(n *node, h harness.Check) *harness.Outcome {
	start := time.Now()
	o := harness.Search(h)
	n.took += time.Since(start)
	c.pace.searched += o.Result.Elapsed
	if o.Stalled {
		c.stall()
	}
	return o
}

// probe runs at most so many schedules of p, starting with that of a printed seed,
// and reports whether it found a bug, which n then gets. Nothing else is published.
func (c *check) probe(n *node, p *program, runs int64) bool {
	if !p.try().passed() {
		return false // it fails alone, or when repeated
	}
	h := c.planSearch(n, p)
	h.Command.Passing = false
	h.Budget.Runs = runs
	h.Settings.Time = 0
	h.Settings.Workers = 1
	if h.Settings.Given("runs") {
		h.Settings.Runs = min(cmp.Or(h.Settings.Runs, runs), runs)
	}
	o := c.explore(n, h)
	if o.Result.Verdict() != search.Bug && !o.Interrupted {
		return false
	}
	c.settle(n, p, o)
	return true
}

// publish writes o's verdict wherever the settings say, and gives n its report. That of
// an unchecked test is held back until it is known how its ordinary run has gone.
func (n *node) publish(o *harness.Outcome) {
	if o.Result.Verdict() == search.Unchecked && !o.Interrupted {
		n.held = append(n.held, o)
		return
	}
	n.publishNow(o)
}

func (n *node) publishNow(o *harness.Outcome) {
	text := o.Publish()
	if o.Interrupted {
		harness.Leave(n.name, text)
	}
	n.notes = append(n.notes, text)
	n.faulty = n.faulty || o.Faulty
}

// work does the share of this process, which is a worker for the test or subtest name.
func (t test) work(name string) {
	t.fresh = search.FreshNever // the share says if it is otherwise
	p := t.program(name, nil)
	if p.try().root.any((*node).takesOver) {
		t.runDirectly()
		return
	}
	c := t.describe(name)
	c.Program = p
	harness.Search(c)
}

// runPattern returns what -run must be to select the test name and, below it,
// what the user's pattern does.
func runPattern(name, user string) string {
	levels, depth := strings.Split(user, "/"), strings.Count(name, "/")+1
	switch {
	case len(levels) <= depth:
		return harness.Pattern(name)
	case strings.ContainsAny(user, "|(["): // a slash may not be what it seems
		return user
	}
	return harness.Pattern(name) + "/" + strings.Join(levels[depth:], "/")
}

// skipPattern returns the user's -skip with more tests added.
func skipPattern(names map[string]bool) string {
	var patterns []string
	if user := testFlag("skip"); user != "" {
		patterns = append(patterns, user)
	}
	for _, name := range slices.Sorted(maps.Keys(names)) {
		patterns = append(patterns, harness.Pattern(name))
	}
	return strings.Join(patterns, "|")
}
