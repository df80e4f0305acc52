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
	kinds
)

// Plan is all that a sampled schedule depends on.
type Plan struct {
	Kind   Kind
	Length int // how many choices an earlier schedule had, where Kind needs that
	Seed   uint64
}

// Valid reports whether p can be run.
func (p Plan) Valid() bool { return p.Kind < kinds && p.Length >= 0 }

// Set is one of each strategy, for reuse from run to run.
type Set struct {
	random  random
	pct     pct
	pos     pos
	burst   burst
	handoff handoff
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

// mix is how auto shares schedules between the strategies.
var mix = [16]Kind{Random, PCT, PCT, PCT, POS, POS, POS, POS, POS, Burst, Burst, Handoff, Handoff, Handoff, Handoff, Handoff}

// In most schedules the engine soon cuts a spin loop short, and soon runs a starved
// goroutine. A few wait long, so that bugs behind a long finite loop stay within reach.
var (
	spins     = [8]int{2, 2, 2, 4, 4, 4, 80, 1200}
	patiences = [8]int{300, 300, 300, 300, 1000, 1000, 3000, 20_000}
)

// Config returns the engine's configuration for p.
func (s *Set) Config(p Plan) engine.Config {
	bits := rng.Mix(p.Seed, 1)
	cfg := engine.Config{Strategy: s.strategy(p), Seed: p.Seed, Spin: spins[bits&7], Patience: patiences[bits>>3&7]}
	cfg.Script.Data = bits >> 32
	return cfg
}

func (s *Set) strategy(p Plan) sched.Strategy {
	switch p.Kind {
	case PCT:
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
	}
	return &s.random
}
