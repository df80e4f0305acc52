package saved

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"pgregory.net/rapid"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/search/scenario"
)

func sampleText(t testing.TB) string {
	text, err := os.ReadFile("testdata/format1.txt")
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r", "")
}

func sample() Failure {
	call := func(op string, args ...int) scenario.Call { return scenario.Call{Op: op, Args: args} }
	return Failure{
		Package: "example.com/cache", Test: "TestCache/café au lait", Settings: map[string]string{"horizon": "1s"},
		Case: search.Case{
			Kind: engine.Linearizability, Shrunk: true, Leaked: []int32{2}, Steps: 12,
			Scenario: &scenario.Scenario{
				Variant:  3,
				Before:   []scenario.Call{call("Store", 0, 1)},
				Parallel: [][]scenario.Call{{call("Load", 0), call("Len")}, nil, {call("Odd name", 4, 5)}},
				After:    []scenario.Call{call("Load", 0)},
			},
			Schedule: engine.Schedule{
				Segments: []engine.Segment{{}, {Goroutine: 1, Steps: 2}, {Goroutine: 3, Steps: 7}, {Goroutine: 1, Steps: 3}},
				Choices:  []int32{1, 0},
				Data:     math.MaxUint64,
				Rules:    engine.Rules{Edition: engine.First},
			},
		},
	}
}

func wide(order binary.AppendByteOrder, text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		data = order.AppendUint16(data, unit)
	}
	return string(data)
}

func TestFormatOneOpensHoweverItWasSaved(t *testing.T) {
	clean := sampleText(t)
	windows := strings.ReplaceAll(clean, "\n", "\r\n")
	for name, text := range map[string]string{
		"clean":           clean,
		"CRLF":            windows,
		"CR":              strings.ReplaceAll(clean, "\n", "\r"),
		"mark":            "\ufeff" + clean,
		"UTF-16LE":        wide(binary.LittleEndian, "\ufeff"+windows),
		"UTF-16BE":        wide(binary.BigEndian, "\ufeff"+clean),
		"UTF-16 unmarked": wide(binary.LittleEndian, clean),
		"blank lines":     "\n" + strings.ReplaceAll(clean, "\n", "\n\n"),
		"spaces":          strings.ReplaceAll(clean, "\n", " \t\n  "),
		"no last newline": strings.TrimSpace(clean),
	} {
		if got, err := Parse(name, []byte(text)); err != nil || !reflect.DeepEqual(got, sample()) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestFormatTwoHoldsTheRules(t *testing.T) {
	want := Failure{Package: "example.com/hits", Test: "TestCount", Case: search.Case{Kind: engine.Race, Shrunk: true, Steps: 5}}
	want.Case.Schedule = engine.Schedule{
		Segments: []engine.Segment{{Steps: 2}, {Goroutine: 1, Steps: 2}, {Goroutine: 2, Steps: 1}},
		Rules:    engine.Rules{Edition: engine.Second, Sites: []engine.Site{7, 33554431}, Races: engine.RacesFail, Fresh: true},
	}
	if got, err := Read("testdata", "format2.txt"); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, %v", got, err)
	}
	if got, err := Parse("again", want.Format("")); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("written again: got %+v, %v", got, err)
	}
}

func TestEveryCutIsNoticed(t *testing.T) {
	text := strings.TrimSpace(sampleText(t))
	want := regexp.MustCompile(`^f:\d+: .*cut short`)
	for size := range len(text) {
		if _, err := Parse("f", []byte(text[:size])); err == nil || !want.MatchString(err.Error()) {
			t.Errorf("cut to %d bytes: %v", size, err)
		}
	}
}

func TestFaultsHaveTheirLine(t *testing.T) {
	for _, c := range [][3]string{
		{"format 1\n", "format 3\nnew things\n", "f:1: format 3 is newer"},
		{"leaked 2", "races maybe", "f:8: races must be go-on or fail or only"},
		{"leaked 2", "sites 33554432", "f:8: a site must be a number"},
		{"heddle failure", "something else", "f:1: not a saved failure"},
		{"kind linearizability", "kind odd", "f:5: unknown kind"},
		{"kind linearizability", "", `f:24: the file has no line of "kind"`},
		{"leaked 2", "<<<<<<< HEAD", "f:8: unknown keyword"},
		{"goroutines 3", "goroutines 10001", "f:11: the number of goroutines must be a number from 0 to the limit"},
		{"goroutines 3", "goroutines 2", "f:15: goroutine 3 is not among"},
		{"Store 0 1", "Store -1", "f:12: an argument"},
		{"after Load 0\n", strings.Repeat("after Len\n", MaxCalls), "limit of 100000 calls"},
		{"steps 12", "steps 12\nsteps 12", "f:20: a second line"},
		{"steps 12", "steps 12 13", "f:19: unexpected"},
		{"3:7", "3:999999999", "f:21: the schedule is longer than the limit"},
		{"3:7", "1000001:7", "f:21: a goroutine must be a number from 0 to the limit"},
		{"3:7", "3", "f:21: the n of g:n"},
		{"end\n", "end\nend\n", "f:25: there is more after"},
	} {
		_, err := Parse("f", []byte(strings.Replace(sampleText(t), c[0], c[1], 1)))
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%.40q: got %v, want %s", c[1], err, c[2])
		}
	}
}

func TestOversizeFileIsRefused(t *testing.T) {
	name := filepath.Join(t.TempDir(), "large.txt")
	if err := os.WriteFile(name, nil, 0o666); err != nil {
		t.Fatal(err)
	}
	if err := os.Truncate(name, MaxBytes+1); err != nil {
		t.Fatal(err)
	}
	if _, err := Read("", name); err == nil || !strings.Contains(err.Error(), "limit of 64 MiB") {
		t.Errorf("got %v", err)
	}
}

func TestMillionSwitchesSave(t *testing.T) {
	f, root := Failure{Test: "TestLong", Case: search.Case{Kind: engine.Panic, Steps: 1_000_000}}, t.TempDir()
	for i := range int32(f.Case.Steps) {
		f.Case.Schedule.Segments = append(f.Case.Schedule.Segments, engine.Segment{Goroutine: i % 999, Steps: 1})
	}
	name, err := Write(root, f, "")
	if err != nil {
		t.Fatal(err)
	}
	if got, err := Read(root, name); err != nil || !slices.Equal(got.Case.Schedule.Segments, f.Case.Schedule.Segments) {
		t.Errorf("it came back changed: %v", err)
	}
}

func TestWriteReplacesNothing(t *testing.T) {
	root := t.TempDir()
	write := func(comment string) string {
		name, err := Write(root, sample(), comment)
		if err != nil {
			t.Fatal(err)
		}
		return name
	}
	first := write("one")
	if again := write("two"); again != first {
		t.Errorf("saved twice: %s and %s", first, again)
	}
	if err := os.WriteFile(filepath.Join(root, first), []byte("mine"), 0o666); err != nil {
		t.Fatal(err)
	}
	second := write("")
	kept, _ := os.ReadFile(filepath.Join(root, first))
	files, _ := os.ReadDir(filepath.Join(root, Folder(sample().Test)))
	if names, err := List(root, sample().Test); err != nil || len(names) != 2 || len(files) != 2 || second == first || string(kept) != "mine" {
		t.Errorf("got %v among %v, %v; the first holds %q", names, files, err, kept)
	}
}

func TestNamesSurviveAndStayInside(t *testing.T) {
	piece := rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{"/", "..", `\`, "C:", "NUL", "\n", "\xff", `"`, "#", strings.Repeat("long", 80)}))
	safe := regexp.MustCompile(fmt.Sprintf(`^testdata/heddle(/[-\w=+#]{1,%d}){1,%d}$`, maxPart+9, maxDepth))
	rapid.Check(t, func(t *rapid.T) {
		name := strings.Join(rapid.SliceOf(piece).Draw(t, "name"), "")
		if folder := filepath.ToSlash(Folder(name)); !safe.MatchString(folder) || strings.HasSuffix(folder, "/NUL") || Folder(name) == Folder(name+".") {
			t.Fatalf("folder %q", folder)
		}
		f := sample()
		f.Test, f.Case.Scenario.After[0].Op = name, name
		if got, err := Parse("f", f.Format(name)); err != nil || !reflect.DeepEqual(got, f) {
			t.Fatalf("got %+v, %v", got, err)
		}
	})
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(sampleText(f)))
	f.Add([]byte(wide(binary.BigEndian, sampleText(f))))
	f.Fuzz(func(t *testing.T, data []byte) {
		first, err := Parse("f", data)
		if err != nil {
			if !strings.HasPrefix(err.Error(), "f:") || strings.Contains(err.Error(), "\n") {
				t.Errorf("not one line with a place: %v", err)
			}
			return
		}
		if second, err := Parse("f", first.Format("")); err != nil || !bytes.Equal(second.Format(""), first.Format("")) {
			t.Errorf("%+v came back as %+v, %v", first, second, err)
		}
	})
}

func TestManualsSampleOpens(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/formats.md")
	if err != nil {
		t.Fatal(err)
	}
	_, text, _ := strings.Cut(string(manual), "```text\nheddle failure")
	text, _, _ = strings.Cut(text, "```")
	if _, err := Parse("the sample", []byte("heddle failure"+text)); err != nil {
		t.Error(err)
	}
}
