package exhaustive

import "slices"

// sleeper is a step whose branch has been tried. In the branches beside it, it
// is not taken until a step that conflicts with it has been.
type sleeper struct {
	goroutine int32
	objects   int32 // node.objects where it was tried
	footprint       // of all the results of Choose together
}

func sleeps(asleep []*sleeper, goroutine int32) bool {
	for _, s := range asleep {
		if s.goroutine == goroutine {
			return true
		}
	}
	return false
}

// addSleeper makes the record of the branch that n has just taken, in the memory
// of one that an earlier node left.
func (n *node) addSleeper() {
	last := len(n.tried)
	n.tried = slices.Grow(n.tried, 1)[:last+1]
	if n.tried[last] == nil {
		n.tried[last] = new(sleeper)
	}
	s := n.tried[last]
	s.goroutine, s.objects, s.accesses, s.global = n.taken.Goroutine, n.objects, s.accesses[:0], false
}

// learn adds what the step has been seen to do.
func (s *sleeper) learn(f *footprint) {
	s.global = s.global || f.global
	for _, a := range f.accesses {
		s.add(a)
	}
}

// wokenBy reports whether a step with footprint f may conflict with s.
func (s *sleeper) wokenBy(f *footprint) bool {
	if s.global || f.global {
		return true
	}
	for _, own := range s.accesses {
		for _, other := range f.accesses {
			same := own.object == other.object || own.object > s.objects && other.object > s.objects
			if same && own.mode.conflicts(other.mode) {
				return true
			}
		}
	}
	return false
}

// recallSleepers sets who is asleep where the run leaves its prefix.
func (e *Explorer) recallSleepers() {
	e.asleep = nil
	if !e.options.Reduce {
		return
	}
	at := &e.path[e.depth-1]
	if e.picked != none {
		at = &e.path[e.picked]
	}
	if e.asleep = at.asleep; len(at.tried) > 1 && !at.sleepless {
		e.asleep = slices.Concat(at.asleep, at.tried[:len(at.tried)-1])
	}
}

// wake ends the sleep of the steps that conflict with the one just taken.
func (e *Explorer) wake(goroutine int32, f *footprint) {
	woken := func(s *sleeper) bool { return s.goroutine == goroutine || s.wokenBy(f) }
	switch first := slices.IndexFunc(e.asleep, woken); first {
	case none:
	case len(e.asleep) - 1:
		e.asleep = e.asleep[:first]
	default:
		e.asleep = slices.DeleteFunc(slices.Clone(e.asleep), woken)
	}
}
