package linear

import (
	"context"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/anishathalye/porcupine"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/model"
	"github.com/heddle-go/heddle/sched"
)

// A Canceller is a goroutine of a run that cancels a context. The schedule picks
// when, as it does for any goroutine's steps.
type Canceller struct {
	sched.Task
	Context context.Context
	begun   bool
}

// Cancel starts a Canceller. The caller must be a goroutine of a run on machine.
func Cancel(machine engine.Machine) *Canceller {
	ctx, cancel := context.WithCancel(context.Background())
	c := &Canceller{Context: ctx}
	var stepping *steppingContext
	if s := machine.Scheduler(); s != nil {
		stepping = &steppingContext{Context: ctx, scheduler: s}
		c.Context = stepping
	}
	c.Task = machine.Go(func() {
		if stepping != nil {
			stepping.cancelled.Store(stepping.scheduler, true)
		}
		c.begin()
		cancel()
	})
	return c
}

// The engine orders the accesses to begun, which the race detector cannot see.
// An atomic would order the subject's accesses too, and so hide its races.
//
//go:norace
func (c *Canceller) begin() { c.begun = true }

//go:norace
func (c *Canceller) hasBegun() bool { return c.begun }

// A steppingContext makes each look at a context a step, for code on package sched.
type steppingContext struct {
	context.Context
	scheduler sched.Scheduler
	cancelled sched.Bool
}

func (c *steppingContext) Err() error {
	c.cancelled.Load(c.scheduler)
	return c.Context.Err()
}

func (c *steppingContext) Done() <-chan struct{} {
	c.cancelled.Load(c.scheduler)
	return c.Context.Done()
}

// mustGiveUp reports whether it is a bug for a call of op to be left waiting,
// whatever the spec says.
func (op *Op) mustGiveUp() bool { return op.form&Cancelled != 0 && op.GivesUp }

// recorded returns c for a history, where only a call that may have given up is
// named as cancelled.
func (c *call) recorded() history.Operation {
	o := c.Operation
	if c.op.form&Cancelled != 0 && (!c.cancelled || c.op.Succeeded(c.Result)) {
		o.Call.Op = strings.TrimSuffix(o.Call.Op, scenario.Cancelled)
	}
	return o
}

func mayHaveGivenUp(o history.Operation) bool {
	return strings.HasSuffix(o.Call.Op, scenario.Cancelled)
}

// A cancelJudge lets a call that may have given up be any one of these:
//
//  1. an ordinary call, with the result that it gave;
//  2. no call at all;
//  3. a call with some other result, which may take effect even after it has returned,
//     as a request does whose caller no longer waits for the answer.
//
// The third is not for an operation that may wait. A Take that gives up and still
// takes an item has lost it.
type cancelJudge struct {
	Judge
	subject *Subject
	replays *replayJudge // behind Judge, unless that is a spec
}

// Check implements Judge.
func (j cancelJudge) Check(h history.History, limit time.Duration) model.Verdict {
	if j.replays != nil && slices.ContainsFunc(h, mayHaveGivenUp) {
		// Trials are wasted on each possibility but the right one, so all first get none, then a few.
		defer func() { j.replays.ceiling = maxTrialsAfterChoice }()
		for _, ceiling := range []int{0, fewTrials} {
			j.replays.ceiling = ceiling
			if j.anyWay(h, limit) == model.Linearizable {
				return model.Linearizable
			}
		}
		j.replays.ceiling = maxTrialsAfterChoice
	}
	return j.anyWay(h, limit)
}

// anyWay returns the best verdict that any of the possibilities gives.
func (j cancelJudge) anyWay(h history.History, limit time.Duration) model.Verdict {
	i := slices.IndexFunc(h, mayHaveGivenUp)
	if i < 0 {
		return j.Judge.Check(h, limit)
	}
	verdict := j.anyWay(slices.Delete(slices.Clone(h), i, i+1), limit)
	h = slices.Clone(h)
	o := &h[i]
	o.Call.Op = strings.TrimSuffix(o.Call.Op, scenario.Cancelled)
	if verdict != model.Linearizable {
		verdict = min(verdict, j.anyWay(h, limit))
	}
	if op := j.subject.opOf(scenario.Call(o.Call)); verdict != model.Linearizable && !op.MayWait {
		results := j.otherResults(op, h)
		o.End = math.MaxInt32
		for k := 0; k < len(results) && verdict != model.Linearizable; k++ {
			o.Result = results[k]
			verdict = min(verdict, j.anyWay(h, limit))
		}
	}
	return verdict
}

// otherResults returns what a call of op might have returned, had it not given up.
func (j cancelJudge) otherResults(op *Op, h history.History) (results []history.Result) {
	if j.replays != nil {
		return []history.Result{{Text: Overlapped + Anything}}
	}
	for _, ok := range op.oks() {
		for _, value := range op.values(h) {
			results = append(results, history.Result{Value: value, OK: ok})
		}
	}
	return results
}

// Picture implements Judge. It draws a call that gave up as one that did not happen.
func (j cancelJudge) Picture(describe func(history.Operation) string) porcupine.Model {
	return WrapStep(j.Judge.Picture(describe), func(ctx context.Context, step Step, state, call, result any) (bool, any) {
		if strings.HasSuffix(call.(history.Call).Op, scenario.Cancelled) {
			return true, state
		}
		return step(ctx, state, call, result)
	})
}

// explainCancelled returns a sentence on the first call of h that gave up, if any did.
func (p *Program) explainCancelled(h history.History) []string {
	i := slices.IndexFunc(h, mayHaveGivenUp)
	if i < 0 {
		return nil
	}
	op := p.calls[p.numbers[i]].op.plain()
	if op.MayWait {
		return []string{"A call of " + op.Name + " that gives up waiting must leave no trace."}
	}
	return []string{"A call of " + op.Name + " that is cancelled must happen in full or not at all."}
}
