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

func (r *Report) newPrinter(colour bool, s size) *printer {
	indent := testIndent * (1 + strings.Count(r.Test, "/"))
	return &printer{colour: colour, width: max(terminalWidth-indent, leastWidth), size: s}
}

// Text returns the report for any verdict, with no new line at its end.
func (r *Report) Text(colour bool) string {
	if r.Result.Finding != nil {
		p, _ := r.fit(r.Timeline(), colour)
		return p.String()
	}
	// Only a bug is in colour: go test keeps the output of a pass, and may show it again in a pipe.
	p := r.newPrinter(false, sizes[0])
	// A verdict stays on one line, for those who search the log for it.
	p.line(normal, "heddle: "+text.Cut(summary(&r.Result), longestText))
	if failed := r.Result.Failed; failed != nil {
		p.quote(messageLines(string(failed.Kind)+": "+failed.Message), p.size.message)
	}
	for _, warning := range r.Result.Warnings { // it ends in a seed, and so is not cut
		p.line(normal, "Warning: "+text.Line(warning.String()))
	}
	for _, note := range r.Result.Notes {
		p.line(normal, "Note: "+text.Cut(note, longestText))
	}
	return p.String()
}

// Brief returns the part of a bug's interleaving that its text shows.
func (r *Report) Brief(t *timeline.Timeline) timeline.Brief {
	_, brief := r.fit(t, false)
	return brief
}

func (r *Report) writeBug(p *printer, t *timeline.Timeline, brief timeline.Brief) {
	r.writeHeadline(p, t)
	p.section(cause)
	p.space()
	writeRemarks(p, t, r.explanation(t))
	p.section(cause)
	p.space()
	r.writeScenario(p, t.Scenario)
	writeCast(p, t, brief.Cast)
	p.section(detail)
	p.space()
	writeColumns(p, t, brief.Rows)
	p.section(detail)
	p.space()
	if len(t.EndStates) > 0 {
		p.line(bold, endTitle)
		writeRemarks(p, t, t.EndStates)
		p.section(detail)
		p.space()
	}
	if log := logLines(r.Log, r.Result.Finding.Failure.Message); log != nil {
		p.line(bold, "Also in the log:")
		p.quote(log, p.size.log)
		p.section(whole)
		p.space()
	}
	if r.Explanation.Go != "" {
		p.line(bold, "As a regression test:")
		for _, line := range text.Lines(r.Explanation.Go) {
			p.line(normal, "  "+line)
		}
		p.section(whole)
		p.space()
	}
	for _, note := range r.Result.Notes {
		p.paragraph(yellow, "Note: ", "  ", note)
	}
	p.section(detail)
	r.writeOrigin(p, t, brief)
	p.section(detail)
	// These are to be copied, so they are neither cut nor wrapped.
	for _, item := range [][2]string{{"Replay: ", text.Command(r.Replay)}, {"Saved:  ", r.Saved}, {"Page:   ", r.Page}} {
		if item[1] != "" {
			p.line(normal, item[0]+text.Line(item[1]))
		}
	}
}

// writeHeadline says what is wrong and where, with the message on the same line if it fits.
func (r *Report) writeHeadline(p *printer, t *timeline.Timeline) {
	headline := "heddle: " + r.Title()
	if t.Fault.File != "" && r.Result.Finding.Failure.Kind != engine.Linearizability {
		headline += " at " + placeLabel(t, t.Fault)
	}
	message := strings.TrimSpace(t.Message.Text)
	switch whole := headline + ": " + text.Cut(message, p.width); {
	case message == "":
		p.line(boldRed, headline)
	case text.Width(whole) <= p.width && !strings.Contains(message, "\n"):
		p.line(boldRed, whole)
	case t.Message.Form == timeline.Quote:
		p.line(boldRed, headline+":")
		p.quote(messageLines(t.Message.Text), p.size.message)
	default:
		p.line(boldRed, headline+":")
		p.paragraph(boldRed, "  ", "  ", message)
	}
	writeRemarks(p, t, t.Stack)
}

// writeOrigin says how the bug was found, and what the report leaves out.
func (r *Report) writeOrigin(p *printer, t *timeline.Timeline, brief timeline.Brief) {
	p.paragraph(faint, "", "  ", "Found ("+r.Origin()+").")
	if brief.Steps == 0 || t.Scenario != nil {
		return
	}
	omitted := text.Count(brief.Steps, "step")
	if brief.Goroutines > 0 {
		omitted += " and " + text.Count(brief.Goroutines, "goroutine")
	}
	where := "-heddle.html=DIR shows all."
	if r.Page != "" {
		where = "the page shows all."
	}
	p.paragraph(faint, "", "  ", "Left out: "+omitted+"; "+where)
}

const endTitle = "At the end:"

// Remarks returns all that there is to say of a bug beside its title and its interleaving.
func (r *Report) Remarks(t *timeline.Timeline) (all []timeline.Remark) {
	if message := t.Message; message.Text != "" {
		if message.Form == timeline.Sentence {
			message.Text = timeline.Capital(message.Text) + "."
		}
		all = append(all, message)
	}
	all = slices.Concat(all, t.Stack, r.explanation(t))
	if len(t.EndStates) > 0 {
		all = append(all, timeline.Remark{Form: timeline.Sentence, Text: endTitle})
	}
	return append(all, t.EndStates...)
}

// explanation returns the program's reason for the failure, and then the timeline's remarks.
func (r *Report) explanation(t *timeline.Timeline) []timeline.Remark {
	reason := r.Explanation.Reason
	if failure := r.Result.Finding.Failure; failure.Kind == engine.Linearizability {
		reason = cmp.Or(reason, timeline.Capital(failure.Message), "No order of these calls explains the results.")
	}
	if reason == "" {
		return t.Remarks
	}
	return append([]timeline.Remark{{Form: timeline.Sentence, Text: reason}}, t.Remarks...)
}

// writeCast says what each goroutine runs, and where it was started.
func writeCast(p *printer, t *timeline.Timeline, cast []timeline.Description) {
	const namesWidth = len("g10 and g11")
	longest, labelWidth := 0, 0
	for _, d := range cast {
		labelWidth = max(labelWidth, text.Width(placeLabel(t, d.Place)))
		if len(d.Names) <= namesWidth {
			longest = max(longest, len(d.Names))
		}
	}
	var items []timeline.Remark
	for _, d := range cast {
		lead := text.Pad(d.Names, longest) + "  "
		line := lead + d.String()
		if d.Starter != "" && text.Width(line)+2+labelWidth > p.width {
			items = append(items, timeline.Remark{Form: timeline.Item, Text: lead + d.Function + ","})
			line = strings.Repeat(" ", longest+2) + "started by " + d.Starter
		}
		items = append(items, timeline.Remark{Form: timeline.Item, Text: line, Place: d.Place})
	}
	writeItems(p, t, "", items)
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
				p.line(red, lead+cutCall(call, p.width-len(lead)-len(mark))+mark)
			case i < maxCalls:
				p.line(normal, lead+cutCall(call, p.width-len(lead)))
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
	for len(remarks) > 0 {
		items := 0
		for items < len(remarks) && remarks[items].Form == timeline.Item {
			items++
		}
		switch remarks[0].Form {
		case timeline.Sentence:
			p.paragraph(bold, "", "", remarks[0].Text)
		case timeline.Quote:
			p.quote(messageLines(remarks[0].Text), p.size.message)
		default:
			writeItems(p, t, "  ", remarks[:items])
		}
		remarks = remarks[max(items, 1):]
	}
}

// writeItems writes a list, with the places of its items in a column.
func writeItems(p *printer, t *timeline.Timeline, indent string, items []timeline.Remark) {
	if !p.size.stacks {
		items = slices.DeleteFunc(slices.Clone(items), func(item timeline.Remark) bool { return item.Minor })
	}
	textWidth, labelWidth := 0, 0
	for _, item := range items {
		if item.Place.File != "" {
			textWidth = max(textWidth, text.Width(text.Line(item.Text)))
			labelWidth = max(labelWidth, text.Width(placeLabel(t, item.Place)))
		}
	}
	textWidth = min(textWidth, p.width-labelWidth-len(indent)-2)
	for _, item := range items {
		if item.Place.File == "" {
			p.line(normal, indent+text.Cut(item.Text, p.width-len(indent)-1))
			continue
		}
		lines := wrapCell(text.Cut(item.Text, longestText), textWidth)
		p.line(normal, indent+text.Pad(lines[0], textWidth+2)+placeLabel(t, item.Place))
		if len(lines) > 1 {
			p.line(normal, indent+hangingIndent(item.Text)+lines[1])
		}
	}
}
