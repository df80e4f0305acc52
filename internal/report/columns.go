package report

import (
	"slices"
	"strconv"
	"strings"

	"github.com/heddle-go/heddle/internal/report/source"
	"github.com/heddle-go/heddle/internal/report/timeline"
	"github.com/heddle-go/heddle/internal/text"
)

// Only one goroutine acts in a row. So where the columns cannot all be as wide
// as their text, they are narrowed, and a row runs on over those to its right.
const (
	divider   = "| "
	minColumn = 4
	// minText is the least room that the last column keeps; longer text is wrapped.
	minText = 30
	// slack is how much wider than the least the columns may be in all, before a row wraps for their sake.
	slack = 6
)

// columns is where each goroutine's rows start.
type columns struct {
	goroutines []int32
	starts     []int // nil if there are too many: each row then starts with its goroutine
	end        int   // where the source lines start
}

func placeLabel(t *timeline.Timeline, p source.Place) string {
	s := text.Line(t.Files.Label(p))
	if text.Width(s) <= placeWidth {
		return s
	}
	line := ":" + strconv.Itoa(p.Line)
	return text.Cut(s, placeWidth-len(line)) + line
}

func cell(row timeline.Row) string {
	marks := map[timeline.Role]string{timeline.SwitchRow: "-- ", timeline.FoldRow: "... ", timeline.FailureRow: "!! "}
	return strings.Repeat("  ", min(row.Depth, 4)) + marks[row.Role] + text.Cut(row.Text, 2*terminalWidth)
}

func styleOf(row timeline.Row) style {
	switch {
	case row.Key:
		return red
	case row.Role == timeline.SwitchRow:
		return yellow
	case row.Role == timeline.FoldRow:
		return faint
	}
	return normal
}

func layOut(t *timeline.Timeline, rows []timeline.Row, width int) columns {
	widths, labelWidth := map[int32]int{}, 0
	var c columns
	for _, row := range rows {
		if _, known := widths[row.Goroutine]; !known && row.Goroutine >= 0 {
			c.goroutines = append(c.goroutines, row.Goroutine)
			widths[row.Goroutine] = len(t.Name(row.Goroutine))
		}
		widths[row.Goroutine] = max(widths[row.Goroutine], text.Width(cell(row)))
		labelWidth = max(labelWidth, text.Width(placeLabel(t, row.Place)))
	}
	slices.Sort(c.goroutines)
	room := width - labelWidth - 2
	if len(c.goroutines) > timeline.MaxColumns {
		c.end = room + 2
		return c
	}
	for limit := room; limit >= minColumn; limit-- {
		c.starts, c.end = nil, widths[-1]
		start, fits := 0, true
		for _, id := range c.goroutines {
			c.starts, c.end = append(c.starts, start), max(c.end, start+widths[id])
			fits = fits && start+min(widths[id], max(minText, room-minColumn*len(c.goroutines)-slack)) <= room
			start += min(widths[id]+1+len(divider), limit)
		}
		if fits {
			break
		}
	}
	c.end = min(c.end, room) + 2
	return c
}

// writeColumns writes the interleaving.
func writeColumns(p *printer, t *timeline.Timeline, rows []timeline.Row) {
	c := layOut(t, rows, p.width)
	if len(c.goroutines) == 0 || len(rows) == 1 && rows[0].Role == timeline.FailureRow { // the headline has said that
		return
	}
	if c.starts != nil {
		p.line(bold, c.heading(t))
	}
	for _, row := range rows {
		left := c.left(t, row.Goroutine)
		place, indent := placeLabel(t, row.Place), ""
		room := c.end - 2 - len(left)
		if text.Width(cell(row)) > room && (row.Role != timeline.CallRow || t.Scenario == nil) {
			row.Text = strings.NewReplacer(" goroutine ", " g", " by the test", " by test").Replace(row.Text)
		}
		for _, line := range wrapCell(cell(row), room) {
			line = text.Inert(indent + line)
			right := c.dividers(len(left)+text.Width(line), c.end) + place
			p.lines = append(p.lines, p.paint(faint, left)+p.paint(styleOf(row), line)+p.paint(faint, strings.TrimRight(right, " ")))
			place, indent = "", strings.Repeat("  ", min(row.Depth, 4))+"   "
		}
	}
}

// wrapCell breaks a cell that is too wide, once.
func wrapCell(s string, room int) []string {
	lines := text.Wrap(s, room)
	if len(lines) == 1 {
		return lines
	}
	if text.Width(lines[0]) < room/3 { // a long word follows, so breaking gains little
		return []string{text.Cut(s, room)}
	}
	return []string{lines[0], text.Cut(strings.TrimLeft(s[len(lines[0]):], " "), room-len(hangingIndent(s))-1)}
}

// hangingIndent returns what stands before the second line of s.
func hangingIndent(s string) string {
	return strings.Repeat(" ", len(s)-len(strings.TrimLeft(s, " "))+3)
}

func (c columns) heading(t *timeline.Timeline) string {
	short := false
	for i := 1; i < len(c.starts); i++ {
		short = short || c.starts[i]-c.starts[i-1] <= len(t.Name(c.goroutines[i-1]))+len(divider)
	}
	s := ""
	for i, id := range c.goroutines {
		name := t.Name(id)
		if short {
			name = abbreviate(name)
		}
		if i > 0 && len(s) <= c.starts[i]-len(divider) {
			s = text.Pad(s, c.starts[i]-len(divider)) + divider
		} else if i > 0 {
			s = text.Pad(s+" ", c.starts[i])
		}
		s += name
	}
	return s
}

func abbreviate(name string) string {
	return strings.NewReplacer("goroutine ", "g", "the ", "").Replace(name)
}

// left returns what stands before the text of a goroutine's row.
func (c columns) left(t *timeline.Timeline, goroutine int32) string {
	i := slices.Index(c.goroutines, goroutine)
	switch {
	case i < 0:
		return ""
	case c.starts == nil:
		return text.Pad(abbreviate(t.Name(goroutine)), len("g1000 ")) + divider
	}
	return c.dividers(0, c.starts[i])
}

// dividers returns the blank part of a row between two positions, with its dividers.
func (c columns) dividers(from, to int) string {
	blank := []byte(strings.Repeat(" ", max(to-from, 0)))
	for _, start := range c.starts {
		if at := start - len(divider) - from; at > 0 && at < len(blank) {
			blank[at] = divider[0]
		}
	}
	return string(blank)
}
