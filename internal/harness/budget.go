package harness

import (
	"time"

	"github.com/heddle-go/heddle/internal/harness/settings"
)

// Budget is what a search may spend. Zero is no limit.
type Budget struct {
	Runs int64
	Time time.Duration
}

// DefaultBudget is that of a test.
func DefaultBudget() Budget { return Budget{Runs: 10_000, Time: 3 * time.Second} }

const (
	// shortFactor divides, under -short, a budget that the user did not ask for.
	shortFactor = 10
	// maxReserve is the most that is kept back from a deadline, for shrinking and for later tests.
	maxReserve = time.Minute
)

// wanted returns c's budget, were there no deadline.
func (c *Check) wanted() Budget {
	s, b := c.Settings, c.Budget
	if b == (Budget{}) {
		b = DefaultBudget()
	}
	// A limit that is given replaces both defaults; lifting one leaves the other.
	if s.Runs > 0 || s.Time > 0 {
		b = Budget{}
	}
	if s.Given("runs") {
		b.Runs = s.Runs
	}
	if s.Given("time") {
		b.Time = s.Time
	}
	if c.Short && s.Source("runs") <= settings.Directive && b.Runs > 0 {
		b.Runs = max(b.Runs/shortFactor, 1)
	}
	if c.Short && s.Source("time") <= settings.Directive && b.Time > 0 {
		b.Time = max(b.Time/shortFactor, 1)
	}
	return b
}

// budget returns what c may spend from now, and when its shrinking must end.
func (c *Check) budget(now time.Time) (Budget, time.Time) {
	b := c.wanted()
	if c.Deadline.IsZero() {
		return b, time.Time{}
	}
	left := c.Deadline.Sub(now)
	reserve := min(left/4, maxReserve)
	if most := max(left-reserve, 1); b.Time == 0 || b.Time > most {
		b.Time = most
	}
	return b, c.Deadline.Add(-reserve / 2)
}
