package linear

import (
	"math/bits"

	"pgregory.net/rapid"

	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/search/scenario"
)

// Source is the choices from which a scenario is drawn.
type Source interface {
	// Intn returns a number from 0 to n-1. Any series of them gives a scenario.
	Intn(n int) int
}

// Generate implements search.Generated. The scenario of seed 0 runs before any
// other, so it is the one that shows a plain logic bug, if there is one.
func (p *Program) Generate(seed uint64) scenario.Scenario {
	if seed == 0 {
		if sc, failed := p.sequential(); failed {
			return sc
		}
	}
	return p.draw(seed)
}

func (p *Program) draw(seed uint64) scenario.Scenario {
	if first := p.subject.First; first != nil && seed != 0 && seed&scenario.Refined == 0 {
		scenarios := rapid.Custom(func(t *rapid.T) scenario.Scenario { return first.Draw(p, rapidSource{t}) })
		return scenarios.Example(int(seed))
	}
	if p.scenarios == nil {
		p.scenarios = rapid.Custom(func(t *rapid.T) scenario.Scenario { return p.drawPlain(rapidSource{t}) })
	}
	sc := p.scenarios.Example(int(seed &^ scenario.Refined))
	if seed == 0 || seed&scenario.Refined != 0 {
		sc = p.refine(sc, new(rng.Stream(seed)))
	}
	return p.subject.Conform(sc)
}

// Draw returns the scenario that a series of choices stands for.
func (p *Program) Draw(from Source) scenario.Scenario {
	return p.subject.Conform(p.refine(p.drawPlain(from), from))
}

func (p *Program) drawPlain(from Source) scenario.Scenario {
	if p.subject.Draw != nil {
		return p.subject.Draw(p, from)
	}
	return p.subject.drawAny(from)
}

type rapidSource struct{ t *rapid.T }

var coin = rapid.Bool()

// Intn tosses coins, because rapid's integers lean heavily to the small ones.
func (s rapidSource) Intn(n int) int {
	for {
		drawn := 0
		for range max(bits.Len(uint(n-1)), 1) {
			drawn *= 2
			if coin.Draw(s.t, "") {
				drawn++
			}
		}
		if drawn < n {
			return drawn
		}
	}
}

// Pick returns one of the choices. To make one likelier, list it twice.
func Pick[T any](from Source, choices ...T) T { return choices[from.Intn(len(choices))] }

// OneIn returns true once in n times.
func OneIn(from Source, n int) bool { return from.Intn(n) == n-1 }

// Some returns a few of all, and at least one. Leaving operations out of a
// scenario lets those that remain meet often (swarm testing; Groce and others,
// ISSTA 2012).
func Some[T any](from Source, all []T) []T {
	some := make([]T, Pick(from, 1, 2, 2, 3, 3, 4, 6, 8))
	for i := range some {
		some[i] = Pick(from, all...)
	}
	return some
}

// Lengths returns how many calls each parallel goroutine makes.
func Lengths(from Source) []int {
	lengths := make([]int, Pick(from, 2, 2, 2, 2, 3, 3, 3, 4))
	most := Pick(from, 2, 3, 3, 4)
	if len(lengths) > 3 {
		most = 2
	}
	for i := range lengths {
		lengths[i] = 1 + from.Intn(most)
	}
	return lengths
}
