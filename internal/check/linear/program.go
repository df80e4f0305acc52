package linear

import (
	"cmp"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/search/scenario"
)

// Program is a subject as a search sees it: a search.Generated, a
// search.Historian and a report.Explainer.
type Program struct {
	runner
	judge Judge
	self  *replayJudge // of a subject that is compared with itself
	memo  memo

	steps    bool // some call has taken a step
	compares bool // some result is known to be compared
	// blamesChoice is true if the failure is a result that differs from itself.
	blamesChoice bool
	steplessRuns int
	solo         *runner // for runs that are no part of the search
	scenarios    *rapid.Generator[scenario.Scenario]
}

// New returns the program that runs subject on machine.
func New(subject *Subject, machine engine.Machine) *Program {
	subject.deriveForms()
	p := &Program{judge: subject.Judge, solo: new(runner)}
	p.init(subject, machine)
	p.solo.init(subject, machine)
	p.solo.replays = true
	if p.judge == nil && subject.Bind == nil {
		p.self = p.bySelf()
		p.judge = p.self
	}
	if subject.reference != nil {
		subject.reference.own = p.bySelf()
	}
	if slices.ContainsFunc(subject.Ops, func(op Op) bool { return op.Forms&Cancelled != 0 }) {
		p.judge = cancelJudge{p.judge, subject, cmp.Or(p.self, subject.reference)}
	}
	return p
}

// Subject returns what p runs.
func (p *Program) Subject() *Subject { return p.subject }

// Operations implements search.Generated.
func (p *Program) Operations() []string {
	return append(namesOf(p.subject.Ops), namesOf(p.subject.forms)...)
}

// Use implements search.Generated.
func (p *Program) Use(sc scenario.Scenario) error {
	p.memo.forget()
	return p.use(sc)
}

// judgeInUse returns the judge of the scenario in use.
func (p *Program) judgeInUse() Judge {
	if p.bound != p.subject {
		return p.bound.Judge
	}
	return p.judge
}

// Run implements search.Program.
func (p *Program) Run(r *engine.Run) {
	p.execute(r)
	p.decide(r)
	if p.stepped() {
		p.steps = true
		if !p.compares && r.Failure() == nil && r.Abandoned() == nil {
			p.compares = p.everCompares()
			if !p.compares {
				r.Abandon(engine.Abandoned{Reason: nothingCompared})
			}
		}
		return
	}
	r.Points = 0 // steps in the constructor, and those that start goroutines, do not count
	if p.scheduler == nil && p.steplessRuns < runsToFindRaces {
		p.steplessRuns++
		return
	}
	if !p.steps && r.Failure() == nil && r.Abandoned() == nil {
		p.steps = p.everSteps()
		if !p.steps {
			r.Abandon(engine.Abandoned{Reason: p.steplessReason(), NeedsHooks: p.scheduler != nil})
		}
	}
}

// runsToFindRaces is how long unmodified code may go without a step. Its plain
// accesses become steps only once the search has seen them race.
const runsToFindRaces = 1_000

// steplessScenarios is how many scenarios are tried before a subject is given up
// as one that makes no scheduling point.
const steplessScenarios = 50

func (p *Program) everSteps() bool {
	seeds := rng.Stream(0)
	for range steplessScenarios {
		sc := p.Draw(&seeds)
		if _, err := p.solo.alone(sc.Variant, sc.Calls()); err == nil && p.solo.stepped() {
			return true
		}
	}
	return false
}

const nothingCompared = "every result of the subject differs from itself in one goroutine, so none could be compared: " +
	"give it an operation whose result the calls settle, a checks.Invariant, or a checks.Spec that says what is allowed"

// everCompares reports whether some run could be found wrong by more than a panic or a hang.
func (p *Program) everCompares() bool {
	if p.self == nil || p.subject.Invariant != nil || p.subject.MayWait() {
		return true
	}
	seeds := rng.Stream(0)
	calls := p.scenario.Calls()
	for range steplessScenarios {
		if p.self.settles(calls) {
			return true
		}
		calls = p.Draw(&seeds).Calls()
	}
	return false
}

// Caveats returns sentences on what has been left out, and on what the runs so
// far have compared only in part.
func (p *Program) Caveats() []string {
	var unordered, varying []string
	for _, op := range p.subject.Ops {
		if op.varies {
			varying = append(varying, op.Name)
		} else if op.unordered {
			unordered = append(unordered, op.Name)
		}
	}
	caveats := slices.Clone(p.subject.Caveats)
	if unordered != nil {
		caveats = append(caveats, "These results come in no fixed order, and were compared without it: "+strings.Join(unordered, ", ")+".")
	}
	if varying != nil && !p.blamesChoice {
		caveats = append(caveats, "Where a result differs from itself in one goroutine, that part of it is not compared: "+strings.Join(varying, ", ")+
			". To check it, give checks.Spec a spec whose Step allows each result that is right.")
	}
	return caveats
}

func (p *Program) steplessReason() string {
	const reason = "no operation of the subject made a scheduling point, so there was nothing to interleave: "
	if p.scheduler == nil {
		return reason + "it uses no lock, channel or atomic"
	}
	return reason + "unmodified code needs `heddle test`, and code on package sched needs the scheduler that its constructor is given"
}

// Notes returns sentences on what the runs so far have left unchecked.
func (p *Program) Notes() (notes []string) {
	var stepless []string
	for _, op := range p.subject.Ops {
		if op.made && !op.stepped {
			stepless = append(stepless, op.Name)
		}
	}
	if stepless != nil {
		notes = append(notes, "These operations made no scheduling point, so nothing could interrupt them: "+strings.Join(stepless, ", ")+".")
	}
	if p.subject.Notes != nil {
		notes = append(notes, p.subject.Notes()...)
	}
	return notes
}
