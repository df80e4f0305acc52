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
type Serial struct{}

// Begin implements sched.Strategy.
func (Serial) Begin(uint64) {}

// Choose implements sched.Strategy.
func (Serial) Choose(int) int { return 0 }

// Pick implements sched.Strategy.
func (Serial) Pick(ready []sched.Candidate, running int) int {
	if running >= 0 && ready[running].Op != op.TimerFire {
		return running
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
// long. It switches so often that the engine calls it without an interface.
type Uniform struct {
	rng.Stream
	dice
}

// Begin implements sched.Strategy.
func (u *Uniform) Begin(seed uint64) {
	u.Stream = rng.Stream(seed)
	u.dice = dice(u.Uint64())
}

// Choose implements sched.Strategy.
func (u *Uniform) Choose(n int) int { return u.Intn(n) }

// Pick implements sched.Strategy.
func (u *Uniform) Pick(ready []sched.Candidate, _ int) int { return u.draw(len(ready)) }

// dice are random bits that are drawn ahead, since the switch that follows a pick waits for them.
type dice uint64

func (d *dice) draw(n int) int {
	i := d.pick(n)
	*d = d.rolled()
	return i
}

func (d dice) pick(n int) int { return int(d >> 32 * dice(n) >> 32) }

// rolled has a multiplier of Steele and Vigna (2022).
func (d dice) rolled() dice { return d*0xd1342543de82ef95 + 1 }
