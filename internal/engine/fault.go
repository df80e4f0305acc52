package engine

import (
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// MaxFaults is the most faults that a run has, so that a program which tries again
// often enough gets through.
const MaxFaults = 3

// Enumerator is a strategy that tries every choice in turn, so that none needs better odds.
type Enumerator interface{ Enumerates() }

// Fault is Choose for something that may go wrong with the object at addr, in any of
// these ways. It returns the way, which a trace has as Other, or 0 if nothing does.
func Fault[Way ~uint8](r *Run, addr unsafe.Pointer, ways []Way) Way {
	if r.Faults == MaxFaults || r.over {
		return 0
	}
	r.FaultChances++
	choice, scripted := r.scriptedChoice(len(ways) + 1)
	if !scripted {
		choice = r.drawFault(len(ways))
	}
	r.Schedule.Choices = append(r.Schedule.Choices, int32(choice))
	r.hash(uint64(choice))
	if choice == 0 {
		return 0
	}
	r.Faults++
	r.note(op.Fault, r.objects.number(addr), int32(ways[choice-1]))
	return ways[choice-1]
}

// drawFault asks the strategy for one of n faults, or 0. If it samples, the odds fall as
// the run goes on. Otherwise all the faults would come in the first few chances.
func (r *Run) drawFault(n int) int {
	among := n + 1
	if _, enumerates := r.cfg.Strategy.(Enumerator); !enumerates {
		among = n * (r.FaultChances + 2) * (r.Faults + 1)
	}
	choice := r.cfg.Strategy.Choose(among)
	if choice < 0 || choice > n {
		return 0
	}
	return choice
}
