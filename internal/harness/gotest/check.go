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

// rerunLimit bounds the ordinary run of a test that has failed, whose sleeps are real there.
const rerunLimit = 30 * time.Second

// stuckLimit bounds it for a test that has hung.
const stuckLimit = 5 * time.Second

// probeRuns is how many schedules probeTogether runs, if each has at most shortRun steps.
const (
	probeRuns = 200
	shortRun  = 10_000
	// watchRuns are enough for parallel subtests that take no step, and can only race.
	watchRuns = 8
)

const (
	dependsOnUnchecked = "it depends on a subtest that cannot be controlled"
	failsAtFirst       = "heddle: this test fails when it first runs in a process, and not after; heddle test repeats that with no seed."
	failedBesideOthers = "heddle: this subtest passes alone; that log is of a run with the others, of which one has a bug."
)

// A check decides what becomes of each part of a surveyed test.
//
// A subtest is searched alone, as -run would select it, so that it has a verdict
// and a replay line of its own. Where that would miss something, the whole test
// is searched as well.
type check struct {
	test
	root   *node
	survey trial
	remark string // on where its schedules run
	// partsMayShare is true if the whole test needs a process for each schedule, and a subtest may not.
	partsMayShare bool

	searches, searched int // how many the test is likely to need, and has had

	together   bool    // the whole test must be searched
	dependents []*node // passed in the survey, and cannot be run alone
	passAlone  []*node // failed in the survey, and pass alone
	ordinary   []*node // are to be run in the ordinary way

	failedOrdinary bool // an unchecked part has failed its ordinary run
	summed         bool // the JSON line of the root's own verdict was held back

	plain     plainRun
	brief     plainRun // the same, within rerunLimit
	inProcess bool     // no fresh process could make the ordinary run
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
	if n.failure != nil && n.failure.Kind == engine.Race {
		return true
	}
	for m := n; m != nil; m = m.parent {
		if m.forks > 0 || m.overlaps || m.parallel && m.any((*node).takesSteps) {
			return true
		}
	}
	return n.any(func(m *node) bool { return m.forks > 0 || m.parallel && m.steps > 0 })
}

func (c *check) run(replayed string) *outcome {
	c.brief.limit = rerunLimit
	if !c.replay(replayed) {
		c.checkParts()
	}
	c.root.notes = append(c.root.notes, c.remark)
	c.runOrdinary()
	c.obeyKnown()
	if !c.inProcess {
		c.publishHeld(func(n *node) bool { return n.failed && slices.Contains(c.ordinary, n) })
	}
	for n := range c.root.all() {
		n.failed = n.failed || n.faulty
	}
	return c.root.assemble()
}

func (c *check) checkParts() {
	parts := units(c.root)
	busy := 0 // parallel subtests that take steps
	for n := range c.root.all() {
		if n.parallel && n.any((*node).takesSteps) {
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
		c.checkPart(n)
	}
	// A search of the whole would only repeat that of its one part.
	if n := parts[0]; len(parts) == 1 && (n.settled && !n.result.Sequential || n.tookOver || n.skipped && n.forks == 0) {
		return
	}
	if c.together || len(c.dependents)+len(c.passAlone) > 0 {
		c.checkTogether()
	} else if c.searched > 0 {
		c.probeTogether(probeRuns)
	} else if c.settings.Memory == search.MemoryOn && c.root.any(func(n *node) bool { return n.parallel }) {
		c.probeTogether(watchRuns)
	}
}

// checkPart gives n the treatment that the facts call for.
func (c *check) checkPart(n *node) {
	f := facts{takesOver: n.tookOver, failed: n.failure != nil, hangs: n.hangs(), skipped: n.skipped}
	f.concurrent = n.concurrent() && (!n.skipped || n.forks > 0) || n.failedOrCut() && n.orderMatters() || harness.HasSaved(n.name) && !n.skipped
	p, why := c.program(n.name, nil), n.stopped
	// What went wrong beside other subtests may have been their doing.
	if n.failedOrCut() && !n.tookOver && n != c.root && n.orderMatters() && (why == nil || n.parallel) {
		alone := p.try()
		why, n.uncontrolled = alone.abandoned, alone.root.uncontrolled
		if alone.passed() && f.failed {
			c.checkBesideOthers(n, p)
			return
		}
	}
	f.abandoned = why != nil
	if f.failed && !f.abandoned {
		why = c.excuse(n)
		f.excused = why != nil
	}

	switch decide(f) {
	case ownVerdict:
		c.ordinary = append(c.ordinary, n)
	case notChecked:
		c.uncontrolled(n, *why)
	case plainBug:
		c.failAsSurveyed(n, c.plainBugNote(n))
	case searched:
		c.searchPart(n, p)
	case oneSchedule:
		if !c.together || n.steps == 0 {
			c.conclude(n, search.PassedOnce(n.steps, c.survey.random).Unmodelled(c.survey.unmodelled))
		}
	case noVerdict:
	}
}

// checkBesideOthers deals with a subtest that failed in the survey, and passes alone as p.
func (c *check) checkBesideOthers(n *node, p *program) {
	if parent := n.parent; n.parallel && parent != c.root && !parent.anyBelow((*node).hasFailed) {
		if !parent.settled {
			c.search(parent, c.program(parent.name, nil))
		}
		if parent.result.Verdict() == search.Bug {
			return
		}
	}
	c.passAlone = append(c.passAlone, n)
	if n.concurrent() {
		c.search(n, p)
	}
}

// excuse returns why the failure of n in the survey is no bug, or nil if it is one.
func (c *check) excuse(n *node) *engine.Abandoned {
	why := n.uncontrolled
	switch {
	case n.afterGap:
		why = &engine.Abandoned{Reason: dependsOnUnchecked}
	case why != nil:
	case c.others.controlled == nil || c.fresh == search.FreshNever:
		why = c.outsiders.reason()
	}
	// With one schedule and no random value, nothing but the control can make two runs differ.
	if why == nil && !n.orderMatters() && !c.survey.random && !n.hangs() {
		line, _, _ := strings.Cut(strings.TrimSpace(n.failure.Message), "\n")
		why = &engine.Abandoned{Reason: "it has one schedule, which fails under control only (" + line + ")"}
		why.File, why.Line = stack.UserLine(stack.Frames(n.failure.Stack))
	}
	if why == nil {
		return nil
	}
	var plain *outcome
	switch {
	case n.afterGap:
		plain = c.plainOutcome(&c.plain, n)
	case n.hangs():
		plain = c.plainAlone(n, stuckLimit)
	default:
		plain = c.plainOutcome(&c.brief, n)
	}
	if plain != nil && !plain.failed {
		return why
	}
	if plain != nil && !n.orderMatters() && !n.hangs() && (n.afterGap || n.cut) {
		n.adopt(plain) // it shows more than a run that was cut
	}
	return nil
}

func (c *check) plainBugNote(n *node) string {
	if c.survey.random && !n.adopted {
		return "heddle: this test starts no goroutine. If it fails only for some map orders or random values, heddle test always picks these."
	}
	return ""
}

// searchPart searches n alone, as p, unless it needs the rest of its test.
func (c *check) searchPart(n *node, p *program) {
	if n.failedOrCut() {
		c.search(n, p)
		return
	}
	if n == c.root {
		c.together = true
		return
	}
	run := c.tryPart(p)
	alone := run.root.find(n.name)
	// The lack of an earlier subtest explains no race.
	failsAlone := run.failure != nil && run.failure.Kind != engine.Race && !p.passesSometimes()
	if alone == nil || run.abandoned != nil || failsAlone || run.leaks && !c.survey.leaks {
		c.dependents = append(c.dependents, n)
		return
	}
	// If it does something else alone, it builds on what the ones before it left.
	c.together = c.together || !c.survey.random && alone.usage != n.usage || alone.forks != n.forks
	c.search(n, p)
}

// sampleRuns is how many schedules passesSometimes tries.
const sampleRuns = 32

// passesSometimes reports whether some sampled schedule of p passes. If none does,
// a subtest that fails alone most likely needs the ones before it.
func (p *program) passesSometimes() bool {
	var strategies strategy.Set
	for i, end := uint64(1), time.Now().Add(time.Second); i <= sampleRuns && time.Now().Before(end) && !p.stalled; i++ {
		if p.tryWith(strategies.Config(strategy.Choose("random", rng.Mix(i, 0), 0))).passed() {
			return true
		}
	}
	return false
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
	switch run := p.try(); {
	case run.abandoned != nil:
		c.uncontrolled(c.root, *run.abandoned)
	case run.passed(), len(c.passAlone) > 0:
		c.search(c.root, p)
	case len(excluded) > 0:
		c.reportDependents(run, excluded)
	default:
		c.conclude(c.root, search.FailedOnRepeat(run.failure))
	}
	explained := c.root.any((*node).hasFailed)
	for _, n := range c.passAlone {
		if !explained {
			c.failAsSurveyed(n, failsAtFirst)
		} else if !n.failed && len(n.entries) > 0 {
			n.notes = slices.Insert(n.notes, 0, failedBesideOthers)
		}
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
func (c *check) probeTogether(runs int64) {
	steps := 0
	for n := range c.root.all() {
		steps += n.steps
	}
	p := c.program(c.root.name, c.exclusions())
	if !c.stalled && steps <= shortRun && len(units(c.root))-len(p.excluded) > 1 && c.settings.Shard == 0 {
		c.probe(c.root, p, runs)
	}
}

// search searches p, and gives n the verdict.
func (c *check) search(n *node, p *program) {
	if c.stalled {
		c.uncontrolled(n, engine.Abandoned{Reason: "another subtest stalled out of Heddle's reach"})
		return
	}
	if len(n.kids) == 0 && n == c.root && !n.failedOrCut() && c.outOfTime(c.survey) {
		c.conclude(n, search.OutOfTime(n.steps, c.survey.took))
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
	if o.Result.Passed() && n.anyBelow(func(m *node) bool { return !m.result.Passed() }) {
		// The search left out the subtests that did not pass, so it says little of their parent.
		if len(c.dependents)+len(c.passAlone)+len(o.Result.Warnings) == 0 && n.failure == nil && !o.Faulty && !o.Interrupted {
			return
		}
		o.Result.DropBounds()
		o.Result.Sequential = false
	}
	n.result, n.settled = o.Result, true
	switch {
	case n.result.Verdict() == search.Bug:
		n.blame(p).publish(o)
		n.savedFile = o.Saved
		return
	case n.result.Cause == search.Uncontrolled:
		c.ordinary = append(c.ordinary, n)
	case n.failure == nil || slices.Contains(c.passAlone, n) || o.Interrupted || o.Faulty:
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
