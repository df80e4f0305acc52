package engine

import "slices"

// Schedule is the choices of one run. It names no strategy, and replays with none.
type Schedule struct {
	Segments []Segment
	Choices  []int32 // the results of Choose
	Data     uint64  // the seed of Rand and Salt
	Rules
}

// Segment is steps that one goroutine takes in a row. A run begins in goroutine
// 0, so its first segment is of that goroutine, and may have no steps.
type Segment struct{ Goroutine, Steps int32 }

// Clone returns a copy that outlives the run.
func (s Schedule) Clone() Schedule {
	s.Segments, s.Choices = slices.Clone(s.Segments), slices.Clone(s.Choices)
	return s
}

// cursor is how far a run has followed its script.
type cursor struct {
	segment, choice int
	taken           int32 // steps of the segment
	ended           bool
}

// scripted returns the goroutine that the script names next, or nil at its end.
// It skips what is left of a segment whose goroutine cannot run, so any script
// gives some run: shrinking and fuzzing rely on that.
func (r *Run) scripted() *G {
	c, segments := &r.script, r.cfg.Script.Segments
	if r.cfg.WiderSites != nil && !c.ended && r.atNewSite(r.current) {
		return r.force(r.current)
	}
	for ; c.segment < len(segments); c.segment, c.taken = c.segment+1, 0 {
		seg := segments[c.segment]
		if c.taken >= seg.Steps {
			continue
		}
		if uint(seg.Goroutine) >= uint(len(r.gs)) || !r.gs[seg.Goroutine].Enabled() {
			r.Diverged = true
			continue
		}
		c.taken++
		return r.force(r.gs[seg.Goroutine])
	}
	if !c.ended {
		c.ended, r.Unscripted = true, true
		r.planIntervention()
	}
	return nil
}

// force returns g, which is enabled, as a candidate.
func (r *Run) force(g *G) *G {
	switch g.state {
	case spinning:
		r.resume(g)
	case waiting:
		r.callToFront(g)
	}
	return g
}

// dropScript leaves the rest of the script's steps untaken.
func (r *Run) dropScript() {
	if n := len(r.cfg.Script.Segments); r.script.segment < n {
		r.script.segment, r.Diverged = n, true
	}
}

func (r *Run) scriptedChoice(n int) (choice int, ok bool) {
	choices := r.cfg.Script.Choices
	if r.script.choice >= len(choices) {
		return 0, false
	}
	choice = int(uint32(choices[r.script.choice]) % uint32(n))
	r.Diverged = r.Diverged || choice != int(choices[r.script.choice])
	r.script.choice++
	return choice, true
}
