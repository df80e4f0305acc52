package timeline

import (
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/plain"
	"github.com/heddle-go/heddle/internal/source"
	"github.com/heddle-go/heddle/internal/stack"
)

// maxFrames is how much of a stack is listed.
const maxFrames = 12

// Form is how a remark is set.
type Form string

// The forms.
const (
	Sentence Form = "sentence"
	Item     Form = "item"      // a line of a list, with its place
	Quote    Form = "quotation" // the program's own words, on any number of lines
)

// Remark is part of the account of what is wrong.
type Remark struct {
	Form  Form
	Text  string
	Place source.Place
}

func (t *Timeline) say(text string) {
	t.Remarks = append(t.Remarks, Remark{Form: Sentence, Text: text})
}

func (t *Timeline) list(text string, place source.Place) {
	t.Remarks = append(t.Remarks, Remark{Item, text, place})
}

func (t *Timeline) quote(text string) {
	if text != "" {
		t.Remarks = append(t.Remarks, Remark{Form: Quote, Text: text})
	}
}

// blame makes p the fault, unless there is one already.
func (t *Timeline) blame(p source.Place) {
	if t.Fault.File == "" {
		t.Fault = p
	}
}

// at returns a clause on where, or nothing.
func (t *Timeline) at(p source.Place) string {
	if p.File == "" {
		return ""
	}
	return " at " + t.Files.Label(p)
}

// failureSite is where the failure was reported, or for a race its later access.
func (t *Timeline) failureSite() *site {
	if accesses := parseRace(t.finding.Failure); len(accesses) > 0 {
		return newSite(accesses[0].frames)
	}
	return t.sites.of(t.finding.Failure.Stack)
}

func (t *Timeline) diagnose(c *conflict) {
	failure, where := t.finding.Failure, t.failureSite()
	who := "The test"
	if failure.Goroutine > 0 {
		who = Capital(t.Name(failure.Goroutine))
	}
	switch failure.Kind {
	case engine.Linearizability:
	case engine.Assertion:
		t.blame(where.user.Place)
		t.say(who + " failed" + t.at(where.user.Place) + ending(failure.Message))
		t.quote(failure.Message)
	case engine.Panic:
		t.blame(where.user.Place)
		t.say(who + " panicked" + ending(failure.Message))
		t.quote(failure.Message)
		t.listFrames(where.frames, "")
	case engine.Race:
		t.explainRace()
	default:
		t.explainWaits()
	}
	if c != nil {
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

func ending(quotation string) string {
	if quotation == "" {
		return "."
	}
	return ":"
}

func (t *Timeline) listFrames(frames []stack.Frame, indent string) {
	for i, f := range frames {
		if i == maxFrames {
			t.list(indent+"and "+plain.Count(len(frames)-i, "more call"), source.Place{})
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
