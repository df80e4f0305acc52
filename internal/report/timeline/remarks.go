package timeline

import (
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/stack"
	"github.com/heddle-go/heddle/internal/report/source"
	"github.com/heddle-go/heddle/internal/text"
)

// maxFrames is how much of a stack is listed.
const maxFrames = 6

// Form is how a remark is laid out.
type Form string

const (
	Sentence Form = "sentence"
	Item     Form = "item"      // a line of a list, with its place
	Quote    Form = "quotation" // the program's own words, on any number of lines
)

// Remark is part of the explanation of what is wrong.
type Remark struct {
	Form  Form
	Text  string
	Place source.Place
	Minor bool // it is part of a stack, and not the user's own line
}

func (t *Timeline) sentence(words string) {
	t.Remarks = append(t.Remarks, Remark{Form: Sentence, Text: words})
}

func (t *Timeline) list(words string, place source.Place) {
	t.Remarks = append(t.Remarks, Remark{Form: Item, Text: words, Place: place})
}

// blame makes p the fault, unless there is one already.
func (t *Timeline) blame(p source.Place) {
	if t.Fault.File == "" {
		t.Fault = p
	}
}

// at returns " at file:line", or nothing if p is nowhere.
func (t *Timeline) at(p source.Place) string {
	if p.File == "" {
		return ""
	}
	return " at " + t.Files.Label(p)
}

// failureSite is where the failure was reported, or for a race its later access.
func (t *Timeline) failureSite() *site {
	if accesses := parseRace(t.failure); len(accesses) > 0 {
		return newSite(accesses[0].frames)
	}
	return t.sites.of(t.failure.Stack)
}

// point lists a step that is part of what is wrong.
func (t *Timeline) point(e *event, did string) {
	e.key = true
	t.seed(e, 0)
	t.list(t.mention(e.Goroutine)+" "+did, e.site.inner.Place)
}

// diagnose writes the message and the remarks, and chooses the fault.
func (t *Timeline) diagnose() {
	failure, where := t.failure, t.failureSite()
	switch failure.Kind {
	case engine.Linearizability:
	case engine.Assertion:
		t.blame(where.user.Place)
		t.Message = Remark{Form: Quote, Text: failure.Message}
	case engine.Panic:
		t.blame(where.user.Place)
		t.Message = Remark{Form: Quote, Text: failure.Message}
		t.Stack = t.stackOf(where, "")
		t.explainClosed(where)
		if aboutNil(failure.Message) {
			t.explainNil(failure.Goroutine, where)
		}
	case engine.Race:
		t.explainRace()
	default:
		t.Message = Remark{Form: Sentence, Text: failure.Message}
		t.explainWaits()
	}
	t.explainFaults()
	t.explainRecovered()
	t.explainHangUp()
	for _, c := range t.findConflicts() {
		t.explainConflict(c)
	}
	t.explainOvertaken()
	t.explainPoolMiss()
	for _, next := range t.preempted() {
		t.blame(next.site.user.Place)
	}
	for i := range t.events {
		if t.events[i].Op != op.Start && t.events[i].Op != op.Spawn {
			t.blame(t.events[i].site.user.Place)
		}
	}
}

// explainClosed says who closed the channel that a panic is about.
func (t *Timeline) explainClosed(where *site) {
	if !strings.HasSuffix(t.failure.Message, " closed channel") {
		return
	}
	var channels []int32
	for _, e := range slices.Backward(t.events) {
		if channels == nil && e.Goroutine == t.failure.Goroutine && e.site.user.Place == where.user.Place && e.Op >= op.Send && !e.site.panicking {
			channels = e.objects
		}
	}
	for i := range t.events {
		if e := &t.events[i]; e.Op == op.Close && slices.Contains(channels, e.Object) {
			t.sentence("Closed: " + t.mention(e.Goroutine) + " had closed " + t.names.object(e.Object) + t.at(e.site.inner.Place) + ".")
			e.key, t.explained = true, true
			return
		}
	}
}

// explainRecovered points out the first panic that the standard library recovered from, as a
// server does for a handler. The test then sees only a broken connection.
func (t *Timeline) explainRecovered() {
	if t.failure.Kind == engine.Panic {
		return
	}
	for i := range t.events {
		e := &t.events[i]
		if !e.site.panicking || !e.site.standard || !e.site.visible() || !e.site.servesHTTP() || e.Op == op.Start {
			continue
		}
		t.sentence("Recovered: " + t.mention(e.Goroutine) + " panicked" + t.at(e.site.inner.Place) + ", and net/http dropped the request.")
		t.Remarks = append(t.Remarks, t.stackOf(e.site, "")...)
		t.seed(e, 0)
		t.explainNil(e.Goroutine, e.site)
		t.explained = true
		return
	}
}

// stackOf lists the frames of s that are outside the standard library, unless there is
// only one. Of a long stack it keeps the innermost, the user's own line and the outermost.
func (t *Timeline) stackOf(s *site, indent string) (items []Remark) {
	frames := slices.DeleteFunc(slices.Clone(s.frames), func(f stack.Frame) bool { return !f.User() || wrapper(f) })
	if len(frames) < 2 {
		return nil
	}
	skipped := 0
	for i, f := range frames {
		if len(frames) > maxFrames && i >= maxFrames-3 && i < len(frames)-1 && placeOf(f) != s.user.Place {
			skipped++
			continue
		}
		if skipped > 0 {
			items = append(items, Remark{Form: Item, Text: indent + "... " + text.Count(skipped, "more call"), Minor: true})
			skipped = 0
		}
		items = append(items, Remark{Form: Item, Text: indent + "in " + t.frameName(f), Place: placeOf(f), Minor: placeOf(f) != s.user.Place})
	}
	return items
}

// Capital returns one of Heddle's own phrases as the start of a sentence.
func Capital(s string) string {
	if s == "" || s[0] < 'a' || s[0] > 'z' {
		return s
	}
	return strings.ToUpper(s[:1]) + s[1:]
}
