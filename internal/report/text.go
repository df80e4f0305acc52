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
	p := &printer{colour: colour && r.Result.Finding != nil}
	if r.Result.Finding != nil {
		r.writeBug(p)
		return p.String()
	}
	// A verdict stays on one line, for those who search the log for it.
	p.line(normal, "heddle: "+text.Cut(summary(&r.Result), longestText))
	if failed := r.Result.Failed; failed != nil {
		p.quote(string(failed.Kind) + ": " + failed.Message)
	}
	r.writeNotes(p)
	return p.String()
}

func (r *Report) writeBug(p *printer) {
	t := r.Timeline()
	p.paragraph(boldRed, "heddle: ", "  ", r.Title()+" ("+r.Origin()+")")
	p.space()
	r.writeScenario(p, t.Scenario)
	p.space()
	writeColumns(p, t)
	p.space()
	writeRemarks(p, t, r.Remarks(t))
	p.space()
	if r.logAdds() {
		p.line(bold, "Log of this schedule:")
		p.quote(r.Log)
		p.space()
	}
	if r.Explanation.Go != "" {
		p.line(bold, "As a regression test:")
		for _, line := range text.Lines(r.Explanation.Go) {
			p.line(normal, "  "+line)
		}
		p.space()
	}
	r.writeNotes(p)
	// These are to be copied, so they are neither cut nor wrapped.
	for _, item := range [][2]string{{"Replay: ", text.Command(r.Replay)}, {"Saved:  ", r.Saved}, {"Page:   ", r.Page}} {
		if item[1] != "" {
			p.line(normal, item[0]+text.Line(item[1]))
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
	explanation := r.Explanation.Reason
	if failure := r.Result.Finding.Failure; failure.Kind == engine.Linearizability {
		explanation = cmp.Or(explanation, timeline.Capital(failure.Message), "No order of these calls explains the results.")
	}
	if explanation == "" {
		return t.Remarks
	}
	return append([]timeline.Remark{{Form: timeline.Sentence, Text: explanation}}, t.Remarks...)
}

func (r *Report) writeNotes(p *printer) {
	for _, note := range r.Result.Notes {
		p.line(yellow, "Note: "+text.Cut(note, longestText))
	}
}

func (r *Report) writeScenario(p *printer, parts []timeline.Part) {
	if parts == nil {
		return
	}
	title := "Scenario:"
	if r.Explanation.Subject != "" {
		title = "Scenario (" + r.Explanation.Subject + "):"
	}
	p.paragraph(bold, "", "  ", title)
	titleWidth := 0
	for _, part := range parts {
		titleWidth = max(titleWidth, len(part.Title))
	}
	for _, part := range parts {
		lead := "  " + text.Pad(part.Title, titleWidth+2)
		for i, call := range part.Calls {
			switch {
			case call.Suspect:
				const mark = "  <- no order explains this"
				p.line(red, lead+cutCall(call, width-len(lead)-len(mark))+mark)
			case i < maxCalls:
				p.line(normal, lead+cutCall(call, width-len(lead)))
			case i == len(part.Calls)-1:
				p.line(faint, lead+"... "+text.Count(len(part.Calls), "call")+" in all")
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

func writeRemarks(p *printer, t *timeline.Timeline, remarks []timeline.Remark) {
	textWidth, labelWidth := 0, 0
	for _, remark := range remarks {
		if remark.Place.File != "" {
			textWidth = max(textWidth, text.Width(text.Line(remark.Text)))
			labelWidth = max(labelWidth, text.Width(placeLabel(t, remark.Place)))
		}
	}
	textWidth = min(textWidth, width-labelWidth-5)
	for _, remark := range remarks {
		switch {
		case remark.Form == timeline.Sentence:
			p.paragraph(bold, "", "", remark.Text)
		case remark.Form == timeline.Quote:
			p.quote(remark.Text)
		case remark.Place.File == "":
			p.line(normal, "  "+text.Cut(remark.Text, width-3))
		default:
			lines := text.Wrap(text.Cut(remark.Text, longestText), textWidth)
			p.line(normal, "  "+text.Pad(lines[0], textWidth+2)+placeLabel(t, remark.Place))
			if len(lines) > 1 {
				p.paragraph(normal, "      ", "      ", strings.Join(lines[1:], " "))
			}
		}
	}
}
