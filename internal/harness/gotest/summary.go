package gotest

import (
	"slices"

	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/search"
)

// summarize gives a test that was checked only in parts the worst of their verdicts:
// the first bug as it stands, or else with the counts of all.
func (c *check) summarize() {
	if _, settled := c.results[c.root]; settled && !c.summed || len(c.results) == 0 {
		return
	}
	order := []search.Verdict{search.Complete, search.Incomplete, search.Unchecked}
	var sum search.Result
	var file string
	for n := range c.root.all() {
		r, settled := c.results[n]
		if !settled {
			continue
		}
		if r.Verdict == search.Bug {
			sum, file = r, c.saved[n]
			break
		}
		r.Schedules, r.Steps, r.Elapsed, r.Digest = r.Schedules+sum.Schedules, r.Steps+sum.Steps, r.Elapsed+sum.Elapsed, r.Digest^sum.Digest
		if slices.Index(order, r.Verdict) > slices.Index(order, sum.Verdict) || sum.Sequential && r.Verdict == sum.Verdict {
			sum = r
		}
		sum.Schedules, sum.Steps, sum.Elapsed, sum.Digest = r.Schedules, r.Steps, r.Elapsed, r.Digest
	}
	harness.Conclude(c.describe(c.root.name), sum).Summarize(file)
}
