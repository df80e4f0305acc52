// Package catalog lists what heddle check can check: the shipped maps, and the
// specimens.
package catalog

import (
	"slices"

	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/mapconfig"
)

// Subject is a built-in subject.
type Subject struct {
	Name, About string
	// Broken is true for a specimen, and Shipped for a map that users can import.
	// What is neither is the correct twin of a specimen.
	Broken, Shipped bool

	events []mapconfig.Event
	build  func(*mapconfig.Counts) *linear.Subject
}

// All returns the shipped maps, then the specimens, each followed by its twin.
func All() []Subject {
	var all []Subject
	for _, g := range Generations() {
		all = append(all, g.Subject())
	}
	return append(all, specimens()...)
}

func Find(name string) (Subject, bool) {
	all := All()
	if i := slices.IndexFunc(all, func(s Subject) bool { return s.Name == name }); i >= 0 {
		return all[i], true
	}
	return Subject{}, false
}

// Run is a subject as a search.Program.
type Run struct {
	*linear.Program
	events []mapconfig.Event
	counts mapconfig.Counts
}

// Start returns the program that runs s on machine.
func (s Subject) Start(machine engine.Machine) *Run {
	r := &Run{events: s.events}
	r.Program = linear.New(s.build(&r.counts), machine)
	return r
}

// Count is how often the runs so far have reached one rare path of a map, such as a resize.
type Count struct {
	Name string
	N    int64
}

// Counts returns the counts of a shipped map.
func (r *Run) Counts() (counts []Count) {
	for _, e := range r.events {
		counts = append(counts, Count{e.String(), r.counts.Of(e)})
	}
	return counts
}
