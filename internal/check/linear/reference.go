package linear

import (
	"reflect"
	"slices"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/model"
)

// A replayed is a state of a spec that is given as a Go value. A Go value cannot be
// copied or stepped back, so the state is the calls so far, which each step replays
// on a fresh instance. The states form a tree, so no series of calls is replayed twice.
type replayed struct {
	calls    []scenario.Call
	result   history.Result // of the last call
	possible bool           // the calls neither panic nor hang
	instance any            // as the calls left it, or nil if that cannot be compared
	next     []*replayed
}

// maxReplayed is the size at which the tree is started afresh.
const maxReplayed = 1 << 14

// A replay makes calls on a fresh instance, and returns the result of the last.
type replay func(calls []scenario.Call) (last history.Result, instance any, ok bool)

func (replay replay) judge() Judge {
	root, size := new(replayed), 0
	after := func(state *replayed, call history.Call) *replayed {
		for _, next := range state.next {
			if last := next.calls[len(state.calls)]; last.Op == call.Op && slices.Equal(last.Args, call.Args) {
				return next
			}
		}
		next := &replayed{calls: append(slices.Clip(state.calls), scenario.Call(call))}
		next.result, next.instance, next.possible = replay(next.calls)
		state.next = append(state.next, next)
		size++
		return next
	}
	return BySpec(model.Spec[*replayed]{
		Init: func() *replayed {
			if size > maxReplayed {
				root, size = new(replayed), 0
			}
			return root
		},
		Step: func(state *replayed, call history.Call, result history.Result) (*replayed, bool) {
			next := after(state, call)
			if next.result.Waiting {
				return state, next.possible && result.Waiting
			}
			return next, next.possible && result == next.result
		},
		Equal: func(a, b *replayed) bool {
			return a == b || a.instance != nil && reflect.DeepEqual(a.instance, b.instance)
		},
		Describe: func(state *replayed) string {
			if len(state.calls) == 0 {
				return "new"
			}
			return "after " + state.calls[len(state.calls)-1].String()
		},
	})
}

// ByReference returns the judge that expects what reference, a plain Go type
// for one goroutine, returns.
func ByReference(reference *Subject) Judge {
	return replay(func(calls []scenario.Call) (last history.Result, instance any, ok bool) {
		instance = reference.New(nil, 0)
		for _, c := range calls {
			op, err := reference.resolve(history.Call(c))
			if err != nil {
				panic(err)
			}
			last = op.Do(instance, c.Args)
		}
		return last, instance, true
	}).judge()
}

// bySelf returns the judge that expects what the subject returns in one
// goroutine. That runs on the machine too, which sees whether a call would wait.
// Such a subject has no variants.
func (p *Program) bySelf() Judge {
	return replay(func(calls []scenario.Call) (history.Result, any, bool) {
		r, err := p.solo.alone(0, calls)
		switch {
		case err != nil:
			panic(err)
		case r.Abandoned() != nil:
			panic(r.Abandoned().String())
		}
		last := &p.solo.calls[len(calls)-1]
		if f := r.Failure(); f != nil {
			return history.Result{Waiting: true}, nil, last.state == running && stuck(f)
		}
		return last.Result, nil, true
	}).judge()
}
