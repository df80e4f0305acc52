package linear

import (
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
	memo  memo

	steps     bool    // some call has taken a step
	solo      *runner // for runs that are no part of the search
	scenarios *rapid.Generator[scenario.Scenario]
}

// New returns the program that runs subject on machine.
func New(subject *Subject, machine engine.Machine) *Program {
	p := &Program{judge: subject.Judge, solo: new(runner)}
	p.init(subject, machine)
	p.solo.init(subject, machine)
	if p.judge == nil {
		p.judge = p.bySelf()
	}
	return p
}

// Subject returns what p runs.
func (p *Program) Subject() *Subject { return p.subject }

// Operations implements search.Generated.
func (p *Program) Operations() []string { return p.subject.names() }

// Use implements search.Generated.
func (p *Program) Use(sc scenario.Scenario) error {
	p.memo.forget()
	return p.use(sc)
}

// Run implements search.Program.
func (p *Program) Run(r *engine.Run) {
	p.execute(r)
	p.decide(r)
	if p.stepped() {
		p.steps = true
		return
	}
	r.Points = 0 // steps in the constructor, and those that start goroutines, do not count
	if !p.steps && r.Failure() == nil && r.Abandoned() == nil {
		p.steps = p.everSteps()
		if !p.steps {
			r.Abandon(engine.Abandoned{Reason: p.steplessReason()})
		}
	}
}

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
