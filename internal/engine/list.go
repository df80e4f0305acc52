package engine

import "container/heap"

// A goroutine can be in two lists at once, and has a link for each.
const (
	inLine = iota // among the waiters of an object
	inSpinners
)

type link struct{ prev, next *G }

// list is goroutines in the order in which they were added. Its zero value uses the link inLine.
type list struct {
	first, last *G
	count       int
	link        uint8
}

func (l *list) push(g *G) {
	g.links[l.link] = link{prev: l.last}
	if l.last != nil {
		l.last.links[l.link].next = g
	} else {
		l.first = g
	}
	l.last = g
	l.count++
}

func (l *list) remove(g *G) {
	own := g.links[l.link]
	if own.prev != nil {
		own.prev.links[l.link].next = own.next
	} else {
		l.first = own.next
	}
	if own.next != nil {
		own.next.links[l.link].prev = own.prev
	} else {
		l.last = own.prev
	}
	l.count--
}

// ranking is a heap of goroutines, the lowest rank first. Ranks may wrap round.
type ranking []rankedG

type rankedG struct {
	rank uint32
	g    *G
}

func (h *ranking) push(g *G, rank uint32) {
	*h = append(*h, rankedG{rank, g})
	heap.Fix(h, len(*h)-1)
}

func (h *ranking) pop() *G { return heap.Pop(h).(*G) }

// These implement heap.Interface.

func (h ranking) Len() int           { return len(h) }
func (h ranking) Less(i, j int) bool { return int32(h[i].rank-h[j].rank) < 0 }
func (h ranking) Swap(i, j int)      { h[i], h[j] = h[j], h[i] }
func (h *ranking) Push(x any)        { *h = append(*h, x.(rankedG)) }

func (h *ranking) Pop() any {
	last := len(*h) - 1
	g := (*h)[last].g
	*h = (*h)[:last]
	return g
}
