package strategy

import "github.com/heddle-go/heddle/sched"

// handoff spends a few preemptions where goroutines communicate: around a write,
// and after a read of what another wrote. Beyond those, a write nearly always hands
// over to a goroutine that was stopped just before touching the same object. So the
// switch back to a stalled reader, which other strategies must guess, costs no preemption.
type handoff struct {
	random
	length      int
	preemptions int             // how many are left
	last        sched.Candidate // the step that was picked last
	writers     []int32         // by object: the goroutine that wrote last, plus one
}

var handoffPreemptions = [8]int{1, 1, 2, 2, 2, 3, 3, 5}

func (s *handoff) Begin(seed uint64) {
	s.random.Begin(seed)
	s.preemptions = handoffPreemptions[s.Intn(len(handoffPreemptions))]
	s.last, s.writers = sched.Candidate{}, s.writers[:0]
}

func (s *handoff) Pick(ready []sched.Candidate, running int) int {
	if len(ready) == 1 { // a goroutine that runs alone, as in a set-up, communicates with nobody
		s.last = sched.Candidate{}
		return 0
	}
	if len(ready) > crowd {
		return pickInCrowd(s, ready, running)
	}
	next := s.next(ready, running)
	s.last = ready[next]
	for int(s.last.Object) >= len(s.writers) {
		s.writers = append(s.writers, 0)
	}
	if !s.last.Op.ReadOnly() {
		s.writers[s.last.Object] = s.last.Goroutine + 1
	}
	return next
}

func (s *handoff) next(ready []sched.Candidate, running int) int {
	if running < 0 {
		return s.Intn(len(ready))
	}
	if !s.last.Op.ReadOnly() {
		for i, c := range ready {
			if i != running && conflict(c, s.last) && s.Intn(8) != 0 {
				return i
			}
		}
	}
	if s.preemptions == 0 || s.Intn(s.odds(ready[running])) != 0 {
		return running
	}
	s.preemptions--
	return (running + 1 + s.Intn(len(ready)-1)) % len(ready)
}

// odds returns n, for a chance of one in n to preempt between the last step and this one.
func (s *handoff) odds(step sched.Candidate) int {
	switch last := s.last; {
	case last.Object == 0:
	case !last.Op.ReadOnly(): // after a write
		return max(2, s.length/8)
	case s.writers[last.Object] != 0 && s.writers[last.Object] != last.Goroutine+1: // after a read of another's write
		return 3
	case !step.Op.ReadOnly(): // before a write
		return max(4, s.length/4)
	}
	return s.length + 2
}
