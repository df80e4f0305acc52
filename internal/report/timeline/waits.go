package timeline

import (
	"cmp"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/report/source"
	"github.com/heddle-go/heddle/internal/text"
)

// The most end states, locks of one goroutine, and links of a cycle that are listed.
const (
	maxEndStates = 12
	maxHolds     = 4
	maxCycle     = 8
)

// explainWaits explains a deadlock, a leak, a livelock or a call that blocked.
func (t *Timeline) explainWaits() {
	failure, held := t.failure, locks{}
	for i := range t.events {
		held.apply(&t.events[i])
	}
	var involved []int32
	for id, g := range t.goroutines {
		if !g.Done && !g.Daemon && !t.onlySetsUp(int32(id)) {
			involved = append(involved, int32(id))
		}
	}
	switch {
	case len(t.ends) == 0:
	case failure.Kind == engine.Leak && len(t.finding.Case.Leaked) > 0:
		involved = t.finding.Case.Leaked
	case failure.Blocked != nil:
		involved = failure.Blocked
	case failure.Goroutine >= 0:
		involved = []int32{failure.Goroutine}
	}

	cycle := t.findCycle(held, involved)
	for _, id := range cycle {
		t.blame(t.ends[id].site.user.Place)
	}
	t.sentence(Capital(string(failure.Kind)) + ": " + failure.Message + ".")
	t.listEndStates(held, t.withHolders(held, slices.Concat(cycle, involved)))
	if cycle != nil {
		t.explainCycle(held, cycle)
	}
	t.explainMissedSignal(involved)
	// The goroutine that waits for the others is seldom the one to blame.
	for _, joining := range []bool{false, true} {
		for _, id := range involved {
			if end := t.ends[id]; joining == (end.Op == op.Join || end.Op == op.GroupWait) {
				t.blame(end.site.user.Place)
			}
		}
	}
}

// withHolders returns the goroutines once each, and those whose locks they wait for.
func (t *Timeline) withHolders(held locks, ids []int32) []int32 {
	var all []int32
	seen := map[int32]bool{}
	for i := 0; i < len(ids); i++ {
		if id := ids[i]; !seen[id] {
			seen[id], all = true, append(all, id)
			for _, h := range t.blockers(held, id) {
				ids = append(ids, h.Goroutine)
			}
		}
	}
	return all
}

func (t *Timeline) blockers(held locks, id int32) []*event {
	if !t.goroutines[id].Stuck {
		return nil
	}
	return held.blocking(&t.ends[id])
}

// endState is what some goroutines all held and waited for when the run ended.
type endState struct {
	goroutines []int32
	items      []Remark
}

func (t *Timeline) listEndStates(held locks, ids []int32) {
	holds := map[int32][]*event{}
	for _, takers := range held {
		for _, h := range takers {
			holds[h.Goroutine] = append(holds[h.Goroutine], h)
		}
	}
	var all []endState
	unlisted := 0
	for _, id := range ids {
		items := t.endStateOf(held, id, holds[id])
		switch i := slices.IndexFunc(all, func(s endState) bool { return slices.Equal(s.items, items) }); {
		case i >= 0:
			all[i].goroutines = append(all[i].goroutines, id)
		case len(all) < maxEndStates:
			all = append(all, endState{[]int32{id}, items})
		default:
			unlisted++
		}
	}
	slices.SortFunc(all, func(a, b endState) int { return cmp.Compare(a.goroutines[0], b.goroutines[0]) })
	for _, s := range all {
		lead := t.nameAll(s.goroutines) + " "
		if len(s.goroutines) > 1 {
			t.list("each of "+lead, source.Place{})
			lead = "    "
		}
		for _, item := range s.items {
			t.list(lead+item.Text, item.Place)
			lead = strings.Repeat(" ", len(lead))
		}
	}
	if unlisted > 0 {
		t.list("and "+text.Count(unlisted, "more goroutine"), source.Place{})
	}
}

func (t *Timeline) endStateOf(held locks, id int32, holds []*event) (items []Remark) {
	add := func(words string, s *site) { items = append(items, Remark{Item, words, s.user.Place}) }
	g, end := t.goroutines[id], &t.ends[id]
	if t.failure.Kind == engine.Leak && id != 0 {
		add("was started", t.sites.of(g.Origin))
	}
	slices.SortFunc(holds, func(a, b *event) int { return cmp.Compare(a.Step, b.Step) })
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
	case t.timerDeadlock():
		add("loops on a timer", end.site)
	case t.failure.Kind == engine.Livelock, t.failure.Goroutine == id:
		add("loops, and is about to "+t.action(end), end.site)
	default:
		add("is about to "+t.action(end), end.site)
	}
	return items
}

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
		t.sentence(Capital(t.Name(cycle[0])) + " waits for " + t.names.object(t.ends[cycle[0]].Object) + ", which it holds itself.")
		return
	}
	var objects []int32
	chain := t.Name(cycle[0])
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
		chain += " waits for " + t.names.object(end.Object) + held.by(held.blocking(end)[0]) + t.Name(next)
	}
	if len(cycle) > maxCycle {
		chain += ", and so on through " + text.Count(len(cycle), "goroutine")
	}
	slices.Sort(objects)
	t.sentence("The cycle is on " + t.names.objects(objects) + ": " + chain + ".")
}

// explainMissedSignal points out a signal that came before its waiter did, or went to another.
func (t *Timeline) explainMissedSignal(ids []int32) {
	for _, id := range ids[:min(len(ids), maxEndStates)] {
		end := &t.ends[id]
		if end.Op != op.CondWait || !t.goroutines[id].Stuck {
			continue
		}
		entered := false
		for _, e := range slices.Backward(t.events) {
			entered = entered || e.Goroutine == id && e.Op == op.CondEnter
			if e.Object != end.Object || e.Op != op.Signal && e.Op != op.Broadcast {
				continue
			}
			effect := "woke another waiter, and not " + t.Name(id) + "."
			if entered {
				effect = "came before " + t.Name(id) + " began to wait."
			}
			t.sentence("The last " + e.Op.String() + " on " + t.names.object(e.Object) + ", by " + t.Name(e.Goroutine) + t.at(e.site.user.Place) + ", " + effect)
			return
		}
	}
}
