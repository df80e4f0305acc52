package search

import "time"

// The search, shrinking and trimming are each allowed some time. Once that is up
// they start no run that they can do without, and the run in progress is cut.
//
// A run that repeats an earlier one, to confirm, compare or trace it, is spared:
// to cut it would lose a failure. It is cut only when it has shown that it is no
// repeat, by leaving its script and taking twice the steps of any run before it.
const (
	// trimTime is for shortening the token of a failure.
	trimTime = time.Second

	// The clock is read every so many steps, which may each be slow: seldom in the
	// runs of the search, whose rate matters, and often in the others.
	askInSearch = 512
	askOften    = 16
)

// allowance is the time for what a search is doing now.
type allowance struct {
	end     time.Time // zero if there is no limit
	longest int       // the steps of the longest run that may have to be repeated
}

// allow gives what follows so much time, or all until the deadline if that is zero.
func (s *searcher) allow(d time.Duration) {
	s.allowance.end = s.cfg.Deadline
	if end := time.Now().Add(d); d > 0 && (s.cfg.Deadline.IsZero() || end.Before(s.cfg.Deadline)) {
		s.allowance.end = end
	}
}

// late reports whether the time allowed is up.
func (s *searcher) late() bool {
	return !s.allowance.end.IsZero() && time.Now().After(s.allowance.end)
}

// strayed is the engine.Config.Expired of a run that repeats another.
func (s *searcher) strayed(bool) bool {
	r := &s.run
	return r.Strays() && r.Steps > 2*s.allowance.longest && s.late()
}

// never is the engine.Config.Expired of a run that the user asked for, whatever it takes.
func never(bool) bool { return false }
