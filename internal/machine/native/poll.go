package native

import (
	"math"
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// A loop such as "for !done {}" takes no step until its read is known to race,
// and that is known only once the writer has run. So when a goroutine has made
// pollAfter plain accesses with no step, and the next pollSample touch no more
// than pollAddresses addresses, it yields. That much work takes pollTime.
const (
	pollAfter     = 1 << 20
	pollSample    = 64
	pollAddresses = 8
	pollTime      = int64(time.Millisecond)
)

// poll is the machine's state for such loops.
type poll struct {
	after     int64 // what goroutine.untilPoll starts from
	addresses []uintptr
	steps     int // the yields so far, which the watchdog must not take for progress
}

func (p *poll) begin(on bool) {
	p.after, p.steps = pollAfter, 0
	if !on {
		p.after = math.MaxInt64
	}
}

// isPolling is told the address of each access while g.untilPoll is negative.
func (g *goroutine) isPolling(address uintptr) bool {
	m, p := g.m, &g.m.poll
	if g.untilPoll == -1 {
		p.addresses = p.addresses[:0]
	}
	if !slices.Contains(p.addresses, address) {
		p.addresses = append(p.addresses, address)
	}
	few := len(p.addresses) <= pollAddresses
	if few && g.untilPoll > -pollSample {
		return false
	}
	g.untilPoll = p.after
	othersCouldEndIt := m.run.OthersEnabled() || len(m.clock.timers) > 0
	return few && othersCouldEndIt && g.inSetUp == 0 && SeesMemory() && m.run.SecondEdition()
}

func (g *goroutine) yieldInPoll() {
	m := g.m
	m.poll.steps++
	m.hurry()
	m.clock.movedAt -= int(pollTime / stepTime)
	m.arm()
	g.step(op.Yield, nil)
}
