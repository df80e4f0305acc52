package gotest

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/harness/directive"
	"github.com/heddle-go/heddle/internal/harness/saved"
	"github.com/heddle-go/heddle/internal/search"
)

// parallelName is the name under which the top-level tests that call Parallel are
// searched together, once each has passed alone. No test can have it.
const parallelName = saved.ParallelTests

type parallelTests struct {
	names    []string
	outcomes []*outcome // as they will be shown
	fresh    search.Fresh
	searched sync.Once
}

// mayRunBesideOthers reports whether the test calls Parallel, and another may be there to run beside it.
func (c *check) mayRunBesideOthers() bool {
	return c.root.callsParallel && !c.standsApart() && testFlag("parallel") != "1" && c.countSelected() > 1
}

// joinParallelTests has such a test wait for the others, as under go test, and then
// be searched with them. What that finds is added to o.
func (c *check) joinParallelTests(o *outcome) {
	flawed := func(n *node) bool { return n.failedOrCut() || n.failed || !n.result.Passed() }
	if !c.mayRunBesideOthers() || c.root.any(flawed) || c.remark == needsEarlierTests {
		return
	}
	if c.parallel == nil {
		c.parallel = &parallelTests{fresh: search.FreshAuto}
	}
	group := c.parallel
	group.names, group.outcomes = append(group.names, c.name), append(group.outcomes, o)
	if c.fresh == search.FreshAlways {
		group.fresh = c.fresh
	}
	c.t.Parallel()
	group.searched.Do(func() {
		c.parallel = nil // for the next round of -count
		if len(group.names) > 1 && !c.stalled {
			c.as(parallelName, group.names).searchTogether(group)
		}
	})
}

// as returns t as another test of the binary.
func (t test) as(name string, members []string) test {
	t.name, t.members = name, members
	t.function, t.directives = t.functions[name], directive.Set{}
	if name == parallelName {
		t.function = function{entry: t.functions[members[0]].entry, f: func(*testing.T) {
			for _, member := range members {
				running.root.Run(t.newT(member), t.functions[member].f)
			}
		}}
	}
	return t
}

func (t test) searchTogether(group *parallelTests) {
	t.fresh = group.fresh
	if t.settings.Fresh == search.FreshNever && !t.settings.Seed.IsFresh() || t.others.source() == nil {
		t.fresh = search.FreshNever
	}
	t.flags.beginTest()
	p := t.program(parallelName, nil)
	h := t.describe(parallelName)
	h.Program, h.Config.Fresh = p, t.fresh
	h.Budget = allowance{time: testTime}.budget(1)
	h.Settings.Workers = 1
	quoted := make([]string, len(group.names))
	for i, name := range group.names {
		quoted[i] = regexp.QuoteMeta(name)
	}
	pattern := "^(" + strings.Join(quoted, "|") + ")$"
	if strings.Contains(testFlag("run"), "/") {
		pattern = testFlag("run")
	}
	h.Command.Narrow(t.importPath, pattern, testFlag("skip"))

	o := harness.Search(h)
	if o.Stalled {
		t.stall()
	}
	if f := o.Result.Finding; f != nil && f.AfterOthers {
		o.ReplayAfter(t.earlierTests())
	}
	t.locate(&o.Result)
	text := o.Publish()
	if o.Interrupted {
		harness.Leave(parallelName, text)
	}
	top, _, _ := strings.Cut(cmp.Or(p.firstFailedName(), group.names[0]), "/")
	blamed := group.outcomes[max(slices.Index(group.names, top), 0)]
	if text != "" {
		blamed.say("heddle: beside the other tests that call t.Parallel:\n" + text)
	}
	blamed.failed = o.Faulty || o.Result.Verdict() == search.Bug
}
