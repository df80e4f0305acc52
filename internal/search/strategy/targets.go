package strategy

import (
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/sched"
)

const (
	// Of sixteen schedules of a large program, so many are focused. The rest are left to
	// the other strategies, which can also preempt inside the standard library.
	focusedShare = 12
	// One focused schedule in this many has no target.
	untargetedOdds = 4
	// One in this many stops at minor sites, and one target in this many is minor.
	minorOdds = 4
	// maxSighted bounds the objects and the uses of them that one run remembers.
	maxSighted = 1 << 14
)

// sightings is which sites of a run used which objects.
type sightings struct {
	objects []sighted
	uses    []use
}

type sighted struct {
	goroutine       int32       // the last that used it, plus one
	site            engine.Code // the last that used it
	shared, written bool
}

type use struct {
	site   engine.Code
	object int32 // 0 if it is not known which objects the step uses
}

func (s *sightings) reset() { s.objects, s.uses = s.objects[:0], s.uses[:0] }

// add notes a step. If its goroutine was alone in being able to run, a stop there would change nothing.
func (s *sightings) add(step sched.Candidate, site engine.Code, alone bool) {
	if step.Object >= maxSighted {
		return
	}
	for int(step.Object) >= len(s.objects) {
		s.objects = append(s.objects, sighted{})
	}
	o := &s.objects[step.Object]
	o.shared = o.shared || o.goroutine != 0 && o.goroutine != step.Goroutine+1
	o.written = o.written || !step.Op.ReadOnly()
	o.goroutine = step.Goroutine + 1
	if site == 0 || alone || site == o.site || len(s.uses) == maxSighted {
		return
	}
	o.site = site
	if step.Op == op.Select { // a candidate names only its first channel
		step.Object = 0
	}
	s.uses = append(s.uses, use{site, step.Object})
}

// conflicts reports whether u may have been of an object that two goroutines used, and one changed.
func (s *sightings) conflicts(u use) bool {
	o := s.objects[u.object]
	return u.object == 0 || o.shared && o.written
}

// Targets plans the focused schedules of a large program. It learns which sites
// conflict, and gives each an ambush in turn, so a line that runs once gets as many
// as one that runs a thousand times. The zero value knows of no site.
type Targets struct {
	known      map[engine.Code]bool
	own, minor round
}

// A round deals out its sites in random order, and then starts again.
type round struct {
	sites []engine.Code
	dealt int // so many at the front have had their turn
}

func (r *round) next(random *rng.Stream) engine.Code {
	r.dealt %= len(r.sites)
	i := r.dealt + random.Intn(len(r.sites)-r.dealt)
	r.sites[r.dealt], r.sites[i] = r.sites[i], r.sites[r.dealt]
	r.dealt++
	return r.sites[r.dealt-1]
}

// Refocus returns p or, more often, a focused plan for a program whose runs take about so many steps.
func (t *Targets) Refocus(p Plan, steps int) Plan {
	random := rng.Stream(rng.Mix(p.Seed, 0x666f637573))
	if p.Kind == Patient || random.Intn(16) >= focusedShare {
		return p
	}
	from := &t.own
	if len(t.minor.sites) > 0 && (len(t.own.sites) == 0 || random.Intn(minorOdds) == 0) {
		from = &t.minor
	}
	if len(from.sites) == 0 || random.Intn(untargetedOdds) == 0 {
		return Plan{Kind: Focus, Length: steps, Seed: p.Seed}
	}
	return Plan{Kind: Ambush, Length: steps, Seed: p.Seed, Target: from.next(&random)}
}

// Learn takes in the conflicts of the run that set has just made of p.
func (t *Targets) Learn(set *Set, p Plan) {
	if !p.focused() {
		return
	}
	if t.known == nil {
		t.known = map[engine.Code]bool{}
	}
	seen := &set.focus.sightings
	for _, u := range seen.uses {
		if !seen.conflicts(u) || t.known[u.site] {
			continue
		}
		t.known[u.site] = true
		to := &t.own
		if u.site.Minor() {
			to = &t.minor
		}
		to.sites = append(to.sites, u.site)
	}
}
