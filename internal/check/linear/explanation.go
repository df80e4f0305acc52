package linear

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/report"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/model"
)

// explanationLimit bounds the time to find the suspect, and the time to draw the picture.
const explanationLimit = 2 * time.Second

// Explanation implements report.Explainer.
func (p *Program) Explanation() report.Explanation {
	explanation := report.Explanation{Go: p.regressionTest()}
	if p.subject.Variant != nil {
		explanation.Subject = p.subject.Variant(p.scenario.Variant)
	}
	for _, c := range p.calls {
		described := report.Call{Text: c.op.showCall(c.Call.Args)}
		if c.state == returned {
			described.Result = c.op.showResult(c.Result)
		}
		explanation.Calls = append(explanation.Calls, described)
	}
	if p.run == nil || p.run.Failure() == nil {
		return explanation
	}
	var sentences []string
	failure := p.run.Failure()
	h, complete := p.record()
	switch {
	case failure.Kind == engine.Linearizability:
		sentences = append(sentences, p.explain(h, explanation.Calls))
		sentences = append(sentences, p.explainCancelled(h)...)
	case stuck(failure) && p.resting:
		sentences = append(sentences, "Every call had returned, and then the invariant did not.")
	case stuck(failure) && slices.ContainsFunc(p.calls, func(c call) bool { return c.state == running && c.op.mustGiveUp() }):
		sentences = append(sentences, "A call is still waiting, though its context has been cancelled.")
	case failure.Kind == engine.Deadlock && complete && len(h) > 0:
		sentences = append(sentences, "In no order of the calls that returned would the others have to wait.")
	}
	explanation.Picture = p.picture(slices.DeleteFunc(slices.Clone(h), isWaiting))
	if op := p.choiceAgainstReference(); op != nil {
		p.blamesChoice = true
		sentences = append(sentences, fmt.Sprintf("%s differs from itself in one goroutine, which the reference does not. "+
			"If it may, give checks.Spec a spec that allows each right result, or leave it out with checks.Without(%[1]q).", op.Name))
	} else if len(p.scenario.Parallel) < 2 && len(p.run.Goroutines()) <= 1+len(p.scenario.Parallel) {
		sentences = append(sentences, "This is a plain logic bug: no two calls overlap.")
		i := slices.IndexFunc(p.calls, func(c call) bool { return c.state == running && !c.op.MayWait })
		if i >= 0 && p.subject.Draw == nil && stuck(failure) {
			sentences = append(sentences, fmt.Sprintf("If the call is meant to wait, say so with checks.MayWait(%q).", p.calls[i].op.plain().Name))
		}
	}
	if name := p.panickedOnRepeat(); name != "" {
		sentences = append(sentences, fmt.Sprintf("If %s may be called only once, say so with checks.Once(%[1]q).", name))
	}
	explanation.Reason = strings.Join(sentences, " ")
	return explanation
}

// choiceAgainstReference returns an operation that differs from itself, if the last
// run, in one goroutine, gave another result than a reference.
func (p *Program) choiceAgainstReference() *Op {
	if p.subject.reference == nil || len(p.scenario.Parallel) > 1 || p.run.Failure().Kind != engine.Linearizability {
		return nil
	}
	return p.subject.reference.own.firstChoice(p.scenario.Calls())
}

// panickedOnRepeat returns the name of an operation without arguments that the
// scenario calls twice, if the last run panicked in it.
func (p *Program) panickedOnRepeat() string {
	if p.run.Failure().Kind != engine.Panic || p.subject.Draw != nil {
		return ""
	}
	for i, c := range p.calls {
		again := func(other call) bool { return other.op == c.op && other.state != notStarted }
		if c.state == running && c.op.Arity == 0 && slices.ContainsFunc(p.calls[:i], again) {
			return c.op.plain().Name
		}
	}
	return ""
}

// explain finds the last call of h that, with another result, would make h allowed.
// It marks that call as the suspect, and returns a sentence on it.
func (p *Program) explain(h history.History, described []report.Call) string {
	const opening = "No order of these calls explains the results"
	latest := make([]int, len(h))
	for i := range latest {
		latest[i] = i
	}
	slices.SortFunc(latest, func(a, b int) int { return cmp.Compare(h[b].End, h[a].End) })
	deadline := time.Now().Add(explanationLimit)
	allowed := func(h history.History) bool {
		if time.Now().After(deadline) {
			return false
		}
		verdict, _ := ask(p.judgeInUse(), h, time.Until(deadline)) // a spec may panic on a result that never occurs
		return verdict == model.Linearizable
	}
	for _, i := range latest {
		c := &p.calls[p.numbers[i]]
		if c.op.Returns == 0 && c.Result == (history.Result{}) {
			continue
		}
		wrong := ""
		if right := c.op.alternatives(h, i, allowed); len(right) > 0 {
			wrong = fmt.Sprintf("must return %s, not %s", strings.Join(right, " or "), described[p.numbers[i]].Result)
		} else if c.op.Returns&Text != 0 && allowed(slices.Delete(slices.Clone(h), i, i+1)) {
			wrong = "cannot give " + described[p.numbers[i]].Result
		}
		if wrong != "" {
			described[p.numbers[i]].Suspect = true
			return strings.TrimSpace(fmt.Sprintf("%s: given the others, %s %s. %s", opening, p.name(h, i, described), wrong, c.op.Contract))
		}
	}
	return opening + "."
}

// alternatives returns up to three results of call i that would make h allowed.
func (op *Op) alternatives(h history.History, i int, allowed func(history.History) bool) (shown []string) {
	values := op.values(h)
	changed := slices.Clone(h)
	for _, ok := range op.oks() {
		for _, value := range values {
			changed[i].Result = history.Result{Value: value, OK: ok}
			if !allowed(changed) {
				continue
			}
			shown = append(shown, op.showResult(changed[i].Result))
			if len(shown) == 3 {
				return shown
			}
			if !ok && op.Returns&OK != 0 {
				break // the value that comes with false seldom matters
			}
		}
	}
	return shown
}

// oks returns what the OK of a result of op can be.
func (op *Op) oks() []bool {
	if op.Returns&OK == 0 {
		return []bool{false}
	}
	return []bool{false, true}
}

// values returns what the Value of a result of op is likely to be in h.
func (op *Op) values(h history.History) []int {
	if op.Returns&Value == 0 {
		return []int{0}
	}
	return likelyValues(h)
}

// likelyValues returns the small numbers, and those near the numbers of h.
func likelyValues(h history.History) []int {
	values, args := []int{}, []int{0, 1}
	for _, o := range h {
		args = append(args, o.Call.Args...)
	}
	slices.Sort(args)
	args = slices.Compact(args)
	for i, o := range h {
		values = append(values, i+1)
		for _, arg := range args {
			values = append(values, arg, o.Result.Value+arg, max(o.Result.Value-arg, 0))
		}
	}
	slices.Sort(values)
	return slices.Compact(values)
}

// name identifies call i of h, as in "the second Load() in goroutine 1".
func (p *Program) name(h history.History, i int, described []report.Call) string {
	text := described[p.numbers[i]].Text
	alike, earlier := 0, 0
	for j, o := range h {
		if o.Goroutine == h[i].Goroutine && described[p.numbers[j]].Text == text {
			alike++
			if j < i {
				earlier++
			}
		}
	}
	if ordinals := []string{"first", "second", "third", "fourth"}; alike > 1 && earlier < len(ordinals) {
		text = "the " + ordinals[earlier] + " " + text
	}
	if h[i].Goroutine == 0 {
		return text
	}
	return fmt.Sprintf("%s in goroutine %d", text, h[i].Goroutine)
}

// describe returns a call and its result.
func (p *Program) describe(o history.Operation) string {
	op, err := p.bound.Find(o.Call.Op)
	if err != nil {
		return o.Call.String()
	}
	return strings.TrimSuffix(op.showCall(o.Call.Args)+" = "+op.showResult(o.Result), " = ")
}

// list returns h on one line.
func (p *Program) list(h history.History) string {
	texts := make([]string, len(h))
	for i, o := range h {
		texts[i] = fmt.Sprintf("%s in goroutine %d from %d to %d", p.describe(o), o.Goroutine, o.Start, o.End)
	}
	return strings.Join(texts, "; ")
}

func (p *Program) picture(h history.History) string {
	if len(h) == 0 {
		return ""
	}
	m := p.judgeInUse().Picture(p.describe)
	// Porcupine checks the parts of a history in parallel, and a spec is not safe for that.
	var mu sync.Mutex
	m = WrapStep(m, func(ctx context.Context, step Step, state, call, result any) (ok bool, next any) {
		mu.Lock()
		defer mu.Unlock()
		defer func() { _ = recover() }() // the check may have stopped short of this step
		return step(ctx, state, call, result)
	})
	_, info := porcupine.CheckOperationsVerbose(m, h.Porcupine(), explanationLimit)
	var page strings.Builder
	if porcupine.Visualize(m, info, &page) != nil {
		return ""
	}
	return page.String()
}

// Step is a step of a porcupine model.
type Step = func(ctx context.Context, state, call, result any) (ok bool, next any)

// WrapStep returns m with wrapper around each of its steps.
func WrapStep(m porcupine.Model, wrapper func(ctx context.Context, step Step, state, call, result any) (bool, any)) porcupine.Model {
	step := m.StepContext
	if plain := m.Step; step == nil {
		step = func(_ context.Context, state, call, result any) (bool, any) { return plain(state, call, result) }
	}
	m.Step = nil
	m.StepContext = func(ctx context.Context, state, call, result any) (bool, any) {
		return wrapper(ctx, step, state, call, result)
	}
	return m
}

// regressionTest returns the scenario as a test for package checks.
func (p *Program) regressionTest() string {
	if p.subject.Test == nil {
		return ""
	}
	test := p.subject.Test(p.scenario.Variant) + ",\n"
	write := func(option string, calls []scenario.Call) {
		if len(calls) == 0 {
			return
		}
		texts := make([]string, len(calls))
		for i, c := range calls {
			texts[i] = "checks.Call(" + strconv.Quote(c.Op)
			for _, arg := range c.Args {
				texts[i] += ", " + strconv.Itoa(arg)
			}
			texts[i] += ")"
		}
		list := strings.Join(texts, ", ")
		if len(list) > 60 {
			list = "\n\t\t" + strings.Join(texts, ",\n\t\t") + ",\n\t"
		}
		test += fmt.Sprintf("\tchecks.%s(%s),\n", option, list)
	}
	write("Before", p.scenario.Before)
	for _, calls := range p.scenario.Parallel {
		write("Goroutine", calls)
	}
	write("After", p.scenario.After)
	return test + ")"
}
