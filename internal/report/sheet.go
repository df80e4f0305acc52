package report

import (
	"strings"

	"github.com/heddle-go/heddle/internal/text"
)

// width leaves room within 100 columns for the indent that package testing adds.
const width = 92

// The bounds of what is quoted from the program.
const (
	quoteHead, quoteTail = 15, 25 // lines
	longestText          = 6 * width
)

// ink is the colour of some text, as the parameter of a terminal's escape sequence.
type ink string

const (
	normal ink = ""
	faint  ink = "2"
	strong ink = "1"
	alarm  ink = "1;31"
	wrong  ink = "31"
	notice ink = "33"
)

// sheet is a report that is being written.
type sheet struct {
	colour bool
	lines  []string
}

// paint takes text that is plain already.
func (s *sheet) paint(i ink, text string) string {
	if !s.colour || i == normal || text == "" {
		return text
	}
	return "\x1b[" + string(i) + "m" + text + "\x1b[0m"
}

// line adds text that is plain already.
func (s *sheet) line(i ink, phrase string) {
	s.lines = append(s.lines, s.paint(i, text.Inert(strings.TrimRight(phrase, " "))))
}

// space ends a section.
func (s *sheet) space() {
	if n := len(s.lines); n > 0 && s.lines[n-1] != "" {
		s.lines = append(s.lines, "")
	}
}

// paragraph wraps any text, with first before its first line and rest before the others.
func (s *sheet) paragraph(i ink, first, rest, phrase string) {
	for _, line := range text.Wrap(text.Cut(phrase, longestText), width-1-max(text.Width(first), len(rest))) {
		s.line(i, first+line)
		first = rest
	}
}

// quote sets the program's own words apart, without the middle if they are many.
func (s *sheet) quote(phrase string) {
	lines := text.Lines(phrase)
	for i, line := range lines {
		switch left := len(lines) - quoteHead - quoteTail; {
		case left < 2 || i < quoteHead || i >= quoteHead+left:
			s.paragraph(normal, "  > ", "  >   ", line)
		case i == quoteHead:
			s.line(faint, "  ... "+text.Count(left, "line")+" left out")
		}
	}
}

func (s *sheet) String() string { return strings.TrimRight(strings.Join(s.lines, "\n"), "\n") }
