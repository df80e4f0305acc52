package linear

import (
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/model"
)

// Overlapped divides the Text of a result that is compared in full only if no other
// call overlaps its own. What follows it is the same text, with [Anything] in
// place of the parts that such a call may have changed.
const Overlapped = "\x00"

// A replayJudge expects what a Go value returns to one goroutine. A Go value cannot be
// copied or stepped back, so a state is the calls so far, which each step replays
// on a fresh instance. The states form a tree, so no series of calls is replayed twice.
//
// A result may differ from itself, with the order of a map, a random value or the
// clock. So before it rejects a history, the judge makes further trials of each series
// that gave another result, and then asks only for what all its trials have in common.
type replayJudge struct {
	specJudge[*replayed]
	subject *Subject
	replay  replay
	// own, for the judge of a reference, replays the subject.
	own     *replayJudge
	root    *replayed
	size    int
	trials  int  // how many a series may have, in the check under way
	ceiling int  // of trials
	wanting bool // that check has rejected a result that more trials might allow
}

// A replay makes calls on a fresh instance, and returns their results, up to one
// that waits or panics. Each trial has its own random values and times.
type replay func(calls []scenario.Call, trial int) (results []history.Result, instance any)

// A replayed is a series of calls, and what the last of them has been seen to do.
type replayed struct {
	calls    []scenario.Call
	op       *Op
	parent   *replayed
	next     []*replayed
	instance any // as the first trial left it, or nil if that cannot be compared

	trials  int
	returns bool           // in some trial
	waits   bool           // in some trial
	result  history.Result // the first that it returned
	common  *shape         // of its results, if they have differed
}

const (
	// maxReplayed is the size at which the tree is started afresh.
	maxReplayed = 1 << 14
	// fewTrials show most results that differ from themselves.
	fewTrials = 8
	// maxTrials would miss a result that comes one time in eight, as the rarer order
	// of a small map does, one time in 25 million.
	maxTrials = 128
	// Once a call has made a choice, the results after it may hang on a rare one, so
	// they get more.
	maxTrialsAfterChoice = 8 * maxTrials
)

func newReplayJudge(subject *Subject, replay replay) *replayJudge {
	j := &replayJudge{subject: subject, replay: replay, root: new(replayed), ceiling: maxTrialsAfterChoice}
	j.Spec = model.Spec[*replayed]{
		Init: func() *replayed { return j.root },
		Step: j.step,
		Equal: func(a, b *replayed) bool {
			return a == b || a.instance != nil && reflect.DeepEqual(a.instance, b.instance)
		},
		Describe: func(state *replayed) string {
			if len(state.calls) == 0 {
				return "new"
			}
			return "after " + state.op.showCall(state.calls[len(state.calls)-1].Args)
		},
	}
	return j
}

// Check implements Judge. Few trials come first, since most rejections are of an
// order that is merely not the right one.
func (j *replayJudge) Check(h history.History, limit time.Duration) model.Verdict {
	if j.size > maxReplayed {
		j.root, j.size = new(replayed), 0
		if j.own != nil {
			j.own.root = new(replayed)
		}
	}
	h = loosen(h)
	defer func() { j.trials = 0 }()
	for j.trials = 0; ; j.trials = min(max(2, 4*j.trials), j.ceiling) {
		j.wanting = false
		verdict := j.Spec.Check(h, limit)
		if verdict == model.Undecided && j.trials > fewTrials {
			return model.NotLinearizable // as it was with fewer trials: a slow subject has no time for more
		}
		if verdict != model.NotLinearizable || !j.wanting || j.trials >= j.ceiling {
			return verdict
		}
	}
}

// loosen returns h with only the second text of each result that has two, if its
// call overlaps another.
func loosen(h history.History) history.History {
	loose := h
	for i, o := range h {
		at := strings.Index(o.Result.Text, Overlapped)
		overlaps := func(other history.Operation) bool {
			return other.Start != o.Start && other.Start <= o.End && o.Start <= other.End
		}
		if at <= 0 || !slices.ContainsFunc(h, overlaps) {
			continue
		}
		if &loose[0] == &h[0] {
			loose = slices.Clone(h)
		}
		loose[i].Result = history.Result{Text: o.Result.Text[at:]}
	}
	return loose
}

func (j *replayJudge) step(state *replayed, call history.Call, result history.Result) (*replayed, bool) {
	next := j.after(state, call)
	ok := next.allows(result)
	for !ok && next.trials < min(j.trials, next.mostTrials()) {
		j.try(next)
		ok = next.allows(result)
	}
	ok = ok || j.differsOnlyInOrder(next, result)
	j.wanting = j.wanting || !ok && next.trials < next.mostTrials()
	if result.Waiting {
		return state, ok
	}
	return next, ok
}

// differsOnlyInOrder reports whether result is the reference's in another order, from
// a subject that keeps to no order. The reference has the last word on all else.
func (j *replayJudge) differsOnlyInOrder(series *replayed, result history.Result) bool {
	if j.own == nil || !series.returns || result.Waiting || result.Text == "" || strings.HasPrefix(result.Text, Overlapped) {
		return false
	}
	shown := series.op.showResult(result)
	if series.shape().merge(parseShape(shown)).isOpen() {
		return false
	}
	own := j.own.series(series.calls)
	for own.common == nil && own.trials < min(j.trials, maxTrials) {
		j.own.try(own)
	}
	j.wanting = j.wanting || own.common == nil && own.trials < maxTrials
	return own.common != nil
}

// series returns the series of these calls.
func (j *replayJudge) series(calls []scenario.Call) *replayed {
	series := j.root
	for _, c := range calls {
		c.Op = strings.TrimSuffix(c.Op, scenario.Cancelled)
		series = j.after(series, history.Call(c))
	}
	return series
}

// firstChoice returns the operation of the first of calls whose result differs from
// itself by more than its order, or nil.
func (j *replayJudge) firstChoice(calls []scenario.Call) (op *Op) {
	series := j.series(calls)
	for series.parent != nil && series.trials < maxTrials {
		j.try(series)
	}
	for s := series; s.parent != nil; s = s.parent {
		if s.common != nil && s.common.isOpen() {
			op = s.op
		}
	}
	return op
}

// after returns the series of state and then call, which has had a trial.
func (j *replayJudge) after(state *replayed, call history.Call) *replayed {
	for _, next := range state.next {
		if last := next.calls[len(state.calls)]; last.Op == call.Op && slices.Equal(last.Args, call.Args) {
			return next
		}
	}
	next := &replayed{calls: append(slices.Clip(state.calls), scenario.Call(call)), parent: state}
	next.op = j.subject.opOf(scenario.Call(call))
	next.instance = j.try(next)
	state.next = append(state.next, next)
	j.size++
	return next
}

// try makes one more trial of a series, which is also one of each series that it starts with.
func (j *replayJudge) try(series *replayed) (instance any) {
	results, instance := j.replay(series.calls, series.trials)
	series.trials++
	for s := series; s.parent != nil; s = s.parent {
		if len(s.calls) <= len(results) {
			s.add(results[len(s.calls)-1])
		}
	}
	return instance
}

func (s *replayed) add(r history.Result) {
	switch {
	case r.Waiting:
		s.waits = true
	case !s.returns:
		s.returns, s.result = true, r
	case r != s.result:
		s.common = s.shape().merge(parseShape(s.op.showResult(r)))
		s.op.unordered = true
		s.op.varies = s.op.varies || s.common.isOpen()
	}
}

func (s *replayed) shape() *shape {
	if s.common != nil {
		return s.common
	}
	return parseShape(s.op.showResult(s.result))
}

func (s *replayed) allows(r history.Result) bool {
	loose, isLoose := strings.CutPrefix(r.Text, Overlapped)
	switch {
	case r.Waiting:
		return s.waits
	case !s.returns:
		return false
	case isLoose:
		return s.shape().covers(parseShape(loose))
	}
	return r == s.result || s.common != nil && s.common.covers(parseShape(s.op.showResult(r)))
}

// mostTrials returns how many trials s may have.
func (s *replayed) mostTrials() int {
	for before := s.parent; before.parent != nil; before = before.parent {
		if before.common != nil && before.common.isOpen() {
			return maxTrialsAfterChoice
		}
	}
	if !s.returns {
		return fewTrials // a wait can take long to recognise
	}
	return maxTrials
}

// settles reports whether any of calls, made in this order, gives something to compare.
func (j *replayJudge) settles(calls []scenario.Call) bool {
	for i := range calls {
		series := j.series(calls[:i+1])
		if !series.returns {
			return true // the search will find a panic or a hang
		}
		if series.op.Returns == 0 {
			continue
		}
		for series.trials < fewTrials {
			j.try(series)
		}
		if !series.shape().saysNothing() {
			return true
		}
	}
	return false
}

// ByReference returns the judge that expects of subject what reference, a plain Go
// type for one goroutine, returns.
func ByReference(subject, reference *Subject) Judge {
	reference.deriveForms()
	subject.reference = newReplayJudge(subject, func(calls []scenario.Call, _ int) (results []history.Result, instance any) {
		instance = reference.New(nil, 0)
		for _, c := range calls {
			op, err := reference.resolve(history.Call(c))
			if err != nil {
				panic(err)
			}
			results = append(results, op.Do(instance, c.Args))
			if results[len(results)-1].Waiting {
				break
			}
		}
		return results, instance
	})
	return subject.reference
}

// bySelf returns the judge that expects what the subject returns in one
// goroutine. That runs on the machine too, which sees whether a call would wait.
// Such a subject has no variants.
func (p *Program) bySelf() *replayJudge {
	var results []history.Result
	return newReplayJudge(p.subject, func(calls []scenario.Call, trial int) ([]history.Result, any) {
		p.solo.trial = trial
		r, err := p.solo.alone(0, calls)
		p.solo.trial = 0
		switch {
		case err != nil:
			panic(err)
		case r.Abandoned() != nil:
			panic(r.Abandoned().String())
		}
		results = results[:0]
		for i := range p.solo.calls {
			switch c := &p.solo.calls[i]; {
			case c.state == returned:
				results = append(results, c.Result)
			case c.state == running && r.Failure() != nil && stuck(r.Failure()):
				results = append(results, history.Result{Waiting: true})
			}
		}
		return results, nil
	})
}
