package timeline

import (
	"strconv"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/stack"
	"github.com/heddle-go/heddle/internal/report/source"
)

// access is one side of a data race.
type access struct {
	title  string // such as "Previous write"
	frames []stack.Frame
}

// parseRace reads the message of a race: a title for each access, and under it
// the functions of its stack, each above its position.
func parseRace(failure engine.Failure) []access {
	if failure.Kind != engine.Race {
		return nil
	}
	var accesses []access
	function := ""
	for line := range strings.Lines(failure.Message) {
		trimmed := strings.TrimSpace(line)
		colon := strings.LastIndexByte(trimmed, ':')
		switch {
		case !strings.HasPrefix(line, " "):
			if title, ok := strings.CutSuffix(trimmed, ":"); ok {
				accesses = append(accesses, access{title: title})
			}
		case !strings.HasPrefix(line, "    "):
			function = strings.TrimSuffix(trimmed, "()")
		case colon > 0 && len(accesses) > 0:
			number, _ := strconv.Atoi(trimmed[colon+1:])
			last := &accesses[len(accesses)-1]
			last.frames = append(last.frames, stack.Frame{Function: function, File: trimmed[:colon], Line: number})
		}
	}
	return accesses
}

// racing returns the two goroutines that stand at the accesses of a race that the engine saw.
func (t *Timeline) racing() []int32 {
	if len(t.ends) == 0 {
		return nil
	}
	return t.failure.Racing
}

func (t *Timeline) explainRace() {
	if racing := t.racing(); racing != nil {
		t.sentence("Data race: nothing orders these accesses to the same memory.")
		for _, id := range racing {
			end := &t.ends[id]
			t.list(t.Name(id)+" is about to "+t.action(end), end.site.user.Place)
			t.listFrames(end.site.frames, "  ")
		}
		t.blame(t.ends[racing[1]].site.user.Place)
		return
	}
	accesses := parseRace(t.failure)
	if len(accesses) == 0 {
		t.sentence("Two goroutines race:")
		t.quote(t.failure.Message)
		return
	}
	t.sentence("Data race: nothing orders these accesses to the same memory.")
	for _, a := range accesses {
		where := newSite(a.frames)
		t.blame(where.user.Place)
		title := strings.ToLower(a.title)
		if code := t.Files.Line(where.user.Place); code != "" {
			title += ": " + code
		}
		t.list(title, source.Place{})
		t.listFrames(where.frames, "  ")
	}
}
