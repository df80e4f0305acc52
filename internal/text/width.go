package text

import (
	"slices"
	"strings"
	"unicode"
)

// Width returns how many columns of a terminal a [Line] takes.
func Width(s string) int {
	n := 0
	for _, r := range s {
		n += runeWidth(r)
	}
	return n
}

func runeWidth(r rune) int {
	const firstMark, firstJamoVowel, lastJamo = 0x300, 0x1160, 0x11ff
	switch {
	case r < firstMark:
		return 1
	case unicode.In(r, unicode.Mn, unicode.Me), r >= firstJamoVowel && r <= lastJamo:
		return 0
	}
	passed, _ := slices.BinarySearch(wideEdges[:], r+1)
	return 1 + passed%2
}

// Pad returns s with spaces after it, up to width.
func Pad(s string, width int) string {
	return s + strings.Repeat(" ", max(width-Width(s), 0))
}

const ellipsis = "..."

// Cut returns s as a [Line] of at most width columns, or of three if width is less.
func Cut(s string, width int) string {
	long := len(s) > maxBytes(width)
	if long {
		s = s[:maxBytes(width)]
	}
	s = Line(s)
	if !long && Width(s) <= width {
		return s
	}
	head, _ := split(s, width-len(ellipsis))
	return head + ellipsis
}

// maxBytes bounds the bytes in so many columns, since combining marks have no width.
func maxBytes(width int) int { return 16 * max(width, 1) }

// split returns as much of s as fits in width, and the rest.
func split(s string, width int) (head, rest string) {
	for i, r := range s {
		width -= runeWidth(r)
		if width < 0 {
			return s[:i], s[i:]
		}
	}
	return s, ""
}

// Wrap breaks a [Line] into lines of at most width columns, at spaces where it can.
func Wrap(s string, width int) []string {
	var lines []string
	for {
		head, rest := split(s, max(width, 2))
		if rest == "" {
			return append(lines, head)
		}
		if space := strings.LastIndexByte(head, ' '); rest[0] != ' ' && strings.TrimSpace(head[:space+1]) != "" {
			head, rest = s[:space], s[space:]
		}
		lines = append(lines, strings.TrimRight(head, " "))
		s = strings.TrimLeft(rest, " ")
		if s == "" {
			return lines
		}
	}
}
