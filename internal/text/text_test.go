package text

import (
	"errors"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"
)

var hostile = []string{
	"", "plain", "two words", "it's", `"$(echo x)" ; | & * ~ ! \`, "`echo x`", "a\nb\r", "\x1b[31mred\x1b]0;title\a", "\u009b2J",
	"::error::x", "###[error]x", "\xff\xfe", "\u202eevil", "世界", "</script>", "=ls", "^Test$/^a'\n1$",
}

func FuzzLine(f *testing.F) {
	for _, s := range hostile {
		f.Add(s)
	}
	f.Fuzz(func(t *testing.T, s string) {
		line := Line(s)
		if !utf8.ValidString(line) || strings.Contains(line, "##[") || strings.ContainsFunc(line, func(r rune) bool { return !unicode.IsPrint(r) }) {
			t.Errorf("Line(%q) = %q, which is not plain", s, line)
		}
		if again := Line(line); again != line {
			t.Errorf("Line(%q) = %q, and then %q", s, line, again)
		}
		if inert := Inert(line); strings.HasPrefix(strings.TrimSpace(inert), "::") {
			t.Errorf("Inert(%q) = %q", line, inert)
		}
	})
}

func TestShellReadsCommandBack(t *testing.T) {
	bash, err := exec.LookPath("bash")
	if err != nil {
		t.Skip("no bash")
	}
	command := Command(append([]string{"printf", `%s\0`}, hostile...))
	if Line(command) != command {
		t.Errorf("the command is not plain: %q", command)
	}
	out, err := exec.Command(bash, "-c", command).Output()
	if got := strings.Split(strings.TrimSuffix(string(out), "\x00"), "\x00"); err != nil || !slices.Equal(got, hostile) {
		t.Errorf("%s\ngives %q, %v", command, got, err)
	}
}

type ring struct{ next *ring }

func (r *ring) String() string { return r.next.String() } //nolint:staticcheck // Value must not call it

func TestValue(t *testing.T) {
	cycle := &ring{}
	cycle.next = cycle
	nested := []any{nil}
	nested[0] = nested
	var boxed any
	boxed = &boxed
	large := map[int]int{}
	for i := range 1000 {
		large[i] = i
	}
	for _, c := range [][2]string{
		{Value(-3), "-3"},
		{Value(time.Second), "1s"},
		{Value[any](nil), "nil"},
		{Value(errors.New("a\nb")), `a\nb`},
		{Value("a\x1b世"), `"a\x1b世"`},
		{Value(strings.Repeat("x", 1<<20)), `"` + strings.Repeat("x", 56) + "..."},
		{Value(cycle), "&{next: &{next: ...}}"},
		{Value(nested), "{{{{...}}}}"},
		{Value(boxed), "&&&&..."},
		{Value(make([]int, 1<<20)), "{0, 0, 0, 0, 0, 0, 0, 0, ...}"},
		{Value(map[string]bool{"b": true, "a": false}), `{"a": false, "b": true}`},
		{Value(large), "{1000 entries}"},
		{Value(make(chan int)), "chan int"},
		{Count(1, "step") + "; " + Count(1234567, "step") + "; " + Number(-123), "1 step; 1,234,567 steps; -123"},
		{List(strings.Split("abc", "")) + "; " + List(strings.Split("abcdefgh", "")), "a, b and c; a, b, c, d, e and 3 more"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}
