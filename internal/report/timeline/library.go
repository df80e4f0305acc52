package timeline

import "slices"

// openCall is a call into a library that has a row.
type openCall struct {
	number  int  // see event.libraryCall
	row     int  // the latest row that names it
	resumed bool // that row is not its first
}

// libraryCall writes a goroutine's consecutive steps inside a library, and returns the first
// event after them. In brief they are one row, unless the library is a dependency and the
// call is interrupted or holds part of what is wrong.
func (w *writer) libraryCall(i int) int {
	e, end := &w.events[i], i+1
	for w.continues(end, e) && w.events[end].libraryCall == e.libraryCall {
		end++
	}
	if !w.showsAny(i, end) {
		for j := i; j < end; j++ {
			w.omit(&w.events[j])
		}
		return end
	}
	next := w.events[end-1].next
	unfinished := next != nil && next.libraryCall == e.libraryCall
	interrupted := unfinished || e.midCall()
	pinned := slices.ContainsFunc(w.events[i:end], func(e event) bool { return (e.pinned || e.key) && !e.wholeCall })
	opens := w.full || e.site.inDependency() && (interrupted || pinned)

	open := &w.opened[e.Goroutine]
	resumed := open.number == e.libraryCall
	if resumed && !opens && w.onlySwitchesAfter(open.row) { // what interrupted it is not shown
		w.out, w.passing = w.out[:open.row], false
		resumed = open.resumed
	}
	if resumed && opens && !w.full && w.nobodyElseAfter(open.row) {
		w.stepsInside(i, end)
		return end
	}
	label := w.libraryCallText(e.site)
	switch {
	case resumed, opens && !w.full && e.midCall():
		label += " goes on"
	case unfinished && e.site.visible():
		label += " begins"
	}
	if !opens {
		label += w.wakes(i, end)
	}
	row := w.add(CallRow, e, label, e.site.user.Place)
	*open = openCall{e.libraryCall, len(w.out) - 1, resumed}
	if opens {
		w.stepsInside(i, end)
		return end
	}
	row.Step, row.Key = w.events[end-1].Step, w.anyKey(i, end)
	w.cover(i, end)
	return end
}

// stepsInside writes the steps of a call into a library. In brief, each call that
// a dependency makes of the standard library is one row.
func (w *writer) stepsInside(from, to int) {
	w.depths[w.events[from].Goroutine]++
	for i := from; i < to; {
		e, end := &w.events[i], i+1
		grouped := e.site.standard && !w.full
		for grouped && end < to && w.events[end].site.innerCallers == e.site.innerCallers {
			end++
		}
		switch {
		case !w.showsAny(i, end):
			w.omit(e)
		case grouped:
			w.add(StepRow, e, w.standardCallText(e.site)+w.wakes(i, end), e.site.inner.Place).Key = w.anyKey(i, end)
			w.cover(i, end)
		default:
			w.step(i, e.site.actor.Place)
		}
		i = end
	}
	w.depths[w.events[from].Goroutine]--
}

func (w *writer) showsAny(from, to int) bool {
	for i := from; i < to; i++ {
		if w.shows(&w.events[i]) {
			return true
		}
	}
	return false
}

func (w *writer) anyKey(from, to int) bool {
	return slices.ContainsFunc(w.events[from:to], func(e event) bool { return e.key })
}

// nobodyElseAfter reports whether no other goroutine has had a row, or a fold, since a row.
func (w *writer) nobodyElseAfter(row int) bool {
	return !w.omitted.news && !slices.ContainsFunc(w.out[row+1:], func(r Row) bool { return r.Goroutine != w.out[row].Goroutine })
}

// onlySwitchesAfter reports whether nothing has been shown since a row but why its goroutine stopped.
func (w *writer) onlySwitchesAfter(row int) bool {
	return !w.omitted.news && !slices.ContainsFunc(w.out[row+1:], func(r Row) bool { return r.Role != SwitchRow || r.Goroutine != w.out[row].Goroutine })
}
