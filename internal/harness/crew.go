package harness

import (
	"fmt"
	"maps"
	"sync"
	"sync/atomic"

	"github.com/heddle-go/heddle/internal/search"
)

// workersFail is true once workers of this binary have failed to reach their check.
var workersFail atomic.Bool

// crew is the workers that one search has started.
type crew struct {
	check *Check

	mu   sync.Mutex // a stalled search is left behind, and may yet wake
	jobs []*job
}

func newCrew(c *Check) *crew { return &crew{check: c} }

// delegate is search.Config.Delegate.
func (c *crew) delegate(share search.Share) search.Job {
	j := startJob(c.check, share)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.jobs = append(c.jobs, j)
	return j
}

// absent says why workers failed, if some did and none of those reached its check.
// The search has waited for them all.
func (c *crew) absent() (why error) {
	for _, j := range c.jobs {
		switch {
		case j.err == nil || j.confirming:
		case j.arrived.Load():
			return nil
		default:
			why = fmt.Errorf("another process of this binary did not get to the check: %w", j.err)
		}
	}
	return why
}

// dismiss returns when every worker is gone.
func (c *crew) dismiss() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, j := range c.jobs {
		j.Stop()
	}
	for _, j := range c.jobs {
		<-j.gone
	}
}

// counts sums what the program counted, here and in the workers.
func (c *crew) counts() map[string]int64 {
	if c.check.Counts == nil {
		return nil
	}
	sum := map[string]int64{}
	maps.Copy(sum, c.check.Counts())
	for _, j := range c.jobs {
		for name, n := range j.answer.Counts {
			sum[name] += n
		}
	}
	return sum
}
