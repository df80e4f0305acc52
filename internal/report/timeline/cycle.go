package timeline

import (
	"slices"

	"github.com/heddle-go/heddle/internal/text"
)

// maxCycle is how many links of a cycle are spelt out.
const maxCycle = 4

// findCycle returns goroutines of which each waits for a lock that the next holds.
func (t *Timeline) findCycle(held locks, from []int32) []int32 {
	var path []int32
	seen := map[int32]bool{}
	var follow func(id int32) []int32
	follow = func(id int32) []int32 {
		if seen[id] {
			if i := slices.Index(path, id); i >= 0 {
				return path[i:]
			}
			return nil
		}
		seen[id], path = true, append(path, id)
		for _, h := range t.blockers(held, id) {
			if cycle := follow(h.Goroutine); cycle != nil {
				return cycle
			}
		}
		path = path[:len(path)-1]
		return nil
	}
	for _, id := range from {
		if cycle := follow(id); cycle != nil {
			return cycle
		}
	}
	return nil
}

func (t *Timeline) explainCycle(held locks, cycle []int32) {
	if len(cycle) == 1 {
		t.sentence("The cycle is of one goroutine: " + t.mention(cycle[0]) + " waits for " + t.names.object(t.ends[cycle[0]].Object) + ", which it holds itself.")
		return
	}
	t.names.object(t.ends[cycle[len(cycle)-1]].Object) // the lock that the first holds gets the first number
	var objects []int32
	chain := t.mention(cycle[0])
	for i, id := range cycle {
		end, next := &t.ends[id], cycle[(i+1)%len(cycle)]
		if !slices.Contains(objects, end.Object) {
			objects = append(objects, end.Object)
		}
		if i >= maxCycle {
			continue
		}
		if i > 0 {
			chain += ", which"
		}
		chain += " waits for " + t.names.object(end.Object) + held.by(held.blocking(end)[0]) + t.mention(next)
	}
	if len(cycle) > maxCycle {
		chain += ", and so on through " + text.Count(len(cycle), "goroutine")
	}
	slices.Sort(objects)
	t.sentence("The cycle is on " + t.names.objects(objects) + ": " + chain + ".")
}
