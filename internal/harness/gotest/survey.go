package gotest

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/search"
)

// A node is a test or subtest as a survey saw it.
type node struct {
	outcome // its children are set from kids when it is shown
	usage
	parent *node
	kids   []*node

	callsParallel bool

	parallel bool
	tookOver bool              // it drives searches itself
	failure  *engine.Failure   // its own, or what ended the run while it ran
	stopped  *engine.Abandoned // why the run was given up while it ran
	// uncontrolled is what the run had used outside Heddle's control, if anything.
	uncontrolled *engine.Abandoned
	cut          bool // the run ended while it ran
	pending      bool // the run ended before it did, through no fault of its own
	// afterGap is true if it ran without an earlier subtest that cannot be controlled.
	afterGap bool

	settled   bool // it has a verdict, in result
	result    search.Result
	savedFile string             // of its bug
	notes     []string           // what Heddle has to say, after the log
	held      []*harness.Outcome // its verdict, until that is published
	faulty    bool               // it must fail, whatever its verdict
	adopted   bool               // the outcome is that of another run
}

// all yields n and all below it, parents first.
func (n *node) all() iter.Seq[*node] {
	return func(yield func(*node) bool) { n.walk(yield) }
}

func (n *node) walk(yield func(*node) bool) bool {
	return yield(n) && !slices.ContainsFunc(n.kids, func(kid *node) bool { return !kid.walk(yield) })
}

// any reports whether is holds of n or of a node below it.
func (n *node) any(is func(*node) bool) bool {
	return !n.walk(func(n *node) bool { return !is(n) })
}

func (n *node) anyBelow(is func(*node) bool) bool {
	return n.any(func(m *node) bool { return m != n && is(m) })
}

func (n *node) find(name string) *node {
	for m := range n.all() {
		if m.name == name {
			return m
		}
	}
	return nil
}

func (n *node) failedOrCut() bool { return n.failure != nil || n.cut }
func (n *node) wasCut() bool      { return n.cut }
func (n *node) wasStopped() bool  { return n.stopped != nil }
func (n *node) takesSteps() bool  { return n.steps > 0 }
func (n *node) takesOver() bool   { return n.tookOver }
func (n *node) hasFailed() bool   { return n.failed }

// A trial is one run of a program outside any search, under the default schedule:
// each goroutine runs until it waits.
type trial struct {
	root        *node
	failure     *engine.Failure
	abandoned   *engine.Abandoned
	fingerprint uint64
	conduct     uint64 // if it was made in detail
	random      bool   // the program drew random values
	expired     bool   // it was cut off for the time that it took
	leaks       bool   // it left a goroutine in a wait that no idle one is in
	unmodelled  engine.Unmodelled
	took        time.Duration
}

func (t trial) passed() bool { return t.failure == nil && t.abandoned == nil }

// try runs the default schedule of p.
func (p *program) try() trial { return p.tryWith(engine.Config{}) }

// tryWith is try for a configuration, whose strategy, if any, replaces the default schedule.
func (p *program) tryWith(cfg engine.Config) trial {
	r, began := &p.trialRun, time.Now()
	cfg.Limit = p.settings.Steps
	if cfg.Strategy == nil {
		cfg.KnownHang = p.hangs[p.key()]
	}
	if limit := p.trialTime(); limit > 0 {
		cfg.AskEvery = askInTrial
		cfg.Expired = expiresAfter(r, limit, time.Now)
	}
	p.metered = true
	defer func() { p.metered = false }()
	var root *node
	if p.fresh == search.FreshAlways {
		cfg.Script.Fresh = true
		r.Begin(cfg)
		p.RunElsewhere(r)
		root = p.reply.root
	} else {
		if why := p.machine.Supervise(func() { r.Begin(cfg); p.Run(r) }); why != nil {
			p.stall()
			return trial{root: &node{outcome: outcome{name: p.name}, cut: true, stopped: why}, abandoned: why}
		}
		root = p.observe()
	}
	t := trial{root: root, failure: r.Failure(), abandoned: whyGivenUp(r), fingerprint: r.Fingerprint, random: r.UsedRand, took: time.Since(began)}
	t.leaks = slices.ContainsFunc(r.Goroutines(), search.WaitsInVain)
	t.unmodelled, t.expired = r.Unmodelled, r.Cut
	if cfg.Strategy == nil && r.Looped && cfg.KnownHang.Kind == "" {
		p.hangs[p.key()] = r.Hang
	}
	if root == nil { // its process did not live to tell
		t.root = &node{outcome: outcome{name: p.name}, usage: usage{forks: 1}, cut: true, failure: t.failure, stopped: t.abandoned}
	}
	if cfg.Trace {
		t.conduct = conduct(r)
	}
	p.passed = p.passed || cfg.Strategy == nil && t.passed()
	return t
}

// longestTrial is how long a trial may take by default. One that takes longer is most likely
// a loop that works until some time has passed, which on the virtual clock it hardly does.
const longestTrial = 10 * time.Second

// trialTime returns how long a trial may take, or 0 for no limit. A replay has none, so
// that it survives a slow machine and a debugger.
func (t test) trialTime() time.Duration {
	if t.settings.Given("time") || t.settings.Time > 0 || t.settings.Seed.IsToken() {
		return t.settings.Time
	}
	return longestTrial
}

// expiresAfter returns the engine.Config.Expired of a trial, each of whose subtests may take so long.
func expiresAfter(r *engine.Run, limit time.Duration, now func() time.Time) func(quiet bool) bool {
	began, renewedAt := now(), 0
	return func(quiet bool) bool {
		if r.RenewedAt != renewedAt {
			began, renewedAt = now(), r.RenewedAt
		}
		return search.Overdue(now().Sub(began)-limit, r.Steps-renewedAt, quiet)
	}
}

// askInTrial is after how many steps a trial reads the clock.
const askInTrial = 512

// whyGivenUp returns why a trial has no verdict, or nil.
func whyGivenUp(r *engine.Run) *engine.Abandoned {
	if r.Cut && r.Failure() == nil {
		return &engine.Abandoned{Reason: "one run takes longer than the setting time allows"}
	}
	return r.Abandoned()
}

// observe returns the tests of the schedule that has just run.
func (p *program) observe() *node {
	t := trial{failure: p.run.Failure(), abandoned: whyGivenUp(p.run)}
	if p.current != nil {
		p.leave(p.current)
	}
	// A goroutine that a subtest left behind may end the run during another.
	var stray *subtest
	if t.abandoned != nil || p.run.Ending() != nil && p.run.Ending().Goroutine >= 0 {
		if owner := p.meter.owner(p.run.Current()); owner != nil && owner.ended {
			stray = owner
		}
	}
	nodes := map[*subtest]*node{}
	var visit func(s *subtest, parent *node) *node
	visit = func(s *subtest, parent *node) *node {
		n := &node{usage: s.usage, parent: parent, parallel: s.parallel, callsParallel: s.callsParallel, tookOver: s.tookOver}
		n.uncontrolled = p.run.Uncontrolled
		n.name, n.skipped = s.t.Name(), s.t.Skipped()
		nodes[s] = n
		for _, child := range s.children {
			if child.begun {
				n.kids = append(n.kids, visit(child, n))
			}
		}
		switch {
		case s == stray, stray == nil && !s.ended && !s.paused && !n.any((*node).wasCut):
			n.cut = true
			n.failure, n.stopped = p.run.Ending(), t.abandoned
		case !s.ended:
			n.pending = !n.any((*node).wasCut)
		}
		n.failure = cmp.Or(s.failure, n.failure)
		if n.failure != nil && t.failure == nil { // the run has been disowned
			n.failure, n.stopped = nil, t.abandoned
			n.cut = true
		}
		return n
	}
	root := visit(p.root, nil)
	if !t.passed() && !root.any((*node).failedOrCut) { // it happened after the test's end
		root.cut = true
		root.failure, root.stopped = t.failure, t.abandoned
	}
	for from, e := range p.log.all() {
		if n := nodes[from]; n != nil {
			n.entries = append(n.entries, e)
		}
	}
	return root
}

// survey finds the test's subtests, and what each does. A subtest that ends the
// run, by a panic, a deadlock or a socket, is left out of the next, so that it
// keeps none of the others from being found.
func (t test) survey() trial { return t.surveyWith(engine.Config{}) }

// surveyInDetail also finds the conduct of the test.
func (t test) surveyInDetail() trial { return t.surveyWith(t.inDetail()) }

func (t test) inDetail() engine.Config {
	return engine.Config{Trace: true, Watch: t.settings.Memory == search.MemoryOn}
}

func (t test) surveyWith(cfg engine.Config) (all trial) {
	excluded := map[string]bool{}
	for afterGap := false; ; {
		run := t.program(t.name, excluded).tryWith(cfg)
		if all.root == nil || t.stalled {
			all = run
		} else {
			all.root.learn(run.root, afterGap)
			all.random = all.random || run.random
			all.unmodelled |= run.unmodelled
			all.conduct += run.conduct
		}
		known := len(excluded)
		for n := range run.root.all() {
			if n.cut && n.parent != nil {
				excluded[n.name] = true
			}
		}
		if len(excluded) == known {
			return all
		}
		afterGap = afterGap || run.abandoned != nil
	}
}

// learn adds what a later survey saw, and an earlier one did not get to.
func (n *node) learn(later *node, afterGap bool) {
	n.forks = max(n.forks, later.forks)
	n.entries, n.skipped = later.entries, later.skipped
	if n.failure == nil && !n.cut {
		n.failure, n.stopped = later.failure, later.stopped
		n.cut, n.tookOver = later.cut, later.tookOver
		n.uncontrolled = later.uncontrolled
		n.afterGap = afterGap
	}
	index := map[string]int{}
	for i, kid := range n.kids {
		index[kid.name] = i
	}
	for _, kid := range later.kids {
		i, known := index[kid.name]
		if known && !n.kids[i].pending {
			if n.kids[i].any((*node).wasCut) {
				n.kids[i].learn(kid, afterGap)
			}
			continue
		}
		for m := range kid.all() {
			m.afterGap = afterGap
		}
		kid.parent = n
		if known {
			n.kids[i] = kid
		} else {
			n.kids = append(n.kids, kid)
		}
	}
}
