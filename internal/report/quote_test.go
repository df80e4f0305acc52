package report

import (
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/text"
)

func TestMessageIsTidied(t *testing.T) {
	for _, c := range []struct{ name, message, want string }{
		{"common indentation", "a:\n\t\tb\n\n\t\t  c", "a:\nb\n\n  c"},
		{"a diff keeps its columns", "diff:\n  a\n- b\n+ c", "diff:\n  a\n- b\n+ c"},
		{"a list of locations", "Trace: /m/x@v1.0.0/a.go:1\n\t/m/x@v1.0.0/a.go:2\n\t/go/asm.s:3", "Trace: a.go:1 a.go:2 asm.s:3"},
		{"a stack trace", "main.f()\n\tC:/m/a.go:1 +0x1d\nmain.g()\n\t/m/b.go:2", "main.f() a.go:1\nmain.g() b.go:2"},
		{"files of one name stay apart", "got /a/x.go:1 want /b/x.go:1", "got x.go:1 want b/x.go:1"},
		{"a value is left alone", `got "/a/x.go:1" from http://h/x.go:80`, `got "/a/x.go:1" from http://h/x.go:80`},
		{"words after a location", "a\nb\n  /m/a.go:1: wrong", "a\nb\n  a.go:1: wrong"},
	} {
		if got := strings.Join(joinLocations(messageLines(c.message)), "\n"); got != c.want {
			t.Errorf("%s: got\n%s\nwant\n%s", c.name, got, c.want)
		}
	}
}

func TestLogLeavesOutTheMessage(t *testing.T) {
	for _, c := range []struct{ log, message, want string }{
		{"a.go:1: wrong\n", "wrong", ""},
		{"a.go:1: \n    \tvery\n    \twrong\n", "very\n\twrong", ""},
		{"very\nwrong\n", "very\nwrong", ""},
		{"a.go:1: before\n        more\na.go:2: wrong\nprinted\n", "wrong", "a.go:1: before\n  more\nprinted"},
		{"a.go:1: wrong\na.go:2: wrong\n", "wrong", "a.go:2: wrong"},
		{"a.go:1: wrong again\n", "wrong", "a.go:1: wrong again"},
		{"\n\n", "", ""},
	} {
		if got := strings.Join(logLines(c.log, c.message), "\n"); got != c.want {
			t.Errorf("%q without %q is %q, want %q", c.log, c.message, got, c.want)
		}
	}
}

func FuzzQuote(f *testing.F) {
	f.Add("a.go:1: x\n\t/m/a.go:2 +0x1\n\n \x1b", "x\n  /m/b.go:3")
	f.Fuzz(func(t *testing.T, log, message string) {
		const most = 5
		for _, lines := range [][]string{logLines(log, message), messageLines(message)} {
			p := printer{width: leastWidth}
			p.quote(lines, most)
			if len(p.lines) > most {
				t.Errorf("the quotation has %d lines", len(p.lines))
			}
			for _, line := range p.lines {
				if text.Line(line) != line || text.Width(line) > leastWidth {
					t.Errorf("this line is not plain, or too wide: %q", line)
				}
			}
		}
	})
}
