package timeline

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/text"
)

// The most end states, and locks of one goroutine, that are listed.
const (
	maxEndStates = 6
	maxHolds     = 3
)

// endState is what some goroutines all held and waited for when the run ended.
type endState struct {
	goroutines []int32
	items      []Remark
	kind       waiterKind
}

// waiterKind is what goroutines have in common that differ only in the objects that they hold and wait for.
type waiterKind struct {
	stack string
	op    op.Op
	holds int
}

// listEndStates fills t.EndStates for the first of ids, and makes seeds of the steps that it
// speaks of. Unlisted is how many more goroutines wait. The first of each kind is listed before
// any second, and a second only if it holds a lock or the explanation names it.
func (t *Timeline) listEndStates(held locks, ids []int32, unlisted int) {
	holds, named := t.holds(held, ids), maps.Clone(t.names.goroutines)
	kindOf := func(id int32) waiterKind {
		if t.goroutines[id].Done {
			return waiterKind{holds: len(holds[id])}
		}
		return waiterKind{signature(t.ends[id].site.frames), t.ends[id].Op, len(holds[id])}
	}
	var firsts, seconds []int32
	seen := map[waiterKind]bool{}
	for _, id := range ids {
		if seen[kindOf(id)] {
			seconds = append(seconds, id)
		} else {
			firsts = append(firsts, id)
		}
		seen[kindOf(id)] = true
	}
	var all []endState
	others := map[waiterKind][]int32{} // those that have no end state of their own
	for i, id := range append(firsts, seconds...) {
		// Only what is listed may give its objects their numbers.
		before := t.names.numbering
		t.names.numbering = before.clone()
		items, kind := t.endStateOf(held, id, holds[id]), kindOf(id)
		same := slices.IndexFunc(all, func(s endState) bool { return slices.Equal(s.items, items) })
		switch deserves := i < len(firsts) || len(holds[id]) > 0 || named[id]; {
		case same >= 0:
			all[same].goroutines = append(all[same].goroutines, id)
		case deserves && len(all) < maxEndStates:
			all = append(all, endState{goroutines: []int32{id}, items: items, kind: kind})
			t.seedEnd(id, holds[id])
		case slices.ContainsFunc(all, func(s endState) bool { return s.kind == kind }):
			others[kind] = append(others[kind], id)
			t.names.numbering = before
		default:
			unlisted++
			t.names.numbering = before
		}
	}
	slices.SortFunc(all, func(a, b endState) int { return cmp.Compare(a.goroutines[0], b.goroutines[0]) })
	for i, s := range all {
		t.listEndState(s, all[:i])
		last := !slices.ContainsFunc(all[i+1:], func(later endState) bool { return later.kind == s.kind })
		if ids := others[s.kind]; last && ids != nil {
			t.EndStates = append(t.EndStates, Remark{Form: Item, Text: t.mentionAll(ids) + ": like " + t.Name(s.goroutines[0]) + ", on other objects"})
		}
	}
	if unlisted > 0 {
		t.EndStates = append(t.EndStates, Remark{Form: Item, Text: "and " + text.Count(unlisted, "more goroutine")})
	}
}

// listEndState adds s to t.EndStates, with its stack unless an earlier one has the same.
func (t *Timeline) listEndState(s endState, earlier []endState) {
	first := s.goroutines[0]
	lead := t.mentionAll(s.goroutines) + " "
	if len(s.goroutines) > 1 {
		t.EndStates = append(t.EndStates, Remark{Form: Item, Text: "each of " + lead})
		lead = "   "
	}
	items, stack := s.items, t.endStack(first)
	if i := slices.IndexFunc(earlier, func(e endState) bool { return e.kind == s.kind }); i >= 0 && stack != nil {
		items = append(items[:len(items)-len(stack):len(items)-len(stack)], Remark{Form: Item, Text: "  in the same calls as " + t.Name(earlier[i].goroutines[0])})
	}
	for _, item := range items {
		item.Text = lead + item.Text
		t.EndStates = append(t.EndStates, item)
		lead = strings.Repeat(" ", len(lead))
	}
}

// endStack returns the stack at which a goroutine stands, if it does.
func (t *Timeline) endStack(id int32) []Remark {
	if t.goroutines[id].Done || t.ends[id].Op == op.Start {
		return nil
	}
	return t.stackOf(t.ends[id].site, "  ")
}

// holds returns, by goroutine and in order, the steps that took the locks that are still
// held. A lock inside the standard library counts only if one of ids waits for it.
func (t *Timeline) holds(held locks, ids []int32) map[int32][]*event {
	awaited := map[int32]bool{}
	for _, id := range ids {
		awaited[t.ends[id].Object] = true
	}
	holds := map[int32][]*event{}
	for _, takers := range held {
		for _, h := range takers {
			if !h.site.standard || awaited[h.Object] {
				holds[h.Goroutine] = append(holds[h.Goroutine], h)
			}
		}
	}
	for _, own := range holds {
		slices.SortFunc(own, func(a, b *event) int { return cmp.Compare(a.Step, b.Step) })
	}
	return holds
}

// seedEnd starts the slice from where a goroutine stands, and from the locks that it holds.
func (t *Timeline) seedEnd(id int32, holds []*event) {
	for _, h := range holds[:min(len(holds), maxHolds)] {
		t.seed(h, 0)
	}
	end, distance := &t.ends[id], int64(0)
	if suspicion := t.suspicion(id); len(holds) == 0 && (suspicion <= waitsForOthers || t.explained && suspicion < atFault) {
		distance = indirect
	}
	if t.goroutines[id].Done {
		end.distance = distance
		return
	}
	t.seed(end, distance)
	if end.prior != nil && end.prior.Blocked {
		t.seed(end.prior, distance)
	}
}

func (t *Timeline) endStateOf(held locks, id int32, holds []*event) (items []Remark) {
	add := func(words string, s *site) {
		items = append(items, Remark{Form: Item, Text: words, Place: s.inner.Place})
	}
	g, end := t.goroutines[id], &t.ends[id]
	for i, h := range holds {
		if i == maxHolds {
			add("holds "+text.Count(len(holds)-i, "more lock"), &site{})
			break
		}
		switch name := t.names.object(h.Object); {
		case held.claimed(h):
			add("has claimed "+name+", which keeps new readers out", h.site)
		case reads(h):
			add("holds "+name+" for reading", h.site)
		default:
			add("holds "+name, h.site)
		}
	}
	switch {
	case g.Done:
		add("has ended", &site{})
	case g.Stuck:
		add("waits "+t.wait(end)+t.heldBy(held, end), end.site)
	case end.Op == op.Start:
		add("has not begun", end.site)
	case t.failure.Kind == engine.Leak && end.Op == op.Sleep:
		add("sleeps", end.site)
	case t.failure.Kind == engine.Leak && g.Timed:
		add("waits for a timer", end.site)
	case t.timerDeadlock():
		add("loops on a timer", end.site)
	case t.failure.Kind == engine.Livelock, t.failure.Goroutine == id:
		add("loops, and is about to "+t.action(end), end.site)
	default:
		add("is about to "+t.action(end), end.site)
	}
	return append(items, t.endStack(id)...)
}
