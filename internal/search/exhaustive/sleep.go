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
	return slices.ContainsFunc(asleep, func(s *sleeper) bool { return s.goroutine == goroutine })
}

// addSleeper records the branch that n has just taken. It reuses the memory of a
// sleeper that an earlier node has left in n.tried.
func (n *node) addSleeper() {
	last := len(n.tried)
	n.tried = slices.Grow(n.tried, 1)[:last+1]
	if n.tried[last] == nil {
		n.tried[last] = new(sleeper)
	}
	s := n.tried[last]
	*s = sleeper{n.taken.Goroutine, n.objects, footprint{accesses: s.accesses[:0]}}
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

// hidesRaces reports whether a goroutine is asleep at n, and its step may have conflicts
// there that f, its footprint later in the run, lacks. No run would show those races:
// the branch that put it to sleep has left them to this one, which sees only f.
func (n *node) hidesRaces(goroutine int32, f *footprint) bool {
	i := slices.IndexFunc(n.asleep, func(s *sleeper) bool { return s.goroutine == goroutine })
	if i == none || f.global {
		return false
	}
	s := n.asleep[i]
	if s.global {
		return true
	}
	// With one object, a step that changes what it does conflicts with all its rivals.
	return len(s.accesses) > 1 && !slices.EqualFunc(s.accesses, f.accesses, func(own, other access) bool {
		return own.mode == other.mode && (own.object == other.object || min(own.object, other.object) > s.objects)
	})
}

// restoreSleepers sets who is asleep where the run leaves its prefix.
func (e *Explorer) restoreSleepers() {
	if !e.options.Reduce {
		return
	}
	at := &e.path[e.depth-1]
	if e.picked != none {
		at = &e.path[e.picked]
	}
	e.asleep = at.asleep
	if len(at.tried) > 1 && !at.sleepless {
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
