package engine

import (
	"fmt"
	"slices"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// Plain reads and writes are too many to be steps. So a schedule lists the few
// sites at which they are, and a race is declared only when two goroutines stand
// at conflicting accesses at once. That state is itself the proof: a wrong list
// can cost steps or hide a race, but cannot make one up. This is the method of
// RaceFuzzer (Sen, PLDI 2008).

// Site names the reads, or the writes, of one source line. It is never zero.
type Site uint32

// SiteBits is how many bits a Site has: few, to keep seeds short. Two lines that
// share a site cost a few steps, no more.
const SiteBits = 25

// Races says what a race does to a run.
type Races uint8

// The values of Races. Seeds and saved failures hold these numbers.
const (
	// RacesGoOn lets the run go on, to see what harm the race does.
	RacesGoOn Races = iota
	// RacesFail ends the run with a failure.
	RacesFail
	// RacesOnly is RacesFail in a run whose timers may all fire at any time.
	// That can break any test with a timeout, so no other failure counts.
	RacesOnly
)

// Watched is what a machine learned by watching a run's plain accesses.
type Watched struct {
	Unordered []Unordered // at most one for each pair of sites
	Work      int         // how many accesses and synchronizations it looked at
	Partial   bool        // it passed over some accesses, or forgot some
	// Lines is a hash of the set of the user's lines that touched shared memory
	// once the program had started a goroutine.
	Lines uint64
}

// Unordered is two accesses that conflict, and that nothing was seen to order.
// The earlier one comes first. The site of an atomic is zero.
type Unordered struct {
	Sites [2]Site
	Steps [2]int // in which they were made
}

// Access is a read or a write of memory, plain or atomic.
type Access struct {
	Op   op.Op
	Addr unsafe.Pointer
	Size uintptr
	Site Site // zero for an atomic
	// Tolerated is true if a race of this access is a bug only if it does harm.
	Tolerated bool
	// Value, if not zero, is the type of the word at Addr, for a trace to show it.
	Value ValueType
}

// ValueType is the size of a word in bytes, 1, 2, 4 or 8, with at most one mark added.
type ValueType uint8

// The marks of a ValueType.
const (
	Float   ValueType = 16 << iota
	Address           // it is known to be a pointer
	Head              // it is only the first word of what may be an interface, a string or a slice
)

// Size returns v without its mark.
func (v ValueType) Size() int { return int(v % Float) }

func (v ValueType) read(addr unsafe.Pointer) uint64 {
	switch v.Size() {
	case 1:
		return uint64(*(*uint8)(addr))
	case 2:
		return uint64(*(*uint16)(addr))
	case 4:
		return uint64(*(*uint32)(addr))
	}
	return *(*uint64)(addr)
}

// racesWith reports whether a and b overlap, one of them writes, and one is plain.
func (a Access) racesWith(b Access) bool {
	x, y := uintptr(a.Addr), uintptr(b.Addr)
	overlap := x < y+b.Size && y < x+a.Size
	writes := !a.Op.ReadOnly() || !b.Op.ReadOnly()
	plain := a.Site != 0 || b.Site != 0
	return overlap && writes && plain && !a.Tolerated && !b.Tolerated
}

// standing is a goroutine whose pending step is an access.
type standing struct {
	Access
	g     *G
	after int // the goroutine's last step: once it takes another, it stands there no more
}

// maxStanding bounds the accesses that a new one is compared with, so that a step
// costs the same among any number of goroutines.
const maxStanding = 64

// Access is Step for a read or write that may race. In a run that has sites,
// atomics must come this way too.
func (r *Run) Access(a Access) *G {
	g := r.current
	r.settle()
	r.announce(g, a.Op, a.Addr)
	g.site, g.value = a.Site, a.Value
	if !r.Raced {
		r.lookForRace(g, a)
	}
	if g.turns >= g.allowed {
		r.markSpinning(g)
	}
	return r.pick()
}

func (r *Run) lookForRace(g *G, a Access) {
	r.standing = slices.DeleteFunc(r.standing, func(s standing) bool { return s.g.lastStep != s.after })
	i := slices.IndexFunc(r.standing, func(s standing) bool { return s.racesWith(a) })
	if i < 0 {
		if len(r.standing) < maxStanding {
			r.standing = append(r.standing, standing{a, g, g.lastStep})
		}
		return
	}
	other := r.standing[i]
	r.Raced, r.RacedAt = true, r.Steps
	r.Racers = [2]int32{other.g.ID, g.ID}
	if r.Schedule.Races == RacesGoOn {
		return
	}
	message := fmt.Sprintf("data race: goroutine %d is about to %v memory that goroutine %d is about to %v", g.ID, a.Op, other.g.ID, other.Op)
	r.FailWith(Failure{Kind: Race, Message: message, Goroutine: g.ID, Stack: callers(), Racing: []int32{other.g.ID, g.ID}})
}

// Watching reports whether the machine is to fill in Watched.
func (r *Run) Watching() bool { return r.cfg.Watch }

// plain reports whether g is about to read or write plain memory.
func (g *G) plain() bool { return g.op == op.Read || g.op == op.Write }

// atNewSite reports whether g is about to take a step that the script does not know of.
func (r *Run) atNewSite(g *G) bool { return g.plain() && g.Enabled() && !r.cfg.Script.Has(g.site) }
