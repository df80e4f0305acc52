package launch

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/harness/jsonline"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/text"
)

// A tally counts the verdicts of one run of heddle test.
type tally struct {
	verdicts   jsonline.Totals
	total      int
	sequential int // complete, by running once
	knownBugs  int
	failed     int // unchecked, and failed their ordinary run
	schedules  int64
	faulty     bool // a worker died, or a file could not be read or written

	// The go command hides the output of a package that passes, so these are
	// repeated at the end, once each even under -count.
	listed   []string // the unchecked, the interrupted and the faulty
	notes    []note
	warnings []string

	passing, unfit []string // the stale saved failures
}

// A note is a sentence, and the tests that passed with it.
type note struct {
	text  string
	tests []string
}

func count(records []jsonline.Record) tally {
	t := tally{verdicts: jsonline.Totals{}, total: len(records)}
	for _, r := range records {
		t.add(r)
	}
	t.listed = append(t.listed, knownLines(records)...)
	return t
}

func (t *tally) add(r jsonline.Record) {
	test := r.Package + " " + r.Test
	t.verdicts[r.Verdict]++
	t.schedules += r.Schedules
	t.faulty = t.faulty || r.Lost > 0 || len(r.Faults) > 0
	for _, fault := range r.Faults {
		t.listed = jsonline.Union(t.listed, "trouble: "+test+": "+fault)
	}
	for _, warning := range r.Warnings {
		t.warnings = jsonline.JoinWarnings(t.warnings, "warning: "+test+": "+warning)
	}
	for _, file := range r.Passing {
		t.passing = jsonline.Union(t.passing, r.Package+" "+file)
	}
	for _, file := range r.Unfit {
		t.unfit = jsonline.Union(t.unfit, r.Package+" "+file)
	}
	switch {
	case r.Verdict == search.Bug:
		if r.Known != "" {
			t.knownBugs++
		}
		return
	case r.Skipped != "":
		t.listed = jsonline.Union(t.listed, "skipped: "+test+": "+r.Skipped)
	case r.Failed:
		t.failed++
		t.listed = jsonline.Union(t.listed, "unchecked, and failed its ordinary run: "+test+": "+r.Reason)
	case r.Verdict == search.Unchecked:
		t.listed = jsonline.Union(t.listed, "unchecked: "+test+": "+r.Reason)
	case r.Interrupted:
		t.listed = jsonline.Union(t.listed, "interrupted: "+test+", after "+text.Count(r.Schedules, "schedule"))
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
			i = len(t.notes)
			t.notes = append(t.notes, note{text: text})
		}
		t.notes[i].tests = jsonline.Union(t.notes[i].tests, test)
	}
}

// words returns a note without its figures, which differ from test to test.
func words(text string) string { return figures.ReplaceAllString(text, " ") }

var figures = regexp.MustCompile(` [\d,]+ `)

func (t *tally) checked() int { return t.total - t.verdicts[search.Unchecked] }

func (t *tally) closingLines() (lines []string) {
	for _, n := range t.notes {
		tests := n.tests[0]
		if more := len(n.tests) - 1; more > 0 {
			tests += " and " + text.Number(more) + " more"
		}
		lines = append(lines, text.Line("note: "+tests+": "+n.text))
	}
	for _, line := range slices.Concat(t.warnings, t.listed) {
		lines = append(lines, text.Line(line))
	}
	if stale := harness.CountStale(len(t.passing), len(t.unfit)); stale != "" {
		lines = append(lines, stale)
	}
	closing := fmt.Sprintf("%s, %s: %s", text.Count(t.total, "test"), text.Count(t.schedules, "schedule"), t.verdicts)
	if t.sequential > 0 {
		closing += fmt.Sprintf(" (%d started no goroutine and ran once)", t.sequential)
	}
	if t.knownBugs > 0 {
		closing += "; " + text.Count(t.knownBugs, "known bug")
	}
	if t.failed > 0 {
		closing += "; " + text.Count(t.failed, "unchecked test") + " failed"
	}
	if len(t.warnings) > 0 {
		closing += "; " + text.Count(len(t.warnings), "timing warning")
	}
	return append(lines, closing)
}
