package jdk8

import (
	"cmp"
	"fmt"
	"maps"
	"math/bits"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"github.com/heddle-go/heddle/impl"
)

// checkInvariants returns what is wrong with the structure of a map at rest.
func (m *Map[K, V]) checkInvariants() error {
	t := m.table.Load(nil)
	if t == nil {
		return nil
	}
	if control := m.control.Load(nil); control != m.threshold(len(t.bins)) || m.forward.Load(nil) != nil {
		return fmt.Errorf("a resize of %d bins is unfinished: control is %#x", len(t.bins), control)
	}
	entries := 0
	for i := range t.bins {
		first := t.bins[i].Load(nil)
		if first != nil && first.hash == hashTreeBin {
			if err := first.asTreeBin().checkInvariants(m.order); err != nil {
				return fmt.Errorf("bin %d: %w", i, err)
			}
			first = first.asTreeBin().first.Load(nil)
		}
		for n := first; n != nil; n = n.next.Load(nil) {
			if n.hash < 0 || t.binOf(n.hash) != &t.bins[i] {
				return fmt.Errorf("bin %d holds a node of hash %d", i, n.hash)
			}
			entries++
		}
	}
	if sum := m.count.sum(nil); sum != int64(entries) {
		return fmt.Errorf("the count is %d, with %d entries", sum, entries)
	}
	return nil
}

func (tb *treeBin[K, V]) checkInvariants(order func(a, b K) int) error {
	root := tb.tree.root.Load(nil)
	if state := tb.treeLock.state.Load(nil); state != 0 || root == nil || root.red {
		return fmt.Errorf("the lock's state is %d, or the root is missing or red", state)
	}
	if _, err := root.blackHeight(nil); err != nil {
		return err
	}
	var sorted []*node[K, V]
	root.inOrder(nil, func(n *node[K, V]) { sorted = append(sorted, n) })
	inTree := make(map[*node[K, V]]bool, len(sorted))
	for i, n := range sorted {
		if i > 0 && n.asTreeNode().compare(order, sorted[i-1].hash, sorted[i-1].key) > 0 {
			return fmt.Errorf("key %v is out of order", n.key)
		}
		inTree[n] = true
	}
	var previous *treeNode[K, V]
	listed := 0
	for n := tb.first.Load(nil); n != nil; n = n.next.Load(nil) {
		if !inTree[n] || n.asTreeNode().previous != previous {
			return fmt.Errorf("key %v is listed, but not in the tree or not linked back", n.key)
		}
		previous = n.asTreeNode()
		listed++
	}
	if listed != len(sorted) || listed != tb.size {
		return fmt.Errorf("size is %d, with %d nodes listed and %d in the tree", tb.size, listed, len(sorted))
	}
	return nil
}

func (n *treeNode[K, V]) blackHeight(parent *treeNode[K, V]) (int, error) {
	if n == nil {
		return 0, nil
	}
	if n.parent != parent || n.red && parent.isRed() {
		return 0, fmt.Errorf("key %v has the wrong parent, or is red under red", n.key)
	}
	before, errLeft := n.child[left].Load(nil).blackHeight(n)
	after, errRight := n.child[right].Load(nil).blackHeight(n)
	if err := cmp.Or(errLeft, errRight); err != nil {
		return 0, err
	}
	if before != after {
		return 0, fmt.Errorf("key %v has black heights %d and %d", n.key, before, after)
	}
	if !n.red {
		before++
	}
	return before, nil
}

func TestInvariantsHoldAfterEveryWrite(t *testing.T) {
	orders := []func(a, b int) int{nil, cmp.Compare[int], func(a, b int) int { return a/8 - b/8 }}
	rapid.Check(t, func(t *rapid.T) {
		hashes := rapid.SampledFrom([]int{1, 2, 5, 64}).Draw(t, "hashes")
		m := New[int, int](
			impl.WithHash(func(key int) uint64 { return uint64(key % hashes * 3) }),
			impl.WithKeyOrder(orders[rapid.IntRange(0, 2).Draw(t, "order")]),
			impl.WithLoadFactor(rapid.SampledFrom([]float64{0.75, 8, 1000}).Draw(t, "load factor")),
			impl.WithSizes(impl.Sizes{Table: 1, Treeify: rapid.IntRange(1, 8).Draw(t, "treeify"), MinTreeTable: 2}),
		)
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		want := map[int]int{}
		for i := range 300 {
			// Stores outnumber removals at first, and removals later.
			if key := random.IntN(64); random.IntN(300) > i {
				m.Store(key, i)
				want[key] = i
			} else {
				m.Delete(key)
				delete(want, key)
			}
			if err := m.checkInvariants(); err != nil {
				t.Fatalf("after write %d: %v", i, err)
			}
			key := random.IntN(64)
			value, present := want[key]
			if got, ok := m.Load(key); got != value || ok != present {
				t.Fatalf("after write %d: Load(%d) = %d, %v; want %d, %v", i, key, got, ok, value, present)
			}
		}
		if got := maps.Collect(m.All()); !maps.Equal(got, want) {
			t.Fatalf("the map holds %v, want %v", got, want)
		}
	})
}

func TestCollidingKeysStayLogarithmic(t *testing.T) {
	const keys = 100_000
	comparisons := 0
	m := New[int, int](
		impl.WithHash(func(int) uint64 { return 7 }),
		impl.WithKeyOrder(func(a, b int) int {
			comparisons++
			return cmp.Compare(a, b)
		}),
	)
	height := 2 * bits.Len(keys) // the most that a red-black tree can have
	for i := range keys {
		m.Store(2*i, i)
	}
	if comparisons > keys*2*height {
		t.Errorf("%d insertions took %d comparisons", keys, comparisons)
	}
	if err := m.checkInvariants(); err != nil {
		t.Fatal(err)
	}
	most := 0
	for key := range 2 * keys {
		comparisons = 0
		if value, ok := m.Load(key); ok != (key%2 == 0) || ok && value != key/2 {
			t.Fatalf("Load(%d) = %d, %v", key, value, ok)
		}
		most = max(most, comparisons)
	}
	if most < height/2-1 || most > height {
		t.Errorf("the longest lookup took %d comparisons, want %d to %d", most, height/2-1, height)
	}
}
