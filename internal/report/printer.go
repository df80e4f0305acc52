package report

import (
	"strings"

	"github.com/heddle-go/heddle/internal/text"
)

const (
	// A report fits in a terminal of this width, with the indent that package
	// testing adds for the test and for each subtest, down to leastWidth.
	terminalWidth = 80
	testIndent    = 4
	leastWidth    = 64
	// longestText bounds one line of the program's, or a note.
	longestText = 7 * terminalWidth
)

// style is the colour or weight of some text, as the parameter of a terminal's escape sequence.
type style string

const (
	normal  style = ""
	faint   style = "2"
	bold    style = "1"
	boldRed style = "1;31"
	red     style = "31"
	yellow  style = "33"
)

// printer collects the lines of a report.
type printer struct {
	colour bool
	width  int
	size   size
	// A report is its sections, and then the lines of the one that is being written.
	sections []section
	lines    []string
}

// paint returns s, which must be escaped already, in a style.
func (p *printer) paint(st style, s string) string {
	if !p.colour || st == normal || s == "" {
		return s
	}
	return "\x1b[" + string(st) + "m" + s + "\x1b[0m"
}

// line adds s, which must be escaped already.
func (p *printer) line(st style, s string) {
	p.lines = append(p.lines, p.paint(st, text.Inert(strings.TrimRight(s, " "))))
}

// paragraph escapes and wraps s, with first before its first line and rest before the others.
func (p *printer) paragraph(st style, first, rest, s string) {
	for _, line := range text.Wrap(text.Cut(s, longestText), p.width-1-max(text.Width(first), len(rest))) {
		p.line(st, first+line)
		first = rest
	}
}

func (p *printer) String() string { return strings.TrimRight(strings.Join(p.all(), "\n"), "\n") }
