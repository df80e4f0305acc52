package gotest

import (
	"io"
	"os"
	"strings"
	"testing"
	"time"
)

// An outcome is what is to be shown for a test and its subtests.
type outcome struct {
	name     string
	failed   bool
	skipped  bool
	took     time.Duration
	entries  []entry
	children []*outcome
}

func (o *outcome) say(text string) {
	if text != "" {
		o.entries = append(o.entries, entry{kind: logged, text: strings.TrimSuffix(text, "\n") + "\n"})
	}
}

func (o *outcome) find(name string) *outcome {
	if o.name == name {
		return o
	}
	for _, child := range o.children {
		if within(name, child.name) {
			if found := child.find(name); found != nil {
				return found
			}
		}
	}
	return nil
}

// show plays o on an ordinary T, so that package testing prints it in whichever
// form was asked for.
func (o *outcome) show(t *testing.T) {
	// Subtests start in order, each where the log says so, or else as late as can be.
	position := make(map[string]int, len(o.children))
	for i, child := range o.children {
		position[child.name] = i + 1
	}
	shown := 0
	startUpTo := func(end int) {
		for ; shown < end; shown++ {
			child := o.children[shown]
			t.Run(strings.TrimPrefix(child.name, o.name+"/"), func(t *testing.T) {
				inside(t).HeddleTook(child.took)
				child.show(t)
			})
		}
	}
	for _, e := range o.entries {
		switch e.kind {
		case logged:
			_, _ = io.WriteString(t.Output(), e.text)
		case printed:
			_, _ = os.Stdout.WriteString(e.text)
		case attribute:
			key, value, _ := strings.Cut(e.text, " ")
			t.Attr(key, value)
		case started:
			startUpTo(position[e.text])
		}
	}
	startUpTo(len(o.children))
	if o.failed {
		t.Fail()
	} else if o.skipped {
		t.SkipNow()
	}
}
