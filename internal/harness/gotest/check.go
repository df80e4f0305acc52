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

// A test is taken to fail on every schedule once it has failed on sampleRuns
// random ones, or on all that fit in sampleTime.
const (
	sampleRuns = 100
	sampleTime = time.Second
)

// rerunLimit bounds the ordinary run of such a test, whose sleeps are real there.
const rerunLimit = 30 * time.Second

// stuckLimit bounds it for a test that is stuck on every schedule.
const stuckLimit = 5 * time.Second

// probeRuns is how many schedules probeTogether runs, if each has at most shortRun steps.
const (
	probeRuns = 200
	shortRun  = 10_000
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
	passAlone  []*node // failed in the survey, and pass alone
	toCompare  []*node // fail whatever the schedule, which may be Heddle's doing
	ordinary   []*node // are to be run in the ordinary way

	summed bool // the JSON line of the root's own verdict was held back

	plain     plainRun
	inProcess bool // no fresh process could make the ordinary run
}

// units returns the nodes that get a verdict of their own: those with no subtest,
// and those whose own code went wrong.
func units(n *node) []*node {
	if len(n.kids) == 0 || n.failedOrCut() && !n.anyBelow((*node).failedOrCut) {
		return []*node{n}
	}
	var all []*node
	for _, kid := range n.kids {
		all = append(all, units(kid)...)
	}
	return all
}

// concurrent reports whether the order of goroutines can matter to n's own code.
func (n *node) concurrent() bool { return n.forks > 0 || n.overlaps && n.steps > 0 }

// orderMatters reports whether the order of goroutines can have made n fail.
func (n *node) orderMatters() bool {
	for m := n; m != nil; m = m.parent {
		if m.forks > 0 || m.overlaps || m.parallel && m.steps > 0 {
			return true
		}
	}
	return n.any(func(m *node) bool { return m.forks > 0 || m.parallel && m.steps > 0 })
}

func (c *check) run(replayed string) *outcome {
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
		case n.tookOver:
			c.ordinary = append(c.ordinary, n)
		case n.stopped != nil && !n.parallel:
			c.uncontrolled(n, *n.stopped)
		case n.failedOrCut():
			c.checkFailed(n)
		case n.skipped && n.forks == 0:
		case n.concurrent():
			c.checkPassed(n)
		case !c.together || n.steps == 0:
			c.conclude(n, search.PassedOnce(n.steps, c.random)) // it has only one schedule
		}
	}
	c.compareOrdinary()
	// A search of the whole would only repeat that of its one part.
	if n := parts[0]; len(parts) == 1 && (n.settled && !n.result.Sequential || n.tookOver || n.skipped && n.forks == 0) {
		return
	}
	if c.together || len(c.dependents)+len(c.passAlone) > 0 {
		c.checkTogether()
	} else if c.searched > 0 {
		c.probeTogether()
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
	ends := n.afterGap || n.failure != nil && !n.afterEnd && (n.failure.Kind == engine.Assertion || n.failure.Kind == engine.Panic)
	c.outsiders = c.outsiders || outsiders()
	if (ends && !c.random || n.hangs() && c.outsiders) && !n.orderMatters() {
		c.toCompare = append(c.toCompare, n)
		return
	}
	p := c.program(n.name, nil)
	switch run := p.try(defaultSchedule); {
	case run.abandoned != nil:
		c.uncontrolled(n, *run.abandoned)
	case run.passed() && !n.orderMatters():
		c.toCompare = append(c.toCompare, n)
	case run.passed():
		c.passAlone = append(c.passAlone, n)
	case (ends || n.hangs() && c.outsiders) && p.failsAlways():
		c.toCompare = append(c.toCompare, n)
	case ends && !n.orderMatters():
		c.failAsSurveyed(n, "heddle: this test starts no goroutine, and fails for some map orders or random values; heddle test always picks these.")
	default:
		c.search(n, p)
	}
}

func (p *program) failsAlways() bool {
	var strategies strategy.Set
	start := time.Now()
	for seed := uint64(1); seed <= sampleRuns && time.Since(start) < sampleTime; seed++ {
		if p.try(strategies.Config(strategy.Choose("auto", rng.Mix(seed, 0), p.trialRun.Steps))).failure == nil {
			return false
		}
	}
	return true
}

// compareOrdinary asks the ordinary run about the failures that no schedule avoids.
// If it passes, they come from the control, such as the virtual clock.
func (c *check) compareOrdinary() {
	brief := plainRun{limit: rerunLimit}
	for _, n := range c.toCompare {
		var plain *outcome
		switch {
		case n.afterGap:
			plain = c.plainOutcome(&c.plain, n)
		case n.hangs():
			plain = c.plainAlone(n, stuckLimit)
		default:
			plain = c.plainOutcome(&brief, n)
		}
		switch {
		case plain != nil && !plain.failed:
			why := engine.Abandoned{Reason: "it passes in the ordinary way, but on no controlled schedule"}
			if n.afterGap {
				why.Reason = dependsOnUnchecked
			} else if n.failure != nil {
				line, _, _ := strings.Cut(strings.TrimSpace(n.failure.Message), "\n")
				why.Reason += " (" + line + ")"
				why.File, why.Line = stack.UserLine(stack.Frames(n.failure.Stack))
			}
			c.uncontrolled(n, why)
		case n.orderMatters(), n.hangs():
			c.search(n, c.program(n.name, nil))
		default:
			if plain != nil && (n.afterGap || n.cut) {
				n.adopt(plain)
			}
			c.failAsSurveyed(n, "")
		}
	}
}

// checkTogether searches the whole test, less the subtests that have failed or
// cannot be controlled.
func (c *check) checkTogether() {
	excluded := c.exclusions()
	p := c.program(c.root.name, excluded)
	p.passed = len(excluded) == 0 && !c.root.any((*node).failedOrCut) // in the survey
	if p.passed {
		c.search(c.root, p)
		return
	}
	switch run := p.try(defaultSchedule); {
	case run.abandoned != nil:
		c.uncontrolled(c.root, *run.abandoned)
	case run.passed(), len(c.passAlone) > 0:
		c.search(c.root, p)
	case len(excluded) > 0:
		c.reportDependents(run, excluded)
	default:
		c.conclude(c.root, search.FailedOnRepeat(run.failure))
	}
	if c.root.any((*node).hasFailed) {
		return
	}
	for _, n := range c.passAlone {
		c.failAsSurveyed(n, failsAtFirst)
	}
}

// exclusions returns the names of the subtests that a search of the whole leaves out.
func (c *check) exclusions() map[string]bool {
	names := map[string]bool{}
	for n := range c.root.all() {
		if n.tookOver || !n.result.Passed() {
			names[n.name] = true
		}
	}
	return names
}

// reportDependents says why the subtests that cannot run alone are unchecked,
// when the whole has failed without those that are excluded.
func (c *check) reportDependents(run trial, excluded map[string]bool) {
	afterExcluded := false
	for n := range c.root.all() {
		switch again := run.root.find(n.name); {
		case !slices.Contains(c.dependents, n):
			afterExcluded = afterExcluded || excluded[n.name]
		case !afterExcluded && again != nil && again.failure != nil:
			c.conclude(n, search.FailedOnRepeat(again.failure))
		default:
			c.uncontrolled(n, engine.Abandoned{Reason: "it cannot run without a subtest that failed or cannot be controlled"})
		}
	}
}

// probeTogether runs a few schedules of a test whose subtests seem independent,
// since one may yet have set a plain variable for another. Only a bug is reported.
func (c *check) probeTogether() {
	steps := 0
	for n := range c.root.all() {
		steps += n.steps
	}
	p := c.program(c.root.name, c.exclusions())
	if !c.stalled && steps <= shortRun && len(units(c.root))-len(p.excluded) > 1 && c.settings.Shard == 0 {
		c.probe(c.root, p, probeRuns)
	}
}

// search searches p, and gives n the verdict.
func (c *check) search(n *node, p *program) {
	if c.stalled {
		c.uncontrolled(n, engine.Abandoned{Reason: "another subtest stalled out of Heddle's reach"})
		return
	}
	o := c.explore(n, c.planSearch(n, p))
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
	n.result, n.settled = o.Result, true
	switch {
	case n.result.Verdict() == search.Bug:
		n.blame(p).publish(o)
		n.savedFile = o.Saved
		return
	case n.result.Cause == search.Uncontrolled:
		c.ordinary = append(c.ordinary, n)
	case n.failure == nil || slices.Contains(c.passAlone, n) || o.Interrupted || o.Faulty:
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
	n.result, n.settled = result, true
	n.publish(harness.Conclude(c.describeNode(n), result))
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
	c.conclude(n, search.FailedOnce(failure, !n.orderMatters()))
	n.failed = true
	n.notes = []string{note}
}
