package engine

import (
	"math"

	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/sched"
)

// Serial is the strategy that never preempts: a goroutine runs until it has to
// wait, and then the oldest one that can goes next. Timers fire last, as on a
// real machine that is not busy.
type Serial struct {
	// Run, if set, spares it a look at each candidate of a crowd. It changes no pick.
	Run *Run
}

// Begin implements sched.Strategy.
func (Serial) Begin(uint64) {}

// Choose implements sched.Strategy.
func (Serial) Choose(int) int { return 0 }

// Pick implements sched.Strategy.
func (s Serial) Pick(ready []sched.Candidate, running int) int {
	if running >= 0 && ready[running].Op != op.TimerFire {
		return running
	}
	if len(ready) > Crowd && s.Run != nil {
		return s.Run.Oldest()
	}
	age := func(c sched.Candidate) int32 {
		if c.Op == op.TimerFire {
			return math.MaxInt32
		}
		return c.Goroutine
	}
	oldest := 0
	for i, c := range ready {
		if age(c) < age(ready[oldest]) {
			oldest = i
		}
	}
	return oldest
}

// Uniform is the strategy that gives every ready goroutine the same chance at
// every step. It can reach any schedule, but seldom holds one goroutine back for
// long.
type Uniform struct {
	rng.Stream
	next uint64 // the random bits for the next Pick, made early so that it need not wait for them
}

// Begin implements sched.Strategy.
func (u *Uniform) Begin(seed uint64) {
	u.Stream = rng.Stream(seed)
	u.next = u.Uint64()
}

// Choose implements sched.Strategy.
func (u *Uniform) Choose(n int) int { return u.Intn(n) }

// Pick implements sched.Strategy.
func (u *Uniform) Pick(ready []sched.Candidate, _ int) int {
	bits := u.next >> 32
	u.next = u.next*0xd1342543de82ef95 + 1 // a multiplier of Steele and Vigna (2022)
	return int(bits * uint64(len(ready)) >> 32)
}
