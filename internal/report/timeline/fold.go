package timeline

import (
	"slices"

	"github.com/heddle-go/heddle/internal/text"
)

// MaxColumns is how many goroutines can each have a column.
const MaxColumns = 10

const (
	// maxRows is the most rows that a reader can be expected to follow.
	maxRows = 120
	// maxPeriod is the longest run of rows that is recognised when it repeats.
	maxPeriod = 24
	// What is kept of rows that are still too many: the first, the last, and
	// those around the first few that are part of what is wrong.
	headRows, tailRows = 25, 45
	keyRows, around    = 6, 3
	// loopRows replaces tailRows for a livelock, whose last rows only repeat.
	loopRows = 10
)

// shorten folds repeats, ever more loosely, until the rows are few enough, and
// then leaves out the middle.
func shorten(rows []Row, livelock bool, goroutines int) []Row {
	most, tail := maxRows, tailRows
	if livelock {
		most, tail = headRows+2*loopRows, loopRows
	}
	exactly := func(s shape) shape { return s }
	loosely := func(s shape) shape { return shape{role: s.role, op: s.op, place: s.place} }
	rows = fold(fold(rows, exactly), exactly)
	if len(rows) > most || goroutines > MaxColumns {
		rows = fold(rows, loosely)
	}
	if len(rows) > most {
		rows = elide(rows, tail)
	}
	return rows
}

// fold keeps the first round of each repeat, and the last too if it reads differently.
func fold(rows []Row, project func(shape) shape) []Row {
	alike := func(a, b *Row) bool { return !a.Key && !b.Key && project(a.shape) == project(b.shape) }
	var out []Row
	for len(rows) > 0 {
		period, rounds := longestRepeat(rows, alike)
		repeat, kept := rows[:period*rounds], 1
		for i := period; i < len(repeat); i++ {
			if repeat[i].Text != repeat[i-period].Text || repeat[i].Goroutine != repeat[i-period].Goroutine {
				kept = 2
			}
		}
		if (rounds-kept)*period < 3 || rounds-kept < 2 {
			out, rows = append(out, rows[0]), rows[1:]
			continue
		}
		omitted := repeat[period : len(repeat)-(kept-1)*period]
		label := text.Count(rounds-kept, "more time")
		if period > 1 {
			label = "these " + text.Count(period, "line") + " " + label
		}
		if kept == 2 {
			label = "likewise, " + label
		}
		out = append(append(out, repeat[:period]...), foldOf(omitted, label))
		out, rows = append(out, repeat[period+len(omitted):]...), rows[len(repeat):]
	}
	return out
}

// longestRepeat returns the repeat at the start of rows that covers the most.
func longestRepeat(rows []Row, alike func(a, b *Row) bool) (period, rounds int) {
	period, rounds = 1, 1
	for p := 1; p <= maxPeriod; p++ {
		n := p
		for n < len(rows) && alike(&rows[n], &rows[n-p]) {
			n++
		}
		if n/p > 2 && n/p*p > period*rounds {
			period, rounds = p, n/p
		}
	}
	return period, rounds
}

func foldOf(omitted []Row, label string) Row {
	row := Row{Role: FoldRow, Goroutine: omitted[0].Goroutine, Depth: omitted[0].Depth, Text: label, Step: omitted[len(omitted)-1].Step}
	if slices.ContainsFunc(omitted, func(r Row) bool { return r.Goroutine != row.Goroutine }) {
		row.Goroutine, row.Depth = -1, 0
	}
	row.shape = shape{role: FoldRow, goroutine: row.Goroutine}
	return row
}

func elide(rows []Row, tail int) []Row {
	keep, keys := make([]bool, len(rows)), 0
	for i, row := range rows {
		keep[i] = keep[i] || i < headRows || i >= len(rows)-tail
		if row.Key && keys < keyRows {
			keys++
			for j := max(i-around, 0); j <= min(i+around, len(rows)-1); j++ {
				keep[j] = true
			}
		}
	}
	var out []Row
	for i := 0; i < len(rows); {
		n := slices.Index(keep[i:], true)
		if n < 3 {
			out = append(out, rows[i])
			i++
			continue
		}
		omitted := rows[i : i+n]
		out = append(out, foldOf(omitted, text.Count(omitted[n-1].Step-rows[i-1].Step, "step")+" left out"))
		i += n
	}
	return out
}
