package mapcheck

import (
	"slices"
	"strings"
	"time"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/model"
)

// A trial tests whether an operation with a weak contract is linearizable all the same.
type trial struct {
	name    string
	atomic  atomicOps // those that must be, and this one
	left    int       // histories that it may still judge
	refuted bool
}

// Trials lead only to a note, so their budget is small.
const (
	trialHistories = 500
	trialLimit     = 50 * time.Millisecond
)

func (c *contracts) tryAtomic(present []*operation) {
	for _, op := range present {
		if op.manyKeys() && !slices.Contains(c.atomic, op.name) {
			c.trials = append(c.trials, trial{name: op.name, atomic: append(slices.Clip(c.atomic), op.name), left: trialHistories})
		}
	}
}

// Passed implements linear.Observer. It follows the Check of h.
func (c *contracts) Passed(h history.History) {
	for i := range h {
		if o := &h[i]; o.Result.Value < 0 && c.meaning(o) == "Len" {
			c.negative = o.Call.Op
		}
	}
	for i := range c.trials {
		t := &c.trials[i]
		if t.left == 0 || !slices.ContainsFunc(h, func(o history.Operation) bool { return o.Call.Op == t.name && o.Goroutine != 0 }) {
			continue
		}
		t.left--
		if verdict := c.checkAtomic(h, t.atomic, trialLimit); verdict != model.Linearizable {
			t.left, t.refuted = 0, verdict == model.NotLinearizable
		}
	}
}

func (c *contracts) notes() (notes []string) {
	if c.negative != "" {
		notes = append(notes, c.negative+" was negative while writes overlapped it.")
	}
	var refuted []string
	for _, t := range c.trials {
		if t.refuted {
			refuted = append(refuted, t.name)
		}
	}
	if refuted == nil {
		return notes
	}
	return append(notes, "Not linearizable, and held only to the weaker contract: "+strings.Join(refuted, ", ")+". checks.Atomic shows how.")
}
