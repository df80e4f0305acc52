package engine

import "slices"

// Rules is what the steps of a schedule mean. A run takes them from its script.
// Seeds and saved failures hold them, so that they replay in any later release.
type Rules struct {
	Edition Edition
	Sites   []Site // where plain accesses are steps, in ascending order; shared, and never changed
	Races   Races
	// Fresh is true if the run starts from the state of a new process, with no
	// earlier run to warm it up.
	Fresh bool
	Timing
}

// Edition says which kinds of step and choice a machine makes. One more kind would
// shift all later steps of a stored schedule, so the machine asks SecondEdition first.
type Edition uint8

const (
	// AnyEdition is that of a run that has met nothing on which the editions differ.
	// It is stored as First.
	AnyEdition Edition = iota
	First
	Second
)

// SecondEdition is for a machine that is about to do something that it does not in
// the first edition. It reports whether it may.
func (r *Run) SecondEdition() bool {
	if r.Schedule.Edition == First {
		return false
	}
	r.Schedule.Edition = Second
	return true
}

// Original reports whether the first formats of seeds and saved failures can do without r.
func (r Rules) Original() bool {
	return r.Edition != Second && len(r.Sites) == 0 && r.Races == RacesGoOn && !r.Fresh && r.Timing == Timing{}
}

// Has reports whether the accesses of site are steps.
func (r Rules) Has(site Site) bool {
	_, found := slices.BinarySearch(r.Sites, site)
	return found
}
