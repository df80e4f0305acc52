// Package strategy holds the strategies that sample schedules.
package strategy

import (
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/sched"
)

// Kind is a sampling strategy. Seed tokens hold these numbers.
type Kind uint8

// The strategies.
const (
	Random Kind = iota
	PCT
	POS
	Burst
	Handoff
	Patient // PCT, with engine.Config.Hold set to the plan's Length
	Focus
	Ambush // Focus, with a Target
	kinds
)

// Plan is all that a sampled schedule depends on.
type Plan struct {
	Kind   Kind
	Length int // how many choices or steps an earlier schedule had, where Kind needs that
	Seed   uint64
	Target engine.Code // the site of an Ambush
}

// Valid reports whether p can be run.
func (p Plan) Valid() bool { return p.Kind < kinds && p.Length >= 0 }

func (p Plan) focused() bool { return p.Kind == Focus || p.Kind == Ambush }

// Set is one of each strategy, for reuse from run to run.
type Set struct {
	// Locator is the run that the plans are for. Without it, no step is the user's.
	Locator Locator

	random  random
	pct     pct
	pos     pos
	burst   burst
	handoff handoff
	focus   focus
}

// Choose returns the plan of a schedule for the strategy with this name.
func Choose(name string, seed uint64, length int) Plan {
	p := Plan{Seed: seed}
	switch name {
	case "random":
		p.Kind = Random
	case "pct":
		p.Kind = PCT
	case "pos":
		p.Kind = POS
	default:
		p.Kind = mix[seed>>60]
	}
	if p.Kind != Random && p.Kind != POS {
		p.Length = length
	}
	return p
}

// leastHold is about as many steps as a goroutine takes before Go preempts it.
const leastHold = 200_000

// OrPatient returns p or, now and then, a patient plan for a program whose runs take
// about so many steps. A loop that does wait for another goroutine uses up the whole
// hold, so the shorter the program, the rarer such plans are.
func (p Plan) OrPatient(steps int) Plan {
	hold := max(leastHold, 2*steps)
	odds := min(max(hold/max(steps, 1), 4), 256)
	if rng.Mix(p.Seed, 2)%uint64(odds) != 0 {
		return p
	}
	return Plan{Kind: Patient, Length: hold, Seed: p.Seed}
}

// mix is how auto shares schedules between the strategies.
var mix = [16]Kind{Random, PCT, PCT, PCT, POS, POS, POS, POS, POS, Burst, Burst, Handoff, Handoff, Handoff, Handoff, Handoff}

// In most schedules the engine soon cuts a spin loop short, and soon runs a starved
// goroutine. A few wait longer, so that bugs behind a finite loop stay within reach.
var (
	spins     = [8]int{2, 2, 2, 4, 4, 4, 80, 1200}
	patiences = [8]int{300, 300, 300, 300, 1000, 1000, 3000, 20_000}
)

// Config returns the engine's configuration for p.
func (s *Set) Config(p Plan) engine.Config {
	bits := rng.Mix(p.Seed, 1)
	cfg := engine.Config{Strategy: s.strategy(p), Seed: p.Seed, Spin: spins[bits&7], Patience: patiences[bits>>3&7]}
	cfg.Script.Data = bits >> 32
	if p.Kind == Patient {
		cfg.Hold = p.Length
	}
	if p.focused() { // a stop may have to last for most of the run
		cfg.Locate = true
		cfg.Patience = max(cfg.Patience, 2*p.Length)
	}
	return cfg
}

func (s *Set) strategy(p Plan) sched.Strategy {
	switch p.Kind {
	case PCT, Patient:
		s.pct.length = p.Length
		return &s.pct
	case POS:
		return &s.pos
	case Burst:
		s.burst.length = p.Length
		return &s.burst
	case Handoff:
		s.handoff.length = p.Length
		return &s.handoff
	case Focus, Ambush:
		s.focus.locator, s.focus.target = s.Locator, p.Target
		return &s.focus
	}
	return &s.random
}
