package strategy

import (
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/sched"
)

// crowd is the most candidates that a strategy compares for one step, so that a
// step costs the same among 10,000 goroutines as among a hundred. Past it, the
// guarantees of PCT and POS lapse.
const crowd = engine.Crowd

// pickInCrowd has s pick from a random stretch of ready that includes the running goroutine.
func pickInCrowd(s sched.Strategy, ready []sched.Candidate, running int) int {
	around := running
	if around < 0 {
		around = s.Choose(len(ready))
	}
	first := min(max(around-s.Choose(crowd), 0), len(ready)-crowd)
	return first + s.Pick(ready[first:first+crowd], max(running-first, -1))
}
