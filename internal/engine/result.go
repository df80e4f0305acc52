package engine

// result is what went wrong in a run. Others say what they saw, through the
// methods of this file, and only Failure and Abandoned decide what counts:
//
//  1. The first of Fail and Abandon ends the run, and later calls change nothing.
//  2. Void, AllowBlocked and Withdraw take back that ending, once the run is over.
//  3. A failure given to Report outranks the ending, which is taken for its
//     consequence. Only a race outranks it in turn, as its likely cause.
//  4. Under RacesOnly, nothing counts but a race.
//  5. Disown and Excuse take back everything, and Forgive what was given to Report.
type result struct {
	racesOnly bool

	ending    *Failure
	abandoned *Abandoned

	reported   *Failure
	reportedAt *Moment // if the run is traced
}

// Failure returns the run's failure, or nil. The caller must not change it.
func (r *Run) Failure() *Failure {
	switch {
	case r.result.racesOnly && !r.result.raced():
		return nil
	case r.result.reportCounts():
		return r.result.reported
	}
	return r.result.ending
}

// Abandoned returns why the run has no verdict, or nil. It is nil if the run has a failure.
func (r *Run) Abandoned() *Abandoned {
	if r.result.reported != nil || r.result.racesOnly {
		return nil
	}
	return r.result.abandoned
}

// Ending returns the failure that ended the run, even if one was reported before it.
func (r *Run) Ending() *Failure { return r.result.ending }

func (res *result) raced() bool { return res.ending != nil && res.ending.Kind == Race }

func (res *result) reportCounts() bool { return res.reported != nil && !res.raced() }

func (res *result) ended() bool { return res.ending != nil || res.abandoned != nil }

// Fail ends the run at the next step, with a failure of the current goroutine.
// It may also be called after the run, by whatever judges it.
func (r *Run) Fail(kind Kind, message string) {
	f := Failure{Kind: kind, Message: message, Goroutine: -1}
	if !r.over && !r.current.daemon {
		f.Goroutine = r.current.ID
		f.Stack = callers()
	}
	r.FailWith(f)
}

// FailBlocked is Fail for a deadlock of some goroutines, which nothing will wake.
func (r *Run) FailBlocked(message string, blocked []*G) {
	f := Failure{Kind: Deadlock, Message: message, Goroutine: r.current.ID, Stack: callers()}
	for _, g := range blocked {
		g.Timed = false
		f.Blocked = append(f.Blocked, g.ID)
	}
	r.FailWith(f)
}

// FailWith is Fail for a caller that knows who is at fault.
func (r *Run) FailWith(f Failure) {
	if !r.result.ended() {
		r.result.ending = &f
	}
	r.end()
}

// Report records a failure and lets the run go on, as a test does after t.Error.
// The trace will end here. Only the first call counts.
func (r *Run) Report(f Failure) {
	if r.result.reported != nil {
		return
	}
	r.result.reported = &f
	if r.Tracing() {
		r.result.reportedAt = r.Moment()
	}
}

// Relocate gives the run's failure a better stack, such as one without helpers.
func (r *Run) Relocate(stack []uintptr) { r.Failure().Stack = stack }

// Abandon ends the run at the next step, with no verdict.
func (r *Run) Abandon(why Abandoned) {
	if !r.result.ended() {
		r.result.abandoned = &why
	}
	r.end()
}

// Void is Abandon for a run that is over, and whose ending cannot be believed.
func (r *Run) Void(why Abandoned) {
	r.result.ending = nil
	r.result.abandoned = &why
}

// Disown is Void for a run of which nothing can be believed, not even what it reported.
func (r *Run) Disown(why Abandoned) {
	r.result.reported = nil
	r.Void(why)
}

// AllowBlocked says that the deadlock which ended the run is no failure, because
// the spec has those calls wait.
func (r *Run) AllowBlocked() { r.result.ending = nil }

// Withdraw leaves a run that is over as if it had settled, whatever ended it.
func (r *Run) Withdraw() {
	r.result.ending = nil
	r.result.abandoned = nil
	r.Settled = true
}

// Excuse leaves a run that is over with nothing to show: no failure, no race and no leak.
func (r *Run) Excuse() {
	r.result = result{}
	r.Settled, r.Unfinished = false, false
	r.ExcuseRaces()
}

// ExcuseRaces leaves a run that is over with no race to show, unless it ended in one.
func (r *Run) ExcuseRaces() { r.Raced, r.Watched.Unordered = false, nil }

// Forgive leaves a run that is over as if no failure had been given to Report.
func (r *Run) Forgive() {
	r.result.reported = nil
	r.Forgiven = true
}

// Reported reports whether the run went on after a failure.
func (r *Run) Reported() bool { return r.result.reported != nil }
