package report

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/heddle-go/heddle/internal/report/source"
	"github.com/heddle-go/heddle/internal/text"
)

var (
	// location is a line of source that stands as a word, with the folders of its file.
	location = regexp.MustCompile(`(^| )((?:[A-Za-z]:)?[\w.@/+!~-]*/[\w.+-]+\.(?:go|s)):(\d{1,9})\b`)
	// afterLocation is what a line of a stack trace may have after its location.
	afterLocation = regexp.MustCompile(`^( \+0x[0-9a-f]+)?$`)
	// logPrefix is what package testing puts before a message.
	logPrefix = regexp.MustCompile(`^\S+\.go:\d+:`)
)

// quote sets the program's own words apart, in so many lines at most.
func (p *printer) quote(lines []string, most int) {
	quoted := printer{colour: p.colour, width: p.width}
	for _, line := range joinLocations(lines) {
		quoted.paragraph(normal, "  > ", "  >   ", line)
	}
	p.lines = append(p.lines, p.shorten(quoted.lines, most)...)
}

// messageLines splits a message. Its first line has lost its indentation already.
func messageLines(message string) []string {
	lines := text.Lines(message)
	if len(lines) > 1 {
		indent(lines[1:], "")
	}
	return lines
}

// logLines splits a log, and leaves out the entry that is the message of the failure.
func logLines(log, message string) (kept []string) {
	lines, wanted := text.Lines(log), words(text.Lines(message))
	for len(lines) > 0 {
		end := 1
		for end < len(lines) && (lines[end] == "" || lines[end][0] == ' ') {
			end++
		}
		entry := lines[:end]
		lines = lines[end:]
		said := words(entry)
		if logPrefix.MatchString(entry[0]) {
			said = said[1:]
			indent(entry[1:], "  ")
		}
		if wanted != nil && slices.Equal(said, wanted) {
			wanted = nil // the same words again are another failure
			continue
		}
		kept = append(kept, entry...)
	}
	// A message that was printed, and not logged, may be several entries.
	if rest := words(kept); len(rest) == 0 || slices.Equal(rest, wanted) {
		return nil
	}
	return kept
}

func words(lines []string) []string { return strings.Fields(strings.Join(lines, " ")) }

// indent replaces the indentation that the lines have in common.
func indent(lines []string, with string) {
	common := -1
	for _, line := range lines {
		spaces := len(line) - len(strings.TrimLeft(line, " "))
		if line != "" && (common < 0 || spaces < common) {
			common = spaces
		}
	}
	for i, line := range lines {
		if line != "" {
			lines[i] = with + line[common:]
		}
	}
}

// joinLocations writes each location as the rest of a report does, with only the folders that
// tell its file from the others. One that is alone on its line joins the line before.
func joinLocations(lines []string) (joined []string) {
	var files source.Files
	label := func(match string) string {
		parts := location.FindStringSubmatch(match)
		number, _ := strconv.Atoi(parts[3]) // it is a few digits
		return parts[1] + files.Label(source.Place{File: parts[2], Line: number})
	}
	for _, line := range lines {
		line = text.Cut(line, longestText)
		at := location.FindStringIndex(line)
		alone := at != nil && strings.TrimSpace(line[:at[0]]) == "" && afterLocation.MatchString(line[at[1]:])
		if last := len(joined) - 1; alone && last >= 0 && len(joined[last]) < longestText/2 {
			joined[last] += " " + strings.TrimSpace(label(line[at[0]:at[1]]))
			continue
		}
		joined = append(joined, location.ReplaceAllStringFunc(line, label))
	}
	return joined
}
