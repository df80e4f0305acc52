package timeline

import (
	"slices"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// With more preemptions in the program's code than maxPreemptions, so many things
// happen in them that pointing at one would be a guess.
const (
	maxPreemptions = 2
	maxWindows     = 6
)

// window is a stretch in which one goroutine is paused in the middle of its
// work, because it is preempted, yields or waits for a lock, and others run.
type window struct {
	preempted     bool
	pending       *event   // what it is about to do
	before, after []*event // its steps in the same piece of work, nearest first
	inside        []*event // the steps of the others
}

// searchWindows returns the conflicts that the windows hold, one of each pattern and two at most.
func (t *Timeline) searchWindows() []conflict {
	windows := t.windows()
	var found []conflict
	search := func(find func(*window) []conflict) {
		had := len(found)
		for i := 0; i < len(windows) && len(found) == had && had < 2; i++ {
			found = append(found, find(&windows[i])...)
		}
	}
	search(func(w *window) []conflict { return w.staleRead(false) })
	search((*window).halfDone)
	search((*window).lockGap)
	if found == nil {
		search(func(w *window) []conflict { return w.staleRead(true) })
	}
	return found
}

// pauses returns where the windows begin, as indexes of events: first the switches in
// the program's code, then those in its calls of the standard library, then waits for locks.
func (t *Timeline) pauses() []int {
	var ranks [3][]int
	preemptions := 0
	for i := 1; i < len(t.events); i++ {
		why, pending := t.events[i].Switch, t.events[i-1].next
		switch chosen := why == engine.Preempted || why == engine.Yielded; {
		case pending == nil, pending.Op == op.Invoke, !pending.site.visible(), pending.Op == op.GroupAdd:
		case t.earlier[pending.Goroutine]: // that subtest passed
		case chosen && pending.site.standard:
			ranks[1] = append(ranks[1], i)
		case chosen:
			ranks[0] = append(ranks[0], i)
			if why == engine.Preempted {
				preemptions++
			}
		case why == engine.Waiting && locking(pending):
			ranks[2] = append(ranks[2], i)
		}
	}
	if preemptions > maxPreemptions {
		return nil
	}
	all := slices.Concat(ranks[:]...)
	return all[:min(len(all), maxWindows)]
}

func (t *Timeline) windows() (all []window) {
	for _, i := range t.pauses() {
		all = append(all, t.windowAt(i))
	}
	return all
}

// windowAt returns the window that begins with the event at i.
func (t *Timeline) windowAt(i int) window {
	counts := func(e *event) bool { return !e.Beside && !e.idle && e.site.visible() }
	paused := t.events[i-1].Goroutine
	w := window{preempted: t.events[i].Switch != engine.Waiting, pending: t.events[i-1].next}
	for j := i - 1; j >= 0 && t.events[j+1].gap == 0; j-- {
		e := &t.events[j]
		if e.Goroutine == paused && separatesWork(e) {
			break
		}
		if e.Goroutine == paused && counts(e) {
			w.before = append(w.before, e)
		}
	}
	for j := i; j < len(t.events) && t.events[j].gap == 0 && &t.events[j] != w.pending; j++ {
		if e := &t.events[j]; counts(e) {
			w.inside = append(w.inside, e)
		}
	}
	for e := w.pending; e != nil && e.Step > 0 && !separatesWork(e) && e.site.visible(); e = e.next {
		w.after = append(w.after, e)
	}
	return w
}

func locking(e *event) bool { return e.Op == op.Lock || e.Op == op.RLock || e.Op == op.Drain }

// separatesWork reports whether e comes between two pieces of a goroutine's work: it
// starts or ends a call, or waits for others on purpose.
func separatesWork(e *event) bool {
	return slices.Contains([]op.Op{op.Invoke, op.Return, op.Join, op.GroupWait, op.CondWait, op.Park, op.Resume}, e.Op)
}

// onlyReads reports whether e reads memory or polls a channel, without changing it.
func onlyReads(e *event) bool {
	return op.Kind(e.Op) == op.Load || e.Op == op.Read || e.Op >= op.Send && e.Op <= op.Select && !e.Changed && !e.Blocked
}

// staleRead finds the last thing that the goroutine had read and that changed
// before it went on. A compare-and-swap that follows would notice, and so might
// another load: such a read counts only if reloaded is true.
func (w *window) staleRead(reloaded bool) []conflict {
	changes, seen := map[int32]*event{}, map[int32]bool{}
	for _, e := range w.inside {
		if e.Changed && (e.onMemory() || e.Op >= op.Send && e.Op <= op.Close) {
			changes[e.Object] = e
		}
	}
	for _, read := range w.before {
		if read.site.standard && read.libraryCall == w.pending.libraryCall || len(w.after) == 0 {
			continue // what goes on within one call is the library's business
		}
		for _, object := range read.objects {
			change, last := changes[object], !seen[object]
			seen[object] = true
			if !last || !onlyReads(read) || change == nil || change.site.standard != read.site.standard || read.hasValue() && change.hasValue() && change.After == read.Before {
				continue
			}
			again := op.Start // its next operation on the object; Start stands for none
			if i := slices.IndexFunc(w.after, func(e *event) bool { return e.Object == object }); i >= 0 && !read.site.standard {
				again = op.Kind(w.after[i].Op)
			}
			if again != op.CAS && (again != op.Load && again != op.Read || reloaded) {
				return []conflict{{staleRead, read, change, w.pending}}
			}
		}
	}
	return nil
}

// halfDone finds the goroutine's last write that another read, if it had more writes to make.
// The same write again is the next round of a loop, and not the rest of this one.
func (w *window) halfDone() []conflict {
	writes := func(e *event) bool { return explainable(e) && (e.Changed || e.Step == 0 && !e.Op.ReadOnly()) }
	observes := func(e *event) bool { return onlyReads(e) || op.Kind(e.Op) == op.CAS && !e.Changed }
	rest := append([]*event{w.pending}, w.after...)
	next := slices.IndexFunc(rest, writes)
	if !w.preempted || next < 0 {
		return nil
	}
	firsts := map[int32]*event{}
	for _, e := range slices.Backward(w.inside) {
		firsts[e.Object] = e
	}
	for _, write := range w.before {
		if write.site == rest[next].site && write.Object == rest[next].Object {
			return nil
		}
		if read := firsts[write.Object]; writes(write) && read != nil && explainable(read) && observes(read) && read.Before == write.After {
			return []conflict{{halfDone, write, read, rest[next]}}
		}
	}
	return nil
}

// lockGap finds a lock that the goroutine held before and after the window, and another held in it.
// A dependency's lock counts only within one call: it is not meant to be held from one to the next.
func (w *window) lockGap() []conflict {
	relock := slices.IndexFunc(w.after, locking)
	if !w.preempted || relock < 0 || w.after[relock].site.standard {
		return nil
	}
	find := func(events []*event, ops ...op.Op) int {
		return slices.IndexFunc(events, func(e *event) bool { return e.Object == w.after[relock].Object && slices.Contains(ops, e.Op) })
	}
	unlock, other := find(w.before, op.Unlock, op.RUnlock), find(w.inside, op.Lock)
	if other < 0 {
		other = find(w.inside, op.RLock)
	}
	if unlock < 0 || other < 0 || w.after[relock].site.inDependency() && w.before[unlock].libraryCall != w.after[relock].libraryCall {
		return nil
	}
	return []conflict{{lockGap, w.before[unlock], w.inside[other], w.after[relock]}}
}
