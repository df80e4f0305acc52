package gotest

import (
	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/search"
)

// summarize gives a test that was checked only in parts the worst of their verdicts:
// the first bug as it stands, or else with the counts of all.
func (c *check) summarize() {
	if c.settled(c.root) && !c.summed {
		return
	}
	var parts []search.Result
	var file string
	for n := range c.root.all() {
		if r := c.results[n]; r.Verdict() == search.Bug {
			parts, file = []search.Result{r}, c.saved[n]
			break
		} else if c.settled(n) {
			parts = append(parts, r)
		}
	}
	if len(parts) > 0 {
		harness.Conclude(c.describe(c.root.name), search.Sum(parts)).Summarize(file)
	}
}
