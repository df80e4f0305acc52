package fuzz

import (
	"math"
	"slices"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/sched"
)

// Each byte of a schedule is a turn. Its top two bits say how many goroutines to
// pass over, and the rest how many choices the next one keeps.
const (
	lengthBits = 6
	firstLong  = 40 // a code below it is code+1 choices; from it, lengths double every two codes
	toTheEnd   = 60 // until it has to wait
	passMore   = 63 // no turn: pass over four more
)

// How soon the engine overrules a schedule, to get past a spin or to be fair.
const (
	spin     = 4
	patience = 2000
)

// Go spends many times as long on an input as a schedule takes, so an input stands
// for its own schedule and for this many variations of it.
const variations = 31

// vary appends to text a variation of schedule: some of its first turns, and then
// new ones, as long as suits a run in which a goroutine has this many choices.
func vary(text, schedule []byte, choices int, from *rng.Stream) []byte {
	if from.Intn(4) == 0 {
		text = append(text, schedule[:from.Intn(min(len(schedule), 8)+1)]...)
	}
	count := [...]int{1, 1, 2, 2, 3, 4, 6, 32}[from.Intn(8)]
	for range count {
		length := 1 + from.Intn(max(2*choices/(1+count), 3))
		code := min(length-1, firstLong)
		for turnLength(code) < length {
			code++
		}
		text = append(text, byte(from.Intn(4)<<lengthBits|code))
	}
	return text
}

// turns is the strategy that follows the bytes of a schedule. After the last, the
// next goroutine has a turn, and then none is preempted.
type turns struct {
	text []byte
	left int   // choices of the turn in progress
	who  int32 // whose it is, or -1 before the first
}

func (t *turns) Begin(uint64) { t.left, t.who = 0, -1 }

// Choose uses up the next byte of the schedule.
func (t *turns) Choose(n int) int {
	if len(t.text) == 0 {
		return 0
	}
	b := t.text[0]
	t.text = t.text[1:]
	return int(b) % n
}

func (t *turns) Pick(ready []sched.Candidate, running int) int {
	if len(ready) == 1 {
		return 0
	}
	at := slices.IndexFunc(ready, func(c sched.Candidate) bool { return c.Goroutine == t.who })
	switch {
	case at >= 0 && t.left > 0:
	case len(t.text) > 0:
		at = t.nextTurn(ready)
	case at >= 0:
		at, t.left = after(ready, t.who), math.MaxInt
	default:
		t.who = -1
		return engine.Serial{}.Pick(ready, running)
	}
	t.who, t.left = ready[at].Goroutine, t.left-1
	return at
}

func (t *turns) nextTurn(ready []sched.Candidate) int {
	const mask = 1<<lengthBits - 1
	pass := 0
	for ; len(t.text) > 1 && t.text[0]&mask == passMore; t.text = t.text[1:] {
		pass += 4
	}
	pass, t.left = pass+int(t.text[0]>>lengthBits), turnLength(int(t.text[0]&mask))
	t.text = t.text[1:]

	at := after(ready, t.who)
	for pass %= len(ready); pass > 0; pass-- {
		at = after(ready, ready[at].Goroutine)
		if ready[at].Goroutine == t.who {
			at = after(ready, t.who)
		}
	}
	return at
}

func turnLength(code int) int {
	switch {
	case code < firstLong:
		return code + 1
	case code < toTheEnd:
		return (48 + 16*(code%2)) << ((code - firstLong) / 2)
	}
	return math.MaxInt
}

// after returns the index of the ready goroutine that follows id, going round.
func after(ready []sched.Candidate, id int32) (next int) {
	for i, c := range ready {
		if uint32(c.Goroutine-id-1) < uint32(ready[next].Goroutine-id-1) {
			next = i
		}
	}
	return next
}
