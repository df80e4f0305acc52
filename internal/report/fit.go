package report

import (
	"slices"

	"github.com/heddle-go/heddle/internal/report/timeline"
	"github.com/heddle-go/heddle/internal/text"
)

const (
	// maxLines is the most lines that the report of a bug has, if it has no scenario. That
	// leaves two of sixty for what follows it, such as the reason why the bug is known.
	maxLines = 58
	// scenarioRows replaces size.rows for a scenario, which has been shrunk already.
	scenarioRows = 80
	// leastSection is how many lines a section keeps, however long the others are.
	leastSection = 4
)

// size is how much a report has room for.
type size struct {
	rows         int  // of the interleaving; with none it has only the steps that are wrong
	message, log int  // lines
	stacks       bool // false if a stack is cut to the user's own line
}

// sizes are tried in turn, until the report is short enough. What says least of the cause
// goes first: the log, the steps furthest from the failure, the stacks, and then the message.
var sizes = []size{
	{30, 24, 12, true},
	{24, 20, 7, true},
	{18, 20, 4, true},
	{12, 16, 4, true},
	{12, 16, 4, false},
	{0, 12, 4, false},
}

// section is some lines of a report that belong together.
type section struct {
	lines []string
	worth worth
}

// worth says when a section is cut, if even the least size is too long.
type worth int

const (
	detail worth = iota // first
	cause               // only if that is not enough
	whole               // never: it is a few lines
)

// section ends a section, which has the lines that were added since the last.
func (p *printer) section(w worth) {
	p.sections = append(p.sections, section{p.lines, w})
	p.lines = nil
}

// space adds an empty line after the sections so far, unless there is one.
func (p *printer) space() {
	if all := p.all(); len(all) > 0 && all[len(all)-1] != "" {
		p.sections = append(p.sections, section{[]string{""}, whole})
	}
}

func (p *printer) all() (lines []string) {
	for _, s := range p.sections {
		lines = append(lines, s.lines...)
	}
	return append(lines, p.lines...)
}

// fit writes the report of a bug in the greatest size that is short enough.
func (r *Report) fit(t *timeline.Timeline, colour bool) (p *printer, brief timeline.Brief) {
	for _, s := range sizes {
		if t.Scenario != nil {
			s.rows = scenarioRows
		}
		p, brief = r.newPrinter(colour, s), t.Brief(s.rows)
		r.writeBug(p, t, brief)
		if len(p.all()) <= maxLines || t.Scenario != nil {
			return p, brief
		}
	}
	p.trim(detail)
	p.trim(cause)
	return p, brief
}

// trim shortens the longest sections of one worth, until the report is short enough.
func (p *printer) trim(w worth) {
	lengths := make([]int, len(p.sections))
	for i, s := range p.sections {
		if s.worth == w {
			lengths[i] = len(s.lines)
		}
	}
	for excess := len(p.all()) - maxLines; excess > 0 && slices.Max(lengths) > leastSection; excess-- {
		lengths[slices.Index(lengths, slices.Max(lengths))]--
	}
	for i, s := range p.sections {
		if s.worth == w {
			p.sections[i].lines = p.shorten(s.lines, lengths[i])
		}
	}
}

// shorten makes lines no more than most, by leaving out some between the first and the last.
func (p *printer) shorten(lines []string, most int) []string {
	if len(lines) <= most {
		return lines
	}
	tail := (most - 1) / 2
	head := most - 1 - tail
	mark := p.paint(faint, "  ... "+text.Count(len(lines)-head-tail, "line")+" left out")
	return slices.Concat(lines[:head], []string{mark}, lines[len(lines)-tail:])
}
