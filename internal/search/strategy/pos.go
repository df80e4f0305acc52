package strategy

import "github.com/heddle-go/heddle/sched"

// pos is partial order sampling (Yuan, Yang and Gu, CAV 2018). Each pending
// step has a random priority, drawn again when a step that conflicts with it is
// taken. So it spreads its schedules over the orders of conflicting steps, not
// over interleavings that make no difference.
type pos struct {
	random
	priority []uint64 // by goroutine; 0 is yet to be drawn
}

func (s *pos) Begin(seed uint64) {
	s.random.Begin(seed)
	s.priority = s.priority[:0]
}

func (s *pos) Pick(ready []sched.Candidate, running int) int {
	if len(ready) > crowd {
		return pickInCrowd(s, ready, running)
	}
	best, highest := 0, uint64(0)
	for i, c := range ready {
		for int(c.Goroutine) >= len(s.priority) {
			s.priority = append(s.priority, 0)
		}
		p := &s.priority[c.Goroutine]
		if *p == 0 {
			*p = s.Uint64() | 1
		}
		if *p > highest {
			best, highest = i, *p
		}
	}
	taken := ready[best]
	s.priority[taken.Goroutine] = 0
	for _, c := range ready {
		if conflict(c, taken) {
			s.priority[c.Goroutine] = 0
		}
	}
	return best
}

func conflict(a, b sched.Candidate) bool {
	return a.Object == b.Object && a.Object != 0 && (!a.Op.ReadOnly() || !b.Op.ReadOnly())
}
