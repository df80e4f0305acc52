package launch

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/harness/jsonline"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/text"
)

// A tally counts the verdicts of one run of heddle test.
type tally struct {
	verdicts   map[search.Verdict]int
	total      int
	sequential int // complete, by running once
	schedules  int64
	faulty     bool // a worker died, or a file could not be read or written

	// The go command hides the output of a package that passes, so these are
	// repeated at the end.
	listed []string // the unchecked, the interrupted and the faulty
	notes  []note
}

// A note is a sentence, and the tests that passed with it.
type note struct {
	text  string
	tests []string
}

func count(records []jsonline.Record) tally {
	t := tally{verdicts: map[search.Verdict]int{}, total: len(records)}
	for _, r := range records {
		t.add(r)
	}
	return t
}

func (t *tally) add(r jsonline.Record) {
	test := r.Package + " " + r.Test
	t.verdicts[r.Verdict]++
	t.schedules += r.Schedules
	t.faulty = t.faulty || r.Lost > 0 || len(r.Faults) > 0
	for _, fault := range r.Faults {
		t.listed = withNew(t.listed, "trouble: "+test+": "+fault)
	}
	switch {
	case r.Verdict == search.Bug:
		return
	case r.Verdict == search.Unchecked:
		t.listed = withNew(t.listed, "unchecked: "+test+": "+r.Reason)
	case r.Interrupted:
		t.listed = withNew(t.listed, "interrupted: "+test+", after "+text.Count(r.Schedules, "schedule"))
		return
	case r.Sequential:
		t.sequential++
	}
	for _, text := range r.Notes {
		if slices.Contains(r.Faults, text) {
			continue
		}
		i := slices.IndexFunc(t.notes, func(n note) bool { return words(n.text) == words(text) })
		if i < 0 {
			i, t.notes = len(t.notes), append(t.notes, note{text: text})
		}
		t.notes[i].tests = withNew(t.notes[i].tests, test)
	}
}

// words returns a note without its figures, which differ from test to test.
func words(text string) string { return figures.ReplaceAllString(text, " ") }

var figures = regexp.MustCompile(` [\d,]+ `)

// withNew appends item unless list has it, as it will under -count.
func withNew(list []string, item string) []string {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

// checked returns how many tests were checked.
func (t *tally) checked() int { return t.total - t.verdicts[search.Unchecked] }

// lines returns what closes the run.
func (t *tally) lines() (lines []string) {
	for _, n := range t.notes {
		tests := n.tests[0]
		if more := len(n.tests) - 1; more > 0 {
			tests += " and " + text.Number(more) + " more"
		}
		lines = append(lines, text.Line("note: "+tests+": "+n.text))
	}
	for _, line := range t.listed {
		lines = append(lines, text.Line(line))
	}
	var counts []string
	for _, v := range []search.Verdict{search.Bug, search.Complete, search.Incomplete, search.Unchecked} {
		counts = append(counts, fmt.Sprintf("%d %s", t.verdicts[v], v))
	}
	closing := fmt.Sprintf("%s, %s: %s", text.Count(t.total, "test"), text.Count(t.schedules, "schedule"), strings.Join(counts, ", "))
	if t.sequential > 0 {
		closing += fmt.Sprintf(" (%d started no goroutine and ran once)", t.sequential)
	}
	return append(lines, closing)
}
