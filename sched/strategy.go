package sched

// Strategy makes the choices of a controlled run. It must take all its
// randomness from the seed that Begin is given.
type Strategy interface {
	// Begin starts a new schedule.
	Begin(seed uint64)
	// Pick returns the index in ready of the goroutine that takes the next
	// step. It is called for every step but those that Heddle forces to keep a
	// run fair. Ready is never empty, is in no particular order, and must not
	// be changed or kept. Running is the index of the goroutine that took the
	// last step, or -1 if that one cannot go on.
	Pick(ready []Candidate, running int) int
	// Choose returns a number from 0 to n-1, such as which of the ready cases
	// of a select is taken.
	Choose(n int) int
}

// Candidate is a goroutine that can take a step.
type Candidate struct {
	// Goroutine counts from 0 in the order in which the run started them.
	Goroutine int32
	// Object is what the step acts on. Objects count from 1 in the order of
	// their first use in the run; 0 is none.
	Object int32
	// Op is what the step does.
	Op Op
}
