package exhaustive

import "github.com/heddle-go/heddle/internal/engine/rng"

// The parts of a search never talk. All of them walk the top of the tree alike,
// down to a frontier, and deal out the subtrees below it in turn. The first run
// of each subtree is thus common to all parts, and counted by its owner.
//
// A node above the frontier at which a common run shows a race is shared: all
// its branches are dealt out, so no later race can call for another. A race at
// any other node above the frontier is followed up by each part that meets it.

// piecesPerShard is about how many subtrees a shard gets. More of them balance
// better, and each costs every part a run.
var piecesPerShard = 256

type split struct {
	shard, shards, part, parts int
	least                      float64 // the weight at which a subtree is not split further
	dealt                      int
	outline                    uint64
	common                     bool // every part makes the run in progress
}

// frontier is the role of a node in the split.
type frontier struct {
	above  bool    // every part has this node
	shared bool    // its branches are dealt out
	again  bool    // this part has to try all branches once more, with none asleep
	weight float64 // the guessed share of the whole tree that is below it
	later  int32   // the nodes below it in its first run
}

func newSplit(o Options) split {
	pieces := piecesPerShard * o.Shards
	if o.Shards == 1 {
		pieces = max(pieces, piecesPerShard/8*o.Parts)
	}
	return split{shard: o.Shard, shards: o.Shards, part: o.Part, parts: o.Parts, least: 1 / float64(pieces)}
}

func (s *split) active() bool { return s.shards > 1 || s.parts > 1 }

// deal reports whether the next subtree is this part's.
func (s *split) deal() bool {
	round := s.dealt / s.shards
	// The order rotates each round, or a regular tree would give one part all the large subtrees.
	mine := (s.dealt+round)%s.shards == s.shard && (round+round/s.parts)%s.parts == s.part
	s.dealt++
	return mine
}

func (n *node) share() { n.shared, n.full = true, true }

// leaveFrontier makes the remaining branches of n this part's alone.
func (n *node) leaveFrontier() {
	if n.again {
		n.tries, n.cursor = 0, -1
		n.tried = n.tried[:0]
		n.full, n.sleepless = true, true
	}
	n.frontier = frontier{}
}

// branchWeight guesses the share of the whole tree that is below the branch being tried.
func (n *node) branchWeight() float64 {
	if !n.shared || n.options == 1 {
		return n.weight
	}
	// Of the schedules with k preemptions among m nodes, k in m have one at the first.
	others := 1 - 1/float64(n.options)
	if n.spare > 0 {
		others = min(others, float64(n.spare)/float64(n.later+1))
	}
	if n.tries == 1 {
		return n.weight * (1 - others)
	}
	return n.weight * others / float64(n.options-1)
}

// layOut extends the top of the tree along a common run, and reports whether the
// subtree that follows is this part's. If it is not, it is dropped.
func (e *Explorer) layOut() bool {
	end, weight := min(e.prefix, len(e.path)), 1.0
	for i := range e.path[:end] {
		e.path[i].weight = weight
		weight = e.path[i].branchWeight()
	}
	// All parts must see every result of a step's Choose, to agree on its footprint.
	for ; end < len(e.path) && (weight > e.split.least || e.inStep(end)); end++ {
		n := &e.path[end]
		n.above, n.weight = true, weight
		n.later = int32(len(e.path) - end - 1)
		if n.full || len(n.leads) > 0 {
			n.share()
		}
		weight = n.branchWeight()
	}
	e.split.outline = rng.Mix(e.split.outline, e.run.Fingerprint)
	mine := e.split.deal()
	if !mine {
		e.path = e.path[:end]
	}
	return mine
}

// inStep reports whether the node i belongs to the same step as the one before it.
func (e *Explorer) inStep(i int) bool {
	return e.options.Reduce && i > 0 && e.path[i].step == e.path[i-1].step
}
