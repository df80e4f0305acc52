package timeline

import (
	"cmp"
	"maps"
	"slices"
	"sort"
)

// MaxColumns is how many goroutines can each have a column.
const MaxColumns = 10

// Brief is the part of the interleaving that bears on the failure.
type Brief struct {
	Rows []Row
	// Cast describes the goroutines that the rows and the remarks name.
	Cast []Description
	// Steps and Goroutines count what has no row.
	Steps, Goroutines int
}

// rank orders steps by how much they deserve a row: the nearer first, and then the later.
type rank struct {
	distance int64
	step     int
}

// onlyWrong is above every step but those that the remarks point at.
var onlyWrong = rank{distance: -1}

func (r rank) compare(other rank) int {
	return cmp.Or(cmp.Compare(r.distance, other.distance), cmp.Compare(other.step, r.step))
}

// admits reports whether e ranks no lower than r. A step that was never taken is the latest.
func (r rank) admits(e *event) bool {
	if r == onlyWrong {
		return e.key
	}
	return e.distance < r.distance || e.distance == r.distance && (e.Step >= r.step || e.Step == 0)
}

// Brief returns the steps that are nearest to the failure, in about so many rows at
// most. If the remarks explain the failure it takes fewer, and none that is
// only indirectly related. The seeds of the slice are shown however many they are,
// unless most is 0: that leaves only the steps that are wrong.
func (t *Timeline) Brief(most int) Brief {
	horizon := unrelated
	switch {
	case t.Scenario != nil:
	case t.explained:
		horizon, most = indirect, most*2/3
	case t.stuck() && t.finding.Preemptions == 0: // where they stand says more than how they got there
		most /= 2
	}
	limits := []rank{{}} // the seeds alone
	for i := range t.events {
		if e := &t.events[i]; e.notable && !e.repeat && e.distance > 0 && e.distance < horizon {
			limits = append(limits, rank{e.distance, e.Step})
		}
	}
	slices.SortFunc(limits, rank.compare)
	limits = append(limits, rank{distance: horizon - 1}) // all, with the waits that the run ended in
	write := func(limit rank) *writer {
		// Names are numbered as they are first used, so each try starts from where the remarks left off.
		t.names.numbering = t.afterRemarks.clone()
		w := t.newWriter(limit, horizon)
		w.writeAll()
		return w
	}
	tooLong := sort.Search(len(limits), func(i int) bool { return len(write(limits[i]).out) > most })
	limit := limits[max(tooLong-1, 0)]
	if most == 0 {
		limit = onlyWrong
	}
	w := write(limit)

	named := t.names.goroutines
	for _, row := range w.out {
		if row.Goroutine >= 0 {
			named[row.Goroutine] = true
		}
	}
	b := Brief{Rows: w.out, Steps: max(t.finding.Trace.Steps-w.covered, 0)}
	for id, g := range t.goroutines {
		if id > 0 && !g.Daemon && !named[int32(id)] {
			b.Goroutines++
		}
	}
	if t.Scenario == nil {
		b.Cast = t.cast(slices.Sorted(maps.Keys(named)))
	}
	return b
}

// Steps returns the interleaving with a row for every step that was traced.
func (t *Timeline) Steps() []Row {
	w := t.newWriter(rank{distance: unrelated}, unrelated)
	w.full = true
	w.writeAll()
	return w.out
}
