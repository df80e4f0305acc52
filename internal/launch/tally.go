package launch

import (
	"fmt"
	"strings"

	"github.com/heddle-go/heddle/internal/plain"
	"github.com/heddle-go/heddle/internal/record"
	"github.com/heddle-go/heddle/internal/search"
)

// A tally counts the verdicts of one run of heddle test.
type tally struct {
	verdicts   map[search.Verdict]int
	total      int
	sequential int // complete, by running once
	schedules  int64
	listed     []string // the unchecked and the interrupted
}

func count(records []record.Record) tally {
	t := tally{verdicts: map[search.Verdict]int{}, total: len(records)}
	seen := map[string]bool{} // -count repeats them
	list := func(format string, r record.Record, detail any) {
		if line := plain.Line(fmt.Sprintf(format, r.Package, r.Test, detail)); !seen[line] {
			seen[line], t.listed = true, append(t.listed, line)
		}
	}
	for _, r := range records {
		t.verdicts[r.Verdict]++
		t.schedules += r.Schedules
		switch {
		case r.Verdict == search.Unchecked:
			list("unchecked: %s %s: %s", r, r.Reason)
		case r.Interrupted:
			list("interrupted: %s %s, after %d schedules", r, r.Schedules)
		case r.Sequential && r.Verdict != search.Bug:
			t.sequential++
		}
	}
	return t
}

// checked returns how many tests were checked.
func (t tally) checked() int { return t.total - t.verdicts[search.Unchecked] }

// lines returns what closes the run.
func (t tally) lines() []string {
	var counts []string
	for _, v := range []search.Verdict{search.Bug, search.Complete, search.Incomplete, search.Unchecked} {
		counts = append(counts, fmt.Sprintf("%d %s", t.verdicts[v], v))
	}
	closing := fmt.Sprintf("%s, %s: %s", several(int64(t.total), "test"), several(t.schedules, "schedule"), strings.Join(counts, ", "))
	if t.sequential > 0 {
		closing += fmt.Sprintf(" (%d started no goroutine and ran once)", t.sequential)
	}
	return append(t.listed[:len(t.listed):len(t.listed)], closing)
}

func several(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
