package linear

import (
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func TestShapeGivesUpAsLittleAsWillDo(t *testing.T) {
	for _, c := range []struct {
		seen, allowed, refused []string
		open                   bool
	}{
		{[]string{"[1, 2, 3]", "[2, 1, 3]"}, []string{"[3, 2, 1]"}, []string{"[1, 2]", "[1, 2, 2]", "[1, 2, 4]"}, false},
		{[]string{`"Set{1, 2}"`, `"Set{2, 1}"`}, nil, []string{`"Set{1, 3}"`}, false},
		{[]string{"12", "21"}, []string{"5"}, []string{"5, 5"}, true},
		{[]string{`"a", nil`, `"b", nil`}, []string{`"c, d", nil`}, []string{`"a", error "no"`}, true},
		{[]string{"&{1, 100}", "&{1, 200}"}, []string{"&{1, 300}"}, []string{"&{2, 100}", "nil"}, true},
		{[]string{`{"a": {1, 5}}`, `{"a": {1, 6}}`}, []string{`{"a": {1, 7}}`}, []string{`{"b": {1, 5}}`, "{}"}, true},
		{[]string{"[{1, 5}, {2, 5}]", "[{1, 6}, {2, 6}]", "[{2, 7}, {1, 7}]"}, []string{"[{2, 8}, {1, 9}]"}, []string{"[{1, 5}, {1, 5}]"}, true},
		{[]string{"[1, 2]", "[2, 3]"}, []string{"[2, 9]", "[9, 2]"}, []string{"[1, 3]"}, true},
		{[]string{"{[1, 2], [1, 2]}", "{[2, 1], [1, 2]}"}, nil, []string{"{[1, 2], [2, 1]}"}, false},
		{[]string{"&{1, 2}, true"}, []string{"&{1, _}, true", "_, true", "_"}, []string{"&{2, _}, true", "_, false"}, false},
	} {
		s := parseShape(c.seen[0])
		for _, text := range c.seen {
			s = s.merge(parseShape(text))
		}
		for want, texts := range map[bool][]string{true: append(c.allowed, c.seen...), false: c.refused} {
			for _, text := range texts {
				if s.covers(parseShape(text)) != want {
					t.Errorf("after %q, %s is allowed: %t", c.seen, text, !want)
				}
			}
		}
		if s.isOpen() != c.open {
			t.Errorf("the shape of %q is open: %t", c.seen, !c.open)
		}
	}
}

func resultText(t *rapid.T, depth int) string {
	brackets := rapid.SampledFrom([]string{"", "[]", "[]", "{}"}).Draw(t, "")
	if depth == 0 || brackets == "" {
		return rapid.SampledFrom([]string{"1", "2", `"ab"`, `"ba"`}).Draw(t, "")
	}
	parts := make([]string, rapid.IntRange(2, 3).Draw(t, ""))
	for i := range parts {
		parts[i] = resultText(t, depth-1)
	}
	return brackets[:1] + strings.Join(parts, ", ") + brackets[1:]
}

func TestShapeCoversAllThatWasMerged(t *testing.T) {
	series := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) string { return resultText(t, 2) }), 2, 4)
	for seed := range 2000 {
		texts := series.Example(seed)
		s := parseShape(texts[0])
		for _, text := range texts {
			s = s.merge(parseShape(text))
		}
		for _, text := range texts {
			if !s.covers(parseShape(text)) {
				t.Fatalf("the shape of %q does not cover %s", texts, text)
			}
		}
	}
}

func FuzzShape(f *testing.F) {
	f.Add(`&{1, "a]"}, error "x"`, "[[}")
	f.Add("", `]"`)
	f.Add(strings.Repeat("[", 500), "func(int, []int) bool")
	f.Fuzz(func(t *testing.T, a, b string) {
		x, y := parseShape(a), parseShape(b)
		if merged := x.merge(y); !merged.covers(x) || !merged.covers(y) {
			t.Errorf("the shape of %q and %q does not cover both", a, b)
		}
	})
}
