package gotest

import (
	"slices"
	"strings"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/engine/stack"
	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/search/strategy"
)

// A failure is taken to be the same on every schedule once it has been on so
// many random ones, or on all that fit in so much time.
const (
	doubtSchedules = 100
	doubtTime      = time.Second
)

// doubtLimit bounds the ordinary run of such a test, whose sleeps are real there.
const doubtLimit = 30 * time.Second

// stuckLimit bounds it for a test that is stuck on every schedule.
const stuckLimit = 5 * time.Second

// glanceRuns is how many schedules glanceTogether runs, if each has at most shortRun steps.
const (
	glanceRuns = 200
	shortRun   = 10_000
)

const (
	dependsOnUnchecked = "it depends on a subtest that cannot be controlled"
	failsAtFirst       = "heddle: this test fails when it first runs in a process, and not after; heddle test repeats that with no seed."
)

// A check decides what becomes of each part of a surveyed test.
//
// A subtest is searched alone, as -run would select it, so that it has a verdict
// and a replay line of its own. Where that would miss something, the whole test
// is searched as well.
type check struct {
	test
	root      *node
	random    bool   // the survey drew random values
	outsiders bool   // a failure was seen beside a goroutine that belongs to no test
	surveyed  uint64 // the fingerprint of its first run

	searches, searched int // how many the test is likely to need, and has had

	together   bool    // the whole test must be searched
	dependents []*node // passed in the survey, and cannot be run alone
	suspects   []*node // failed in the survey, and pass alone
	doubts     []*node // fail on every schedule, which may be Heddle's doing
	ordinary   []*node // are to be run in the ordinary way
	results    map[*node]search.Result

	saved  map[*node]string // the file of each bug
	summed bool             // the JSON line of the root's own verdict was held back

	plain     plainRun
	inProcess bool // no fresh process could make the ordinary run
}

// units yields the nodes that get a verdict of their own: those with no subtest,
// and those whose own code went wrong.
func units(n *node) []*node {
	if len(n.kids) == 0 || n.troubled() && !slices.ContainsFunc(n.kids, func(kid *node) bool { return kid.any((*node).troubled) }) {
		return []*node{n}
	}
	var all []*node
	for _, kid := range n.kids {
		all = append(all, units(kid)...)
	}
	return all
}

// concurrent reports whether the order of goroutines can matter to n's own code.
func (n *node) concurrent() bool { return n.forks > 0 || n.company && n.steps > 0 }

// exposed reports whether the order of goroutines can have made n fail.
func (n *node) exposed() bool {
	for m := n; m != nil; m = m.parent {
		if m.forks > 0 || m.company || m.parallel && m.steps > 0 {
			return true
		}
	}
	return n.any(func(m *node) bool { return m.forks > 0 || m.parallel && m.steps > 0 })
}

func (c *check) run(replayed string) *outcome {
	c.results, c.saved = map[*node]search.Result{}, map[*node]string{}
	if !c.replay(replayed) {
		c.checkParts()
	}
	c.runOrdinary()
	c.summarize()
	return c.root.assemble()
}

func (c *check) checkParts() {
	parts := units(c.root)
	busy := 0 // parallel subtests that take steps
	for n := range c.root.all() {
		if n.parallel && n.steps > 0 {
			busy++
		}
		if n.concurrent() {
			c.searches++
		}
		if len(n.kids) > 0 && (n.concurrent() || n.cut) {
			c.together = true
		}
	}
	c.together = c.together || busy > 1
	for _, n := range parts {
		switch {
		case n.yielded:
			c.ordinary = append(c.ordinary, n)
		case n.stopped != nil && !n.parallel:
			c.uncontrolled(n, *n.stopped)
		case n.troubled():
			c.checkFailed(n)
		case n.skipped && n.forks == 0:
		case n.concurrent():
			c.checkPassed(n)
		case !c.together || n.steps == 0:
			c.passAsSurveyed(n)
		}
	}
	c.settleDoubts()
	// With one part that is settled, the whole is that part again.
	if r, settled := c.results[parts[0]]; len(parts) == 1 && (settled && !r.Sequential || parts[0].yielded || parts[0].skipped && parts[0].forks == 0) {
		return
	}
	if c.together || len(c.dependents)+len(c.suspects) > 0 {
		c.checkTogether()
	} else if c.searched > 0 {
		c.glanceTogether()
	}
}

// checkPassed searches a concurrent subtest that passed in the survey.
func (c *check) checkPassed(n *node) {
	if n == c.root {
		c.together = true
		return
	}
	p := c.program(n.name, nil)
	run := p.try(defaultSchedule)
	alone := run.root.find(n.name)
	if alone == nil || run.abandoned != nil || run.failure != nil && p.failsAlways() {
		c.dependents = append(c.dependents, n)
		return
	}
	// If it does something else alone, it builds on what the ones before it left.
	c.together = c.together || !c.random && alone.usage != n.usage || alone.forks != n.forks
	c.search(n, p)
}

// checkFailed finds out what a failure in the survey means.
func (c *check) checkFailed(n *node) {
	// Only such failures can be Heddle's doing, and be told from real ones by an ordinary run.
	ends := n.bereft || n.failure != nil && (n.failure.Kind == engine.Assertion || n.failure.Kind == engine.Panic)
	if c.outsiders = c.outsiders || outsiders(); (ends && !c.random || n.hangs() && c.outsiders) && !n.exposed() {
		c.doubts = append(c.doubts, n)
		return
	}
	p := c.program(n.name, nil)
	switch run := p.try(defaultSchedule); {
	case run.abandoned != nil:
		c.uncontrolled(n, *run.abandoned)
	case run.passed() && !n.exposed():
		c.doubts = append(c.doubts, n)
	case run.passed():
		c.suspects = append(c.suspects, n)
	case (ends || n.hangs() && c.outsiders) && p.failsAlways():
		c.doubts = append(c.doubts, n)
	case ends && !n.exposed():
		c.failAsSurveyed(n, "heddle: this test starts no goroutine, and fails for some map orders or random values; heddle test always picks these.")
	default:
		c.search(n, p)
	}
}

func (p *program) failsAlways() bool {
	var strategies strategy.Set
	start := time.Now()
	for seed := uint64(1); seed <= doubtSchedules && time.Since(start) < doubtTime; seed++ {
		if p.try(strategies.Config(strategy.Choose("auto", rng.Mix(seed, 0), p.trialRun.Steps))).failure == nil {
			return false
		}
	}
	return true
}

// settleDoubts asks the ordinary run about the failures that no schedule avoids.
// If it passes, they come from the control, such as the virtual clock.
func (c *check) settleDoubts() {
	brief := plainRun{limit: doubtLimit}
	for _, n := range c.doubts {
		var plain *outcome
		switch {
		case n.bereft:
			plain = c.plainOutcome(&c.plain, n)
		case n.hangs():
			plain = c.plainAlone(n, stuckLimit)
		default:
			plain = c.plainOutcome(&brief, n)
		}
		switch {
		case plain != nil && !plain.failed:
			why := engine.Abandoned{Reason: "it passes in the ordinary way, but on no controlled schedule"}
			if n.bereft {
				why.Reason = dependsOnUnchecked
			} else if n.failure != nil {
				why.Reason += " (" + firstLine(n.failure.Message) + ")"
				why.File, why.Line = stack.UserLine(stack.Frames(n.failure.Stack))
			}
			c.uncontrolled(n, why)
		case n.exposed(), n.hangs():
			c.search(n, c.program(n.name, nil))
		default:
			if plain != nil && (n.bereft || n.cut) {
				n.adopt(plain)
			}
			c.failAsSurveyed(n, "")
		}
	}
}

// checkTogether searches the whole test, less the subtests that have failed or
// cannot be controlled.
func (c *check) checkTogether() {
	excluded := c.spoilers()
	p := c.program(c.root.name, excluded)
	if p.passed = len(excluded) == 0 && !c.root.any((*node).troubled); p.passed { // in the survey
		c.search(c.root, p)
		return
	}
	switch run := p.try(defaultSchedule); {
	case run.abandoned != nil:
		c.uncontrolled(c.root, *run.abandoned)
	case run.passed(), len(c.suspects) > 0:
		c.search(c.root, p)
	case len(excluded) > 0:
		c.excuseDependents(run, excluded)
	default:
		c.conclude(c.root, search.FailedOnRepeat(run.failure))
	}
	if c.root.any(func(n *node) bool { return n.failed }) {
		return
	}
	for _, n := range c.suspects {
		c.failAsSurveyed(n, failsAtFirst)
	}
}

// spoilers returns the names of the subtests that a search of the whole leaves out.
func (c *check) spoilers() map[string]bool {
	names := map[string]bool{}
	for n := range c.root.all() {
		if n.yielded || c.amiss(n) {
			names[n.name] = true
		}
	}
	return names
}

// excuseDependents says why the subtests that cannot run alone are unchecked,
// when the whole has failed without those that are excluded.
func (c *check) excuseDependents(run trial, excluded map[string]bool) {
	bereft := false
	for n := range c.root.all() {
		switch again := run.root.find(n.name); {
		case !slices.Contains(c.dependents, n):
			bereft = bereft || excluded[n.name]
		case !bereft && again != nil && again.failure != nil:
			c.conclude(n, search.FailedOnRepeat(again.failure))
		default:
			c.uncontrolled(n, engine.Abandoned{Reason: "it cannot run without a subtest that failed or cannot be controlled"})
		}
	}
}

// glanceTogether runs a few schedules of a test whose subtests seem independent,
// since one may yet have set a plain variable for another. Only a bug is reported.
func (c *check) glanceTogether() {
	steps := 0
	for n := range c.root.all() {
		steps += n.steps
	}
	p := c.program(c.root.name, c.spoilers())
	if !c.lost && steps <= shortRun && len(units(c.root))-len(p.excluded) > 1 && c.settings.Shard == 0 {
		c.probe(c.root, p, glanceRuns)
	}
}

// search searches p, and gives n the verdict.
func (c *check) search(n *node, p *program) {
	if c.lost {
		c.uncontrolled(n, engine.Abandoned{Reason: "another subtest stalled out of Heddle's reach"})
		return
	}
	o := c.explore(n, c.plan(n, p))
	c.searched++
	c.settle(n, p, o)
}

// settle gives n the verdict of a search of p.
func (c *check) settle(n *node, p *program, o *harness.Outcome) {
	if o.Skipped {
		n.skipped = true
		n.publish(o)
		return
	}
	c.review(n, p, o)
	result := o.Result
	c.results[n] = result
	switch {
	case result.Verdict() == search.Bug:
		n.blame(p, result).publish(o)
		c.saved[n] = o.Saved
		return
	case result.Cause == search.Uncontrolled:
		c.ordinary = append(c.ordinary, n)
	case n.failure == nil || slices.Contains(c.suspects, n) || o.Interrupted || o.Faulty:
	case c.outsiders:
		c.uncontrolled(n, engine.Abandoned{Reason: "it failed at first and then passed, beside a goroutine outside it"})
		return
	default: // what the survey saw is a failure, whether or not it comes again
		c.failAsSurveyed(n, failsAtFirst)
		return
	}
	n.publish(o)
}

// conclude gives n a verdict that took no search.
func (c *check) conclude(n *node, result search.Result) {
	c.locate(&result)
	c.results[n] = result
	n.publish(harness.Conclude(c.describeNode(n), result))
}

// settled reports whether n has a verdict.
func (c *check) settled(n *node) bool {
	_, ok := c.results[n]
	return ok
}

// amiss reports whether n has a bug, or is unchecked.
func (c *check) amiss(n *node) bool {
	return !c.results[n].Passed()
}

// passAsSurveyed gives its verdict to a test that has only one schedule.
func (c *check) passAsSurveyed(n *node) {
	c.conclude(n, search.PassedOnce(n.steps, c.random))
}

func (c *check) uncontrolled(n *node, why engine.Abandoned) {
	c.ordinary = append(c.ordinary, n)
	c.conclude(n, search.NotChecked(search.Uncontrolled, why))
}

// failAsSurveyed reports a failure that has no schedule to show.
func (c *check) failAsSurveyed(n *node, note string) {
	failure := engine.Failure{Kind: engine.Assertion}
	if n.failure != nil {
		failure = *n.failure
	}
	if failure.Kind != engine.Assertion && !n.adopted {
		n.say(string(failure.Kind) + ": " + failure.Message)
	}
	c.conclude(n, search.FailedOnce(failure, !n.exposed()))
	n.failed, n.notes = true, []string{note}
}

func firstLine(text string) string {
	line, _, _ := strings.Cut(strings.TrimSpace(text), "\n")
	return line
}
