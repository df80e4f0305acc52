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
const maxFrames = 12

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
}

func (t *Timeline) sentence(words string) {
	t.Remarks = append(t.Remarks, Remark{Form: Sentence, Text: words})
}

func (t *Timeline) list(words string, place source.Place) {
	t.Remarks = append(t.Remarks, Remark{Item, words, place})
}

func (t *Timeline) quote(words string) {
	if words != "" {
		t.Remarks = append(t.Remarks, Remark{Form: Quote, Text: words})
	}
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

// diagnose writes the remarks and chooses the fault.
func (t *Timeline) diagnose(conflicts []conflict) {
	failure, where := t.failure, t.failureSite()
	who := "The test"
	if id := failure.Goroutine; id > 0 && (int(id) >= len(t.ends) || !t.sites.of(t.goroutines[id].Origin).framework) {
		who = Capital(t.Name(failure.Goroutine))
	}
	switch failure.Kind {
	case engine.Linearizability:
	case engine.Assertion:
		t.blame(where.user.Place)
		t.sentence(who + " failed" + t.at(where.user.Place) + punctuation(failure.Message))
		t.quote(failure.Message)
	case engine.Panic:
		t.blame(where.user.Place)
		t.sentence(who + " panicked" + punctuation(failure.Message))
		t.quote(failure.Message)
		t.listFrames(where.frames, "")
		t.explainClosed(where)
	case engine.Race:
		t.explainRace()
	default:
		t.explainWaits()
	}
	for _, c := range conflicts {
		t.explainConflict(c)
	}
	for _, role := range []Role{SwitchRow, StepRow} {
		for _, row := range t.Rows {
			if row.Role == role {
				t.blame(row.Place)
			}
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
	for _, e := range t.events {
		if e.Op == op.Close && slices.Contains(channels, e.Object) {
			t.sentence(Capital(t.Name(e.Goroutine)) + " had closed " + t.names.object(e.Object) + t.at(e.site.user.Place) + ".")
			return
		}
	}
}

func punctuation(quotation string) string {
	if quotation == "" {
		return "."
	}
	return ":"
}

func (t *Timeline) listFrames(frames []stack.Frame, indent string) {
	for i, f := range frames {
		if i == maxFrames {
			t.list(indent+"and "+text.Count(len(frames)-i, "more call"), source.Place{})
			return
		}
		if f.User() {
			t.list(indent+"in "+Function(f.Function), placeOf(f))
		}
	}
}

// Capital returns one of Heddle's own phrases as the start of a sentence.
func Capital(s string) string {
	if s == "" || s[0] < 'a' || s[0] > 'z' {
		return s
	}
	return strings.ToUpper(s[:1]) + s[1:]
}
