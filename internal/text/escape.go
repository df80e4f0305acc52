// Package text formats and escapes what Heddle prints, so that no string from the
// program under test can control a terminal, a shell, or a CI system that reads the log.
// It also reads text files in any common encoding, and writes files atomically.
package text

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Line returns s as one line of printable characters. The rest are written as
// they would be in a Go string. It changes nothing the second time.
func Line(s string) string {
	var b strings.Builder
	for i, r := range s {
		switch {
		case r == utf8.RuneError && !strings.HasPrefix(s[i:], "\uFFFD"):
			fmt.Fprintf(&b, `\x%02x`, s[i])
		case r == '#' && strings.HasPrefix(s[i:], "##["), r == '#' && strings.HasPrefix(s[i:], "##vso["):
			b.WriteString(`\x23`) // CI systems obey these anywhere in a line
		case printable(r):
			b.WriteRune(r)
		default:
			quoted := strconv.QuoteRuneToASCII(r)
			b.WriteString(quoted[1 : len(quoted)-1])
		}
	}
	return b.String()
}

// printable leaves out the characters that change the width of the one before,
// on which terminals disagree.
func printable(r rune) bool {
	if r < utf8.RuneSelf {
		return r >= ' ' && r != 0x7f
	}
	const firstSkinTone, lastSkinTone = 0x1f3fb, 0x1f3ff
	return unicode.IsPrint(r) && !unicode.Is(unicode.Variation_Selector, r) && (r < firstSkinTone || r > lastSkinTone)
}

// Lines splits s into lines, each a [Line] with its tabs made spaces.
func Lines(s string) []string {
	var lines []string
	for line := range strings.Lines(s) {
		lines = append(lines, Line(strings.ReplaceAll(strings.TrimRight(line, " \t\r\n"), "\t", "    ")))
	}
	return lines
}

// Inert returns a whole line of output, marked if it would otherwise start like
// a workflow command or like one of the lines by which go test frames a test.
func Inert(line string) string {
	rest := strings.TrimLeft(line, " ")
	for _, prefix := range []string{"::", "--- ", "=== "} {
		if strings.HasPrefix(rest, prefix) {
			return line[:len(line)-len(rest)] + `\` + rest
		}
	}
	return line
}
