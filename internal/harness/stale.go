package harness

import (
	"runtime/debug"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/harness/saved"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/text"
)

// stale returns the saved failures that have this fate, if the whole search bears
// out that they guard nothing: it ran to its end, and saw no failure.
func (o *Outcome) stale(fate search.Fate) (names []string) {
	if !o.Result.Passed() || o.Interrupted || len(o.Result.Warnings) > 0 {
		return nil
	}
	for _, f := range o.loaded {
		// A race that names no site was the race detector's, and may show only there.
		needsDetector := f.Case.Kind == engine.Race && len(f.Case.Schedule.Sites) == 0
		if o.fates[f.Name] == fate && (!needsDetector || hasRaceDetector()) {
			names = append(names, f.Name)
		}
	}
	return names
}

func hasRaceDetector() bool {
	info, ok := debug.ReadBuildInfo()
	return ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
}

// CountStale says in one line how many saved failures now pass, and how many no
// longer fit the code. It is empty if there are none.
func CountStale(passing, unfit int) string {
	var parts []string
	add := func(n int, one, many string) {
		if n == 1 {
			parts = append(parts, "1 "+one)
		} else if n > 1 {
			parts = append(parts, text.Number(n)+" "+many)
		}
	}
	add(passing, "now passes", "now pass")
	add(unfit, "no longer fits the code", "no longer fit the code")
	if parts == nil {
		return ""
	}
	return text.Count(passing+unfit, "stale saved failure") + " (" + strings.Join(parts, ", ") + "): see heddle prune"
}

// savedAlready returns the file that holds the bug that was found, if one does. It has
// the same kind of failure, and either the search got to the bug from it, or it
// has the same message and the search cannot tell.
func (o *Outcome) savedAlready() string {
	failure := o.Result.Finding.Failure
	for _, f := range o.loaded {
		fate := o.fates[f.Name]
		// A race is confirmed only at the end of a search.
		untold := fate == search.NotRun || fate == search.NoLongerFits && failure.Kind == engine.Race
		if f.Case.Kind == failure.Kind && (fate == search.StillFails || untold && saved.Says(startDir, f.Name, failure.Message)) {
			return f.Name
		}
	}
	return ""
}
