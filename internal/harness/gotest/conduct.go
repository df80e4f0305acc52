package gotest

import (
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/engine/stack"
)

// conduct returns a hash of what the user's code did in a run that was traced and
// watched: where it took steps, started goroutines and touched shared memory, and which
// of its swaps took effect. It leaves out how often, and what the standard library did
// meanwhile, which sets itself up lazily. It also leaves out the goroutines of the set-up.
func conduct(r *engine.Run) uint64 {
	all := r.Goroutines()
	ofSetUp := make([]bool, len(all))
	frames := frameCache{}
	deeds := map[deed]bool{}
	for _, e := range r.Events {
		switch g := all[e.Goroutine]; {
		case g.Daemon():
		case !g.Resident && !ofSetUp[g.ID]:
			deeds[frames.deedOf(e)] = true
		case e.Op == op.Spawn:
			ofSetUp[e.Other] = true
		}
	}
	delete(deeds, deed{})
	hash := r.Watched.Lines
	for d := range deeds {
		hash += rng.Mix(uint64(d.pc), d.swapped)
	}
	return hash
}

// A deed is a step of the user's code.
type deed struct {
	pc      uintptr
	swapped uint64 // 1 for a swap or a compare-and-swap that changed its word
}

type frameCache map[uintptr]stack.Frame

// deedOf returns the zero deed for a step that no code of the user's led to.
func (c frameCache) deedOf(e engine.Event) deed {
	direct := false
	for _, pc := range e.Stack {
		f, known := c[pc]
		if !known {
			f = stack.Frames([]uintptr{pc})[0]
			c[pc] = f
		}
		if !f.User() {
			direct = stack.StandardPackage(f.File) == "sync/atomic"
			continue
		}
		if kind := op.Kind(e.Op); direct && e.Changed && (kind == op.CAS || kind == op.Swap) {
			return deed{pc, 1}
		}
		return deed{pc: pc}
	}
	return deed{}
}
