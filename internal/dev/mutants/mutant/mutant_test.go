package mutant

import (
	"go/format"
	"reflect"
	"strings"
	"testing"
)

const root = "../../../.."

func TestEveryMutantStillApplies(t *testing.T) {
	all, err := Load(root)
	if err != nil {
		t.Fatal(err)
	}
	harmful := 0
	for _, m := range all {
		if !m.Harmless {
			harmful++
		}
		sources, err := m.Sources(root)
		if err != nil {
			t.Error(err)
			continue
		}
		for _, edit := range m.Edits {
			if _, err := format.Source([]byte(sources[edit.File])); err != nil {
				t.Errorf("mutant %s: %s: %v", m.Name, edit.File, err)
			}
		}
	}
	if harmful < 30 {
		t.Errorf("found %d harmful mutants, want at least 30", harmful)
	}
}

func TestAnEditMustMatchOnce(t *testing.T) {
	for want, edit := range map[string]Edit{
		"occur 0 times in impl/jdk6/map.go":  {File: "map.go", Old: "no such line\n"},
		"occur 0 times in impl/jdk6/gone.go": {File: "gone.go", Old: "package jdk6\n"},
		"not once":                           {File: "map.go", Old: "}\n"},
	} {
		_, err := Mutant{Name: "stale", Map: "jdk6", Edits: []Edit{edit}}.Sources(root)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want an error with %q", edit, err, want)
		}
	}
}

const sample = "Why.\n\nQuick.\n\n--- a.go\n one\n\n-two\n+2\n--- b.go\n-three\n"

func TestParse(t *testing.T) {
	want := Mutant{About: "Why.", Quick: true, Edits: []Edit{
		{File: "a.go", Old: "one\n\ntwo\n", New: "one\n\n2\n"},
		{File: "b.go", Old: "three\n"},
	}}
	if got, err := parse(sample); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("parse = %+v, %v; want %+v", got, err, want)
	}
	for text, want := range map[string]string{
		"--- a.go\n-one\n":       "needs a description",
		"Why.\n":                 "needs a description",
		"Why.\n--- a.go\none\n":  "line 3",
		"Why.\n--- a.go\n one\n": "change something",
		"Why.\n--- a.go\n+one\n": "quote a line",
	} {
		if _, err := parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("parse(%q) = %v, want an error with %q", text, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(sample)
	f.Add("Harmless.\n--- \n\n")
	f.Fuzz(func(t *testing.T, text string) {
		m, err := parse(text)
		if err == nil && len(m.Edits) == 0 {
			t.Fatal("accepted a mutant with no edit")
		}
		for _, edit := range m.Edits {
			if edit.Old == edit.New || !strings.HasSuffix(edit.Old, "\n") {
				t.Fatalf("accepted %+v", edit)
			}
		}
	})
}
