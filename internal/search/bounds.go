package search

import (
	"fmt"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
)

// join adds what a worker covered of the same search, and reports whether the two agree on its parts.
func (c *Coverage) join(other Coverage) bool {
	agree := !c.Finished || !other.Finished || c.Outline == other.Outline
	c.Finished, c.Gaps = c.Finished && other.Finished, c.Gaps || other.Gaps
	c.SpinCut, c.Random, c.Timers = c.SpinCut || other.SpinCut, c.Random || other.Random, c.Timers || other.Timers
	return agree
}

// bounds says what a complete search covered, or nothing if it was not complete.
func (s *searcher) bounds() string {
	if s.warm.sequential && !s.warm.random && !s.cfg.Only {
		return "it starts no goroutine, so it has one schedule"
	}
	c := s.Coverage
	if c.Finished && c.Gaps && !s.Parted {
		s.note("The search ran out of schedules, but some were out of its reach: a goroutine outlived the test, or ran so long that it had to be stopped.")
	}
	if !c.Finished || c.Gaps || s.Parted || s.result.Lost > 0 {
		return ""
	}
	parts := []string{"every schedule"}
	switch options := s.exhaustiveOptions(); {
	case options.Bounded && options.Preemptions == 1:
		parts[0] += " with at most 1 preemption"
	case options.Bounded:
		parts[0] += fmt.Sprintf(" with at most %d preemptions", options.Preemptions)
	case options.Reduce:
		parts = []string{"every order of conflicting steps", "assuming no data race"}
	}
	if c.SpinCut {
		parts = append(parts, fmt.Sprintf("with spin loops cut after %d turns", engine.DefaultSpin))
	}
	if c.Timers {
		parts = append(parts, "with timers past the horizon firing only when every goroutine waits")
	}
	if c.Random {
		parts = append(parts, "for one sequence of random values")
	}
	if s.cfg.Shards > 1 {
		parts = append(parts, fmt.Sprintf("in shard %d/%d", s.cfg.Shard, s.cfg.Shards))
	}
	return strings.Join(parts, ", ")
}
