package gotest

// facts is what is known of a test or subtest once the default schedule has run.
type facts struct {
	takesOver  bool // it drives searches itself
	abandoned  bool // its run could not be controlled to the end
	failed     bool
	excused    bool // it used something that Heddle can name and does not control, and its ordinary run passes
	hangs      bool
	skipped    bool
	concurrent bool // it has more than one schedule
}

// A treatment is what becomes of it.
type treatment string

const (
	ownVerdict  treatment = "its own searches give the verdict"
	notChecked  treatment = "unchecked, and run in the ordinary way"
	plainBug    treatment = "bug, with no schedule to show"
	searched    treatment = "searched"
	noVerdict   treatment = "skipped"
	oneSchedule treatment = "complete, in one run"
)

// decisions is the table of docs/fresh.md. The first row that holds applies.
var decisions = []struct {
	holds     func(facts) bool
	treatment treatment
}{
	{func(f facts) bool { return f.takesOver }, ownVerdict},
	{func(f facts) bool { return f.abandoned }, notChecked},
	{func(f facts) bool { return f.failed && f.excused }, notChecked},
	{func(f facts) bool { return f.failed && !f.concurrent && !f.hangs }, plainBug},
	{func(f facts) bool { return f.failed || f.concurrent }, searched},
	{func(f facts) bool { return f.skipped }, noVerdict},
}

func decide(f facts) treatment {
	for _, row := range decisions {
		if row.holds(f) {
			return row.treatment
		}
	}
	return oneSchedule
}
