package strategy

import (
	"slices"

	"github.com/heddle-go/heddle/sched"
)

// pct is probabilistic concurrency testing (Burckhardt, Kothari, Musuvathi and
// Nagarakatte, ASPLOS 2010). Run at depth d on n goroutines and k choices, it
// finds a bug of that depth with probability at least 1/(n k^(d-1)). Each
// schedule draws its own depth.
type pct struct {
	random
	length   int
	priority []int64 // by goroutine; the highest that is ready runs
	changes  []int   // the choices at which the leader drops to the bottom, last first
	choices  int
}

var depths = [8]int{1, 2, 2, 2, 3, 3, 4, 5}

func (s *pct) Begin(seed uint64) {
	s.random.Begin(seed)
	s.priority, s.changes = s.priority[:0], s.changes[:0]
	s.choices = 0
	for range depths[s.Intn(len(depths))] - 1 {
		s.changes = append(s.changes, 1+s.Intn(max(s.length, 1)))
	}
	slices.Sort(s.changes)
	slices.Reverse(s.changes)
}

func (s *pct) Pick(ready []sched.Candidate, running int) int {
	if len(ready) == 1 {
		return 0
	}
	if len(ready) > crowd {
		return pickInCrowd(s, ready, running)
	}
	s.choices++
	leader := s.leader(ready)
	if n := len(s.changes) - 1; n >= 0 && s.changes[n] <= s.choices {
		s.changes = s.changes[:n]
		s.priority[ready[leader].Goroutine] = -int64(s.choices)
		leader = s.leader(ready)
	}
	return leader
}

func (s *pct) leader(ready []sched.Candidate) int {
	best := 0
	for i, c := range ready {
		for int(c.Goroutine) >= len(s.priority) {
			s.priority = append(s.priority, int64(s.Uint64()>>1))
		}
		if s.priority[c.Goroutine] > s.priority[ready[best].Goroutine] {
			best = i
		}
	}
	return best
}
