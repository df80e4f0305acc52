package timeline

import (
	"slices"
	"strconv"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/stack"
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
	accesses := parseRace(t.failure)
	if t.racing() == nil && len(accesses) == 0 {
		t.Message = Remark{Form: Quote, Text: t.failure.Message}
		return
	}
	t.sentence("Data race: nothing orders these accesses to the same memory.")
	t.explained = true
	holds := t.holds(t.heldAtEnd(), nil)
	for _, id := range t.racing() {
		end := &t.ends[id]
		t.Fault = end.site.user.Place
		var locked []int32
		for _, h := range holds[id] {
			t.seed(h, 0)
			locked = append(locked, h.Object)
		}
		t.point(end, t.racingAccess(id)+prefixed(", holding ", t.names.objects(locked)))
		t.Remarks = append(t.Remarks, t.stackOf(end.site, "  ")...)
	}
	for i, a := range accesses {
		where, ids := newSite(a.frames), []int32{t.failure.Goroutine}
		if i > 0 || t.failure.Goroutine < 0 {
			ids = t.makersOf(where)
		}
		t.blame(where.user.Place)
		t.list(strings.ToLower(a.title)+prefixed(" by ", t.mentionOneOf(ids))+prefixed(": ", t.Files.Line(where.inner.Place)), where.inner.Place)
		t.Remarks = append(t.Remarks, t.stackOf(where, "  ")...)
	}
}

// racingAccess says at which access a goroutine stands.
func (t *Timeline) racingAccess(id int32) string {
	end := &t.ends[id]
	if end.site.standard {
		return "is about to " + end.Op.String() + " in " + t.standardCallText(end.site)
	}
	return "is about to " + t.action(end)
}

// mentionOneOf names the goroutines that may have made an access, and shows their last steps.
func (t *Timeline) mentionOneOf(ids []int32) string {
	for _, id := range ids[:min(len(ids), maxRanges)] {
		if int(id) < len(t.ends) {
			t.ends[id].distance = 0
		}
	}
	if len(ids) > 1 {
		return "one of " + t.mentionAll(ids)
	}
	return t.mentionAll(ids)
}

// makersOf returns the goroutines that may have made the earlier access of a race that the
// detector reported. It has numbers of its own for them, so they are known by their function.
func (t *Timeline) makersOf(access *site) (ids []int32) {
	if !access.visible() {
		return nil
	}
	entry := outermost(access)
	runs := func(s *site) bool { return s.visible() && !s.borrowed && outermost(s).Function == entry.Function }
	for id, g := range t.goroutines {
		if int32(id) == t.failure.Goroutine || g.Daemon || t.ends[id].prior == nil && id > 0 {
			continue
		}
		origin := t.sites.of(g.Origin).inner.Place
		started := t.Files.Started(origin)
		inLiteral := origin.File == entry.File && started.From <= entry.Line && entry.Line <= started.To
		byName := started.Text != "" && method(started.Text) == method(entry.Function)
		if slices.ContainsFunc(t.sitesOf[id], runs) || (inLiteral || byName) && !slices.ContainsFunc(t.sitesOf[id], (*site).visible) {
			ids = append(ids, int32(id))
		}
	}
	return ids
}
