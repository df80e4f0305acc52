package jdk8

import "github.com/heddle-go/heddle/sched"

// Everything here runs under the tree's write lock, or on a tree that is not
// published yet. Entries never move from one node to another, since a reader on
// the list may stand on any of them.

func (n *treeNode[K, V]) isRed() bool { return n != nil && n.red }

// side says which child of its parent n is. For the root it says left.
func (n *treeNode[K, V]) side(s sched.Scheduler) side {
	if n.parent != nil && n.parent.child[right].Load(s) == n {
		return right
	}
	return left
}

// attach makes n, which may be nil, a child of parent, or the root if parent is nil.
func (t *tree[K, V]) attach(s sched.Scheduler, n, parent *treeNode[K, V], at side) {
	if n != nil {
		n.parent = parent
	}
	if parent == nil {
		t.root.Store(s, n)
		return
	}
	parent.child[at].Store(s, n)
}

// rotate moves n down to one side, and its child from the other side up.
func (t *tree[K, V]) rotate(s sched.Scheduler, n *treeNode[K, V], down side) {
	up := n.child[down.other()].Load(s)
	t.attach(s, up.child[down].Load(s), n, down.other())
	t.attach(s, up, n.parent, n.side(s))
	t.attach(s, n, up, down)
}

// insert puts n in a free place, and restores the balance.
func (t *tree[K, V]) insert(s sched.Scheduler, n, parent *treeNode[K, V], at side) {
	n.red = true
	t.attach(s, n, parent, at)
	for n.parent.isRed() {
		parent, grandparent := n.parent, n.parent.parent
		outer := parent.side(s)
		if uncle := grandparent.child[outer.other()].Load(s); uncle.isRed() {
			parent.red, uncle.red = false, false
			grandparent.red = true
			n = grandparent
			continue
		}
		if n.side(s) != outer {
			t.rotate(s, parent, outer)
			parent = n
		}
		parent.red, grandparent.red = false, true
		t.rotate(s, grandparent, outer.other())
		return
	}
	if n.parent == nil {
		n.red = false
	}
}

// remove takes n out of the tree, and restores the balance.
func (t *tree[K, V]) remove(s sched.Scheduler, n *treeNode[K, V]) {
	// leaving is a node with at most one child, heir, which moves up to its place.
	// If n has at most one child, leaving is n. Otherwise it is the next node in
	// order, which then takes the place of n.
	leaving, heir := n, n.child[left].Load(s)
	switch after := n.child[right].Load(s); {
	case heir == nil:
		heir = after
	case after != nil:
		leaving = after.leftmost(s)
		heir = leaving.child[right].Load(s)
	}
	parent, at := leaving.parent, leaving.side(s)
	wasRed := leaving.red
	t.attach(s, heir, parent, at)
	if leaving != n {
		leaving.red = n.red
		t.attach(s, n.child[left].Load(s), leaving, left)
		t.attach(s, n.child[right].Load(s), leaving, right)
		t.attach(s, leaving, n.parent, n.side(s))
		if parent == n {
			parent = leaving
		}
	}
	switch {
	case heir.isRed():
		heir.red = false
	case !wasRed:
		t.restoreBlack(s, parent, at)
	}
}

func (n *treeNode[K, V]) leftmost(s sched.Scheduler) *treeNode[K, V] {
	for {
		before := n.child[left].Load(s)
		if before == nil {
			return n
		}
		n = before
	}
}

// restoreBlack makes up for one black node too few on the short side of parent.
func (t *tree[K, V]) restoreBlack(s sched.Scheduler, parent *treeNode[K, V], short side) {
	for parent != nil {
		long := short.other()
		sibling := parent.child[long].Load(s)
		if sibling.red {
			sibling.red, parent.red = false, true
			t.rotate(s, parent, short)
			continue
		}
		near, far := sibling.child[short].Load(s), sibling.child[long].Load(s)
		switch {
		case far.isRed():
			sibling.red = parent.red
			parent.red, far.red = false, false
			t.rotate(s, parent, short)
			return
		case near.isRed():
			near.red, sibling.red = false, true
			t.rotate(s, sibling, long)
		case parent.red:
			sibling.red, parent.red = true, false
			return
		default: // take a black node from the other side too, and repair one level up
			sibling.red = true
			parent, short = parent.parent, parent.side(s)
		}
	}
}
