package strategy

import (
	"github.com/heddle-go/heddle/internal/rng"
	"github.com/heddle-go/heddle/sched"
)

// random gives every ready goroutine the same chance at every step. It can
// reach any schedule, but seldom holds one goroutine back for long.
type random struct{ stream rng.Stream }

func (s *random) Begin(seed uint64) { s.stream = rng.Stream(seed) }

func (s *random) Choose(n int) int { return s.stream.Intn(n) }

func (s *random) Pick(ready []sched.Candidate, _ int) int {
	if len(ready) == 1 {
		return 0
	}
	return s.stream.Intn(len(ready))
}
