package search

import (
	"fmt"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/stack"
)

// comparisons is how many runs of one schedule are compared with its first.
const comparisons = 6

// recheck runs the last schedule again, to see that it does the same.
func (s *searcher) recheck() {
	if s.Parted {
		return
	}
	schedule, fingerprint := s.run.Schedule.Clone(), s.run.Fingerprint
	if r := s.execute(engine.Config{Script: schedule}); r.Failure != nil {
		s.unconfirmed = append(s.unconfirmed, *r.Failure)
	} else if r.Fingerprint == fingerprint {
		return
	}
	// Lazy set-up on a rare path explains a few mismatches, but no more.
	if s.locateParting(schedule); !s.Parted {
		if s.mismatches++; s.mismatches > 8 {
			s.noteParting("")
		}
	}
}

// locateParting runs schedule several times, and notes where two runs part, if they do.
func (s *searcher) locateParting(schedule engine.Schedule) {
	if s.Parted || s.run.Steps > longRun {
		return
	}
	cfg := engine.Config{Script: schedule, Trace: true}
	first := s.execute(cfg).Trace().Events
	fingerprint := s.run.Fingerprint
	for range comparisons {
		if r := s.execute(cfg); r.Fingerprint != fingerprint {
			s.noteParting(parting(first, r.Events))
			return
		}
		if s.cfg.Time > 0 && s.budget.elapsed() > s.cfg.Time {
			return
		}
	}
}

// parting names the first source line at which two runs differ.
func parting(a, b []engine.Event) string {
	if len(a) < len(b) {
		a, b = b, a
	}
	for i, e := range a {
		stacks := [][]uintptr{e.Stack}
		if i < len(b) {
			other := b[i]
			if e.Goroutine == other.Goroutine && e.Op == other.Op && e.Object == other.Object {
				continue
			}
			stacks = append(stacks, other.Stack)
		}
		for ; i > 0; i-- { // the nearest step that has a line, if neither has
			stacks = append(stacks, a[i-1].Stack)
		}
		for _, pcs := range stacks {
			if file, line := stack.UserLine(stack.Frames(pcs)); file != "" {
				return fmt.Sprintf(" at %s:%d", file, line)
			}
		}
		break
	}
	return ""
}

func (s *searcher) noteParting(where string) {
	s.Parted = true
	s.note("The subject is not deterministic: two runs of one schedule part" + where +
		". It depends on something other than its schedule, such as state left by an earlier run, so a failure may not replay.")
}
