package model

import (
	"reflect"

	"github.com/heddle-go/heddle/history"
)

// lookAhead bounds the calls among which the next is chosen, which keeps a pass
// over a long history linear.
const lookAhead = 16

// inOnePass tries to put the calls of h that rest lists, by time of return, in
// an order that the spec allows, without ever going back. Success proves them
// linearizable, at a small part of porcupine's cost; failure proves nothing.
func (s *Spec[S]) inOnePass(h history.History, rest []int) bool {
	for state := s.first(); len(rest) > 0; rest = rest[1:] {
		i, next := s.choose(state, h, rest[:min(len(rest), lookAhead)])
		if i < 0 {
			return false
		}
		chosen := rest[i]
		copy(rest[1:], rest[:i])
		rest[0], state = chosen, next
	}
	return true
}

// choose returns which of rest goes next, or -1. It prefers a call that leaves the state
// as it is, which rules out no other, and then the call that returned first.
func (s *Spec[S]) choose(state S, h history.History, rest []int) (chosen int, after S) {
	chosen = -1
	for i, index := range rest {
		o := &h[index]
		if o.Start > h[rest[0]].End {
			continue
		}
		switch next, ok := s.Step(state, o.Call, o.Result); {
		case !ok:
		case s.equal(state, next):
			return i, next
		case chosen < 0:
			chosen, after = i, next
		}
	}
	return chosen, after
}

func (s *Spec[S]) equal(a, b S) bool {
	if s.Equal == nil {
		return reflect.DeepEqual(a, b)
	}
	return s.Equal(a, b)
}

func same[S comparable](a, b S) bool { return a == b }
