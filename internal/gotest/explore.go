package gotest

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/search"
)

// By default the searches of one test share tableTime, so that a long table stays
// quick, but each gets at least leastTime.
const (
	tableTime = 6 * time.Second
	leastTime = 200 * time.Millisecond
)

func (t test) describe(name string) harness.Check {
	c := harness.Check{Machine: t.machine}
	c.Describe(t.t, t.importPath, name, nil)
	return c
}

// explore searches p for n, as one of share searches of the test.
func (t test) explore(n *node, p *program, share int) *harness.Outcome {
	c := t.describe(p.focus)
	c.Program, c.Budget = p, harness.DefaultBudget()
	c.Budget.Time = min(c.Budget.Time, max(tableTime/time.Duration(max(share, 1)), leastTime))
	if len(n.kids) > 0 {
		c.Command.Narrow(t.importPath, runPattern(p.focus, testFlag("run")), skipPattern(slices.Sorted(maps.Keys(p.excluded))))
	}
	o := harness.Search(c)
	if o.Stalled {
		t.lose()
	}
	return o
}

// publish writes o's verdict wherever the settings say, and gives n its report.
func (n *node) publish(o *harness.Outcome) {
	text := o.Publish()
	if o.Interrupted {
		harness.Leave(n.name, text)
	}
	n.notes, n.failed = append(n.notes, text), n.failed || o.Faulty
}

// record publishes a verdict that took no search.
func (t test) record(n *node, result search.Result) {
	n.publish(harness.Conclude(t.describe(n.name), result))
}

// work does the share of this process, which is a worker for the test or subtest name.
func (t test) work(name string) {
	p := t.program(name, nil)
	if p.try(defaultSchedule).root.any((*node).hasYielded) {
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
func skipPattern(names []string) string {
	var patterns []string
	if user := testFlag("skip"); user != "" {
		patterns = append(patterns, user)
	}
	for _, name := range names {
		patterns = append(patterns, harness.Pattern(name))
	}
	return strings.Join(patterns, "|")
}
