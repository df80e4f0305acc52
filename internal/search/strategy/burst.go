package strategy

import "github.com/heddle-go/heddle/sched"

// burst lets a goroutine run on, and preempts it at random, a few times in a
// schedule. Most bugs need few preemptions (Musuvathi and Qadeer, PLDI 2007);
// unlike PCT it can return to a preempted goroutine at any switch.
type burst struct {
	random
	length int
	odds   int // one choice in this many is a preemption
}

func (s *burst) Begin(seed uint64) {
	s.random.Begin(seed)
	s.odds = max(2, s.length/(2+s.Intn(6)))
}

func (s *burst) Pick(ready []sched.Candidate, running int) int {
	switch {
	case len(ready) == 1:
		return 0
	case running < 0:
		return s.Intn(len(ready))
	case s.Intn(s.odds) != 0:
		return running
	}
	return (running + 1 + s.Intn(len(ready)-1)) % len(ready) // any but the running one
}
