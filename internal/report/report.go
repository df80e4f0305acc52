// Package report says what a search found, in text: one line for a pass, and
// for a bug the interleaving and what is wrong with it.
//
// Everything that comes from the program under test is treated as hostile, and
// is printed through package text.
package report

import (
	"github.com/heddle-go/heddle/internal/report/timeline"
	"github.com/heddle-go/heddle/internal/search"
)

// Report is all that is known of one finished search.
type Report struct {
	Package, Test string
	Result        search.Result

	// The rest is for a bug, and each part may be missing.
	Explanation Explanation
	Log         string   // what the failing schedule logged
	Replay      []string // the words of the command that replays it, unquoted
	Saved       string   // the file of the saved failure
	Page        string   // the file of its page
}

// Explanation is what a program that runs a scenario can say about its failing run.
type Explanation struct {
	// Subject says how the subject was built, if there is more than one way.
	Subject string
	// Calls describes each call, in the order of scenario.Scenario.Calls.
	Calls []Call
	// Reason says in whole sentences which result no order of the calls explains.
	Reason string
	// Go is the scenario as source, to be pasted as a regression test.
	Go string
	// Picture is porcupine's page for the history, as Visualize wrote it from
	// descriptions that are not escaped.
	Picture string
}

type Call = timeline.Call

// Explainer is a search.Program that can explain its last run.
type Explainer interface {
	Explanation() Explanation
}

// Timeline returns a bug in words.
func (r *Report) Timeline() *timeline.Timeline {
	return timeline.New(r.Result.Finding, r.Explanation.Calls)
}
