package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/report/timeline"
	"github.com/heddle-go/heddle/internal/text"
)

const (
	// maxCalls is how many calls of one part of a scenario are listed.
	maxCalls = 40
	// placeWidth bounds the column of source lines.
	placeWidth = 28
)

// Text returns the report for any verdict, with no new line at its end.
func (r *Report) Text(colour bool) string {
	// Only a bug is in colour: go test keeps the output of a pass, and may show it again in a pipe.
	s := &sheet{colour: colour && r.Result.Finding != nil}
	if r.Result.Finding != nil {
		r.writeBug(s)
		return s.String()
	}
	// A verdict stays on one line, for those who search the log for it.
	s.line(normal, "heddle: "+text.Cut(summary(&r.Result), longestText))
	if failed := r.Result.Failed; failed != nil {
		s.quote(string(failed.Kind) + ": " + failed.Message)
	}
	r.writeNotes(s)
	return s.String()
}

func (r *Report) writeBug(s *sheet) {
	t := r.Timeline()
	s.paragraph(alarm, "heddle: ", "  ", r.Title()+" ("+r.Origin()+")")
	s.space()
	r.writeScenario(s, t.Scenario)
	s.space()
	writeColumns(s, t)
	s.space()
	writeRemarks(s, t, r.Remarks(t))
	s.space()
	if r.logAdds() {
		s.line(strong, "Log of this schedule:")
		s.quote(r.Log)
		s.space()
	}
	if r.Explanation.Go != "" {
		s.line(strong, "As a regression test:")
		for _, line := range text.Lines(r.Explanation.Go) {
			s.line(normal, "  "+line)
		}
		s.space()
	}
	r.writeNotes(s)
	// These are to be copied, so they are neither cut nor wrapped.
	for _, item := range [][2]string{{"Replay: ", text.Command(r.Replay)}, {"Saved:  ", r.Saved}, {"Page:   ", r.Page}} {
		if item[1] != "" {
			s.line(normal, item[0]+text.Line(item[1]))
		}
	}
}

// logAdds reports whether the log holds more than the message of the failure.
func (r *Report) logAdds() bool {
	words, message := strings.Fields(r.Log), strings.Fields(r.Result.Finding.Failure.Message)
	if len(words) == len(message)+1 && strings.Contains(words[0], ".go:") {
		words = words[1:]
	}
	return len(words) > 0 && !slices.Equal(words, message)
}

// Remarks returns what is wrong: the program's explanation, and then the timeline's.
func (r *Report) Remarks(t *timeline.Timeline) []timeline.Remark {
	explanation := r.Explanation.Explanation
	if failure := r.Result.Finding.Failure; failure.Kind == engine.Linearizability {
		explanation = cmp.Or(explanation, timeline.Capital(failure.Message), "No order of these calls explains the results.")
	}
	if explanation == "" {
		return t.Remarks
	}
	return append([]timeline.Remark{{Form: timeline.Sentence, Text: explanation}}, t.Remarks...)
}

func (r *Report) writeNotes(s *sheet) {
	for _, note := range r.Result.Notes {
		s.line(notice, "Note: "+text.Cut(note, longestText))
	}
}

func (r *Report) writeScenario(s *sheet, parts []timeline.Part) {
	if parts == nil {
		return
	}
	title := "Scenario:"
	if r.Explanation.Subject != "" {
		title = "Scenario (" + r.Explanation.Subject + "):"
	}
	s.paragraph(strong, "", "  ", title)
	titles := 0
	for _, part := range parts {
		titles = max(titles, len(part.Title))
	}
	for _, part := range parts {
		lead := "  " + text.Pad(part.Title, titles+2)
		for i, call := range part.Calls {
			switch {
			case call.Suspect:
				const mark = "  <- no order explains this"
				s.line(wrong, lead+cutCall(call, width-len(lead)-len(mark))+mark)
			case i < maxCalls:
				s.line(normal, lead+cutCall(call, width-len(lead)))
			case i == len(part.Calls)-1:
				s.line(faint, lead+"... "+text.Count(len(part.Calls), "call")+" in all")
			}
			lead = strings.Repeat(" ", len(lead))
		}
	}
}

// cutCall cuts a call short, but leaves room for some of its result.
func cutCall(call Call, room int) string {
	if call.Result != "" {
		call.Text = text.Cut(call.Text, room-len(" = ")-min(text.Width(text.Cut(call.Result, room)), room/3))
	}
	return text.Cut(call.String(), room)
}

func writeRemarks(s *sheet, t *timeline.Timeline, remarks []timeline.Remark) {
	texts, places := 0, 0
	for _, remark := range remarks {
		if remark.Place.File != "" {
			texts = max(texts, text.Width(text.Line(remark.Text)))
			places = max(places, text.Width(label(t, remark.Place)))
		}
	}
	texts = min(texts, width-places-5)
	for _, remark := range remarks {
		switch {
		case remark.Form == timeline.Sentence:
			s.paragraph(strong, "", "", remark.Text)
		case remark.Form == timeline.Quote:
			s.quote(remark.Text)
		case remark.Place.File == "":
			s.line(normal, "  "+text.Cut(remark.Text, width-3))
		default:
			lines := text.Wrap(text.Cut(remark.Text, longestText), texts)
			s.line(normal, "  "+text.Pad(lines[0], texts+2)+label(t, remark.Place))
			if len(lines) > 1 {
				s.paragraph(normal, "      ", "      ", strings.Join(lines[1:], " "))
			}
		}
	}
}
