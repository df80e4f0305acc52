package exhaustive

import (
	"slices"

	"github.com/heddle-go/heddle/sched"
)

// none is the index of no node, and the ID of no goroutine.
const none = -1

// node is a point at which a run has a choice: of the goroutine that takes a
// step, or of a result of Choose.
type node struct {
	step    int32 // the step that it starts, or in which Choose is called
	chooses bool  // it is a call of Choose

	// What a run that reaches it must find.
	fingerprint uint64
	width       int32 // the number of candidates or of results

	objects int32  // how many objects had a number; later numbers differ between branches
	ready   uint64 // the bits of the candidates
	options int32  // how many of them are awake
	// spare is how many preemptions were left, if all branches but the first use one.
	spare int32

	// The branch being tried. It is unresolved until a run comes here and shows the candidates.
	index      int32
	taken      sched.Candidate
	unresolved bool
	first      int32 // the index of the first branch
	cursor     int32 // how far past that a full node has looked
	tries      int32 // how many branches have been started

	full      bool       // every branch is to be tried
	sleepless bool       // and none may be put to sleep in the others
	tried     []*sleeper // the last is the branch being tried
	asleep    []*sleeper // inherited from the nodes above
	leads     []lead     // the branches yet to be tried, unless it is full
	lead      lead       // the one being tried

	frontier
}

// lead is a branch that reverses a race: a member of DPOR's backtrack set.
type lead struct {
	goroutine int32
	// guide names, by key, the goroutines of the further steps that reverse the
	// race. Following it is never needed, but keeps most runs from repeating.
	guide []uint64
}

// bit stands for a goroutine in node.ready. Goroutines may share one.
func bit(goroutine int32) uint64 { return 1 << (goroutine & 63) }

// advance moves n on to its next branch, and reports whether it has one.
func (n *node) advance() bool {
	if !n.shared || n.tries == n.options {
		n.leaveFrontier()
	}
	switch {
	case n.full && n.tries < n.options:
		n.lead = lead{goroutine: none}
	case !n.full && len(n.leads) > 0:
		n.lead, n.leads = n.leads[0], n.leads[1:]
	default:
		return false
	}
	n.tries++
	n.unresolved = true
	return true
}

// resolve finds the branch that advance has moved n to, and reports whether it exists.
func (n *node) resolve(ready []sched.Candidate) bool {
	n.unresolved = false
	if wanted := n.lead.goroutine; wanted != none {
		n.index = int32(slices.IndexFunc(ready, func(c sched.Candidate) bool { return c.Goroutine == wanted }))
		if n.index == none {
			n.tries--
		}
		return n.index != none
	}
	for n.cursor++; n.cursor < n.width; n.cursor++ {
		n.index = (n.first + n.cursor) % n.width
		if n.chooses || !n.covers(ready[n.index].Goroutine) {
			return true
		}
	}
	return false
}

// covers reports whether the branch of a goroutine is tried here or above.
func (n *node) covers(goroutine int32) bool {
	return sleeps(n.tried, goroutine) || sleeps(n.asleep, goroutine)
}

// hasLead reports whether the branch of a goroutine is among the leads.
func (n *node) hasLead(goroutine int32) bool {
	return slices.ContainsFunc(n.leads, func(l lead) bool { return l.goroutine == goroutine })
}

// branches returns how many branches n is known to have.
func (n *node) branches() int32 {
	if n.full {
		return n.options
	}
	return n.tries + int32(len(n.leads))
}
