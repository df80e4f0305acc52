package timeline

import (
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

// Brief returns the steps that are nearest to the failure, in about so many rows at
// most. If the remarks explain the failure it takes fewer, and none that is
// only indirectly related. The seeds of the slice are shown however many they are.
func (t *Timeline) Brief(most int) Brief {
	horizon := unrelated
	if t.explained && t.Scenario == nil {
		horizon, most = indirect, most*2/3
	}
	limits := []int64{0}
	for e := range t.eventsAndEnds() {
		if e.notable && e.distance < horizon {
			limits = append(limits, e.distance)
		}
	}
	slices.Sort(limits)
	limits = slices.Compact(limits)
	write := func(limit int64) *writer {
		// Names are numbered as they are first used, so each try starts from where the remarks left off.
		t.names.numbering = t.afterRemarks.clone()
		w := t.newWriter(limit, horizon)
		w.writeAll()
		return w
	}
	tooLong := sort.Search(len(limits), func(i int) bool { return len(write(limits[i]).out) > most })
	w := write(limits[max(tooLong-1, 0)])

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
	w := t.newWriter(unrelated, unrelated)
	w.full = true
	w.writeAll()
	return w.out
}
