package page

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/heddle-go/heddle/internal/report"
	"github.com/heddle-go/heddle/internal/report/source"
	"github.com/heddle-go/heddle/internal/report/timeline"
	"github.com/heddle-go/heddle/internal/text"
)

const (
	// lineWidth bounds a row, a name or a line of source, and textWidth a sentence.
	lineWidth = 200
	textWidth = 2_000
	// maxLines bounds what is quoted from the program.
	maxLines = 2_000
	// around is how many lines of source are kept on each side of one that is mentioned.
	around = 60
)

// content is what page.js shows. Each of its strings but Picture has been through text.Line.
type content struct {
	Title, Origin, Test string
	Subject             string
	Scenario            []timeline.Part
	Remarks             []remark
	Picture             string
	Replay, Saved       string
	Go, Log             string

	Goroutines map[int32]goroutine
	Brief, All []row // the rows of the text, and one for every step
	Stacks     [][]frame
	Files      []file
	Fault      place

	timeline *timeline.Timeline
	files    map[string]int // from a file's name to its place.File
	stacks   map[string]int
	lines    map[place]bool
}

// place is a line of Files[File-1]. The zero place is nowhere.
type place struct {
	File int `json:",omitempty"`
	Line int `json:",omitempty"`
}

type remark struct {
	Form timeline.Form
	Text string
	At   place
}

type goroutine struct {
	Name, Function, Starter string
	At                      place
}

type row struct {
	Role      timeline.Role
	Goroutine int32
	Depth     int `json:",omitempty"`
	Text      string
	At, Own   place
	Key       bool `json:",omitempty"`
	Step      int
	Stack     int
}

type frame struct {
	Function string
	At       place
}

type file struct {
	Name  string
	Lines map[int]string // those near a place; none if the file cannot be read
}

func describe(r *report.Report) *content {
	t := r.Timeline()
	c := &content{
		Title: r.Title(), Origin: text.Cut(r.Origin(), lineWidth), Test: text.Cut(strings.TrimSpace(r.Package+" "+r.Test), lineWidth),
		Subject: text.Cut(r.Explanation.Subject, textWidth), Scenario: t.Scenario, Picture: picture(r.Explanation.Picture),
		Replay: text.Command(r.Replay), Saved: text.Line(r.Saved), Go: block(r.Explanation.Go), Log: block(r.Log),
		Goroutines: map[int32]goroutine{},
		timeline:   t, files: map[string]int{}, stacks: map[string]int{}, lines: map[place]bool{},
	}
	c.Brief = c.rows(r.Brief(t).Rows)
	c.All = c.rows(t.Steps())
	for _, part := range c.Scenario {
		for i, call := range part.Calls {
			part.Calls[i] = timeline.Call{Text: text.Cut(call.String(), lineWidth), Suspect: call.Suspect}
		}
	}
	for _, item := range r.Remarks(t) {
		words := text.Cut(item.Text, textWidth)
		if item.Form == timeline.Quote {
			words = block(item.Text)
		}
		c.Remarks = append(c.Remarks, remark{item.Form, words, c.place(item.Place)})
	}
	c.Fault = c.place(t.Fault)
	return c
}

// rows returns steps as the page knows them, and adds their goroutines to it.
func (c *content) rows(steps []timeline.Row) []row {
	rows := []row{}
	for _, s := range steps {
		if _, known := c.Goroutines[s.Goroutine]; !known && s.Goroutine >= 0 {
			g := goroutine{Name: c.timeline.Name(s.Goroutine)}
			if c.Scenario == nil {
				d := c.timeline.Describe(s.Goroutine)
				g.Function, g.Starter, g.At = text.Cut(d.Function, lineWidth), text.Cut(d.Starter, lineWidth), c.place(d.Place)
			}
			c.Goroutines[s.Goroutine] = g
		}
		rows = append(rows, row{s.Role, s.Goroutine, s.Depth, text.Cut(s.Text, lineWidth), c.place(s.Place), c.place(s.Own), s.Key, s.Step, c.stack(s)})
	}
	return rows
}

// block returns text of many lines, without the middle if they are too many.
func block(s string) string {
	lines := text.Lines(s)
	if omitted := len(lines) - maxLines; omitted > 1 {
		lines = slices.Replace(lines, maxLines/2, maxLines/2+omitted, "... "+text.Count(omitted, "line")+" left out")
	}
	for i, line := range lines {
		lines[i] = text.Cut(line, textWidth)
	}
	return strings.Join(lines, "\n")
}

// place returns p as the page knows it, and adds the source around it to the page.
func (c *content) place(p source.Place) place {
	if p.File == "" {
		return place{}
	}
	if c.files[p.File] == 0 {
		name := strings.TrimSuffix(c.timeline.Files.Label(p), ":"+strconv.Itoa(p.Line))
		c.Files = append(c.Files, file{text.Cut(name, lineWidth), map[int]string{}})
		c.files[p.File] = len(c.Files)
	}
	at := place{c.files[p.File], p.Line}
	if c.lines[at] {
		return at
	}
	c.lines[at] = true
	number := 0
	for line := range strings.Lines(c.timeline.Files.Text(p.File)) {
		number++
		if number >= p.Line-around && number <= p.Line+around {
			c.Files[at.File-1].Lines[number] = text.Cut(text.Lines(line)[0], lineWidth)
		}
	}
	return at
}

// stack returns where in Stacks the stack of a row is.
func (c *content) stack(r timeline.Row) int {
	frames := []frame{}
	for _, f := range r.Stack {
		frames = append(frames, frame{text.Cut(timeline.Function(f.Function), lineWidth), c.place(source.Place{File: f.File, Line: f.Line})})
	}
	key := fmt.Sprint(frames)
	if _, known := c.stacks[key]; !known {
		c.stacks[key], c.Stacks = len(c.Stacks), append(c.Stacks, frames)
	}
	return c.stacks[key]
}
