package gotest

import (
	"slices"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search"
)

const (
	needsEarlierTests = "heddle: this test fails in a new process, under go test too, so it was searched after the tests before it."
	passesAlone       = "heddle: this test failed after the tests before it had run, and passes in a new process."
	notAvailable      = "heddle: schedules could not have a process each, since the set-up of one cannot be controlled: "
)

// newCheck surveys the test, and decides where its schedules run. They may share this
// process only if the default schedule does here, when it is repeated, just what it
// does in a new one. A search keeps watching for signs that others do not.
func (t test) newCheck() *check {
	asGoTest := !t.repeated && !t.tornDown
	t.fresh = search.FreshNever
	first := t.survey()
	t.allowed.surveyTook = first.took
	here := &check{test: t, root: first.root, survey: first}

	wanted := t.settings.Fresh
	if t.settings.Seed.IsFresh() {
		wanted = search.FreshAlways
	}
	takesSteps := first.root.any((*node).takesSteps)
	always := wanted == search.FreshAlways || takesSteps && t.others.setUpStaysBusy
	open := always || first.root.any(mayDependOnState) || takesSteps && t.outsiders.areUsers()
	switch {
	case wanted == search.FreshNever, t.stalled, first.root.any((*node).takesOver):
		return here
	case !open, first.clean() && t.outOfTime(first), first.expired && len(first.root.kids) == 0:
		return here
	case t.others.source() == nil:
		if always {
			here.remark = notAvailable + t.others.why.Error()
		}
		return here
	}

	t.fresh = search.FreshAlways
	anew := t.surveyInDetail()
	elsewhere := &check{test: t, root: anew.root, survey: anew, partsMayShare: !always}
	switch {
	case first.clean() && !anew.clean():
		if t.others.controlled == nil || anew.root.any((*node).wasStopped) {
			return here
		}
		if plain := t.inChild(unhooked, stuckLimit); plain != nil && plain.failed && !anew.root.any((*node).hangs) {
			here.remark = needsEarlierTests
			return here
		}
		return elsewhere
	case !first.clean() && anew.clean() && !first.root.any(mayBeControl) && !t.outsiders.exist():
		if asGoTest { // go test would fail it too
			return here
		}
		elsewhere.remark = passesAlone
		return elsewhere
	case always, !slices.Equal(first.endings(), anew.endings()):
		return elsewhere
	}
	if again := here.surveyInDetail(); t.stalled || !slices.Equal(again.endings(), anew.endings()) || again.conduct != anew.conduct {
		return elsewhere
	}
	here.fresh = search.FreshAuto
	return here
}

// tryPart runs the default schedule of p, a subtest alone. One subtest that needs a
// process for each schedule does not cost the others theirs: if p passes the
// comparison of newCheck by itself, its schedules share this process.
func (c *check) tryPart(p *program) trial {
	if !c.partsMayShare || c.stalled {
		return p.try()
	}
	anew := p.tryWith(c.inDetail())
	if !anew.passed() {
		return anew
	}
	p.fresh = search.FreshAuto
	if again := p.tryWith(c.inDetail()); !again.passed() || again.conduct != anew.conduct {
		p.fresh = search.FreshAlways
	}
	return anew
}

// mayDependOnState reports whether one run in this process leaves anything open about n.
func mayDependOnState(n *node) bool {
	return n.concurrent() || n.failedOrCut() || n.parallel && n.any((*node).takesSteps)
}

// mayBeControl reports whether n's failure may come from more than the state of the process.
func mayBeControl(n *node) bool { return n.concurrent() || n.hangs() || n.stopped != nil }

// outOfTime reports whether one run has used up the time that the user gave a search.
func (t test) outOfTime(run trial) bool { return t.settings.Time > 0 && run.took >= t.settings.Time }

// An ending is how one subtest went wrong.
type ending struct {
	name    string
	kind    engine.Kind
	stopped bool
}

func (t trial) endings() (all []ending) {
	for n := range t.root.all() {
		if n.failure != nil {
			all = append(all, ending{name: n.name, kind: n.failure.Kind})
		} else if n.stopped != nil {
			all = append(all, ending{name: n.name, stopped: true})
		}
	}
	return all
}

func (t trial) clean() bool { return !t.root.any((*node).failedOrCut) }
