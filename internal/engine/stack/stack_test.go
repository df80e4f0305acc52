package stack

import (
	"slices"
	"strings"
	"testing"
)

func TestUserLineSkipsTheStandardLibrary(t *testing.T) {
	var frames []Frame
	slices.SortFunc([]int{2, 1}, func(int, int) int { frames = Current(); return 0 })
	if file, _ := UserLine(frames[1:]); !frames[1].Standard() || !strings.HasSuffix(file, "stack_test.go") {
		t.Errorf("got %s from %v", file, frames)
	}
}

const dump = "goroutine 7 [chan receive, 2 minutes]:\nmain.f(0x1)\n\tC:/a b/f.go:12 +0x1d\ncreated by main.main in goroutine 1\n\t/m.go:3 +0x2\n"

func TestParse(t *testing.T) {
	got := Parse(dump)
	if len(got) != 1 || got[0].ID != 7 || got[0].State != "chan receive" || !slices.Equal(got[0].Frames, []Frame{{"main.f(0x1)", "C:/a b/f.go", 12}}) {
		t.Errorf("got %+v", got)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(dump)
	f.Fuzz(func(t *testing.T, text string) {
		if got, most := len(Parse(text)), strings.Count(text, "goroutine "); got > most {
			t.Errorf("%d goroutines from %d headings", got, most)
		}
	})
}
