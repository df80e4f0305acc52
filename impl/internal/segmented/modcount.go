package segmented

import "github.com/heddle-go/heddle/sched"

// ModCount is a segment's modification count. A writer, holding the segment's
// lock, raises it before its change and again after, so it is odd while a
// change is under way. A reader that sees the same even count twice knows that
// the segment stood still in between.
//
// Java raises it once. A reader can then see a change without its count, or the
// count without its change, and miss a value that moves between segments.
type ModCount struct{ count sched.Int64 }

// Begin marks the start of a change.
func (c *ModCount) Begin(s sched.Scheduler) { c.count.Add(s, 1) }

// End marks the end of a change.
func (c *ModCount) End(s sched.Scheduler) { c.count.Add(s, 1) }

// Pass sums the modification counts seen in one pass over the segments. The
// counts only grow, so two sums are equal only if every count is.
type Pass struct {
	sum      int64
	changing bool // some count was odd
}

// Add reads c into the pass.
func (p *Pass) Add(s sched.Scheduler, c *ModCount) {
	count := c.count.Load(s)
	p.sum += count
	p.changing = p.changing || count&1 != 0
}

// Agrees reports whether each segment stood still from its reading in p to its
// reading in later. If so, all that was read of the segments in that time was
// true at one instant, between the two passes.
func (p Pass) Agrees(later Pass) bool {
	return !p.changing && p.sum == later.sum
}
