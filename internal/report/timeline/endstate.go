package timeline

import (
	"cmp"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/text"
)

// The most end states, and locks of one goroutine, that are listed.
const (
	maxEndStates = 5
	maxHolds     = 3
)

// endState is what some goroutines all held and waited for when the run ended.
type endState struct {
	goroutines []int32
	items      []Remark
}

// listEndStates fills t.EndStates for the first of ids, and makes seeds of the steps that it
// speaks of. Unlisted is how many more goroutines wait.
func (t *Timeline) listEndStates(held locks, ids []int32, unlisted int) {
	holds := t.holds(held, ids)
	var all []endState
	for _, id := range ids {
		before := t.names.numbering
		if len(all) == maxEndStates { // it may yet be like one that is listed
			t.names.numbering = before.clone()
		}
		items := t.endStateOf(held, id, holds[id])
		switch i := slices.IndexFunc(all, func(s endState) bool { return slices.Equal(s.items, items) }); {
		case i >= 0:
			all[i].goroutines = append(all[i].goroutines, id)
		case len(all) < maxEndStates:
			all = append(all, endState{[]int32{id}, items})
			t.seedEnd(id, holds[id])
		default:
			unlisted++
			t.names.numbering = before
		}
	}
	slices.SortFunc(all, func(a, b endState) int { return cmp.Compare(a.goroutines[0], b.goroutines[0]) })
	for _, s := range all {
		lead := t.mentionAll(s.goroutines) + " "
		if len(s.goroutines) > 1 {
			t.EndStates = append(t.EndStates, Remark{Form: Item, Text: "each of " + lead})
			lead = "   "
		}
		for _, item := range s.items {
			t.EndStates = append(t.EndStates, Remark{Item, lead + item.Text, item.Place})
			lead = strings.Repeat(" ", len(lead))
		}
	}
	if unlisted > 0 {
		t.EndStates = append(t.EndStates, Remark{Form: Item, Text: "and " + text.Count(unlisted, "more goroutine")})
	}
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
	add := func(words string, s *site) { items = append(items, Remark{Item, words, s.inner.Place}) }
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
		return items
	case g.Stuck:
		add("waits "+t.wait(end)+t.heldBy(held, end), end.site)
	case end.Op == op.Start:
		add("has not begun", end.site)
		return items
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
	return append(items, t.stackOf(end.site, "  ")...)
}
