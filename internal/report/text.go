package report

import (
	"fmt"
	"strings"
)

// Text returns the report for any verdict, with no new line at its end.
func (r *Report) Text(colour bool) string {
	text := fmt.Sprintf("heddle: %s after %d schedules (seed %s)", r.Result.Verdict, r.Result.Schedules, r.Result.Seed)
	if f := r.Result.Finding; f != nil {
		text += fmt.Sprintf("\n%s: %q\nReplay: %s", f.Failure.Kind, f.Failure.Message, strings.Join(r.Replay, " "))
	}
	return text
}

// Colour reports whether text that this process prints should be in colour.
func Colour() bool { return false }

// Annotation returns the line that marks a bug on GitHub Actions, or nothing.
func (r *Report) Annotation() string { return "" }
