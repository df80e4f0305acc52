package timeline

import (
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/machine/network"
	"github.com/heddle-go/heddle/internal/text"
)

// explainFaults lists what the network did wrong, with the steps that it struck.
func (t *Timeline) explainFaults() {
	faults := slices.DeleteFunc(slices.Clone(t.finding.Trace.Events), func(e engine.Event) bool { return e.Op != op.Fault })
	if len(faults) > 0 {
		t.sentence("The network had " + text.Count(len(faults), "fault") + ":")
	}
	for _, fault := range faults {
		if i := slices.IndexFunc(t.events, func(e event) bool { return e.Step == fault.Step && !e.Beside }); i >= 0 {
			t.point(&t.events[i], faultWords[network.Fault(fault.Other)])
		}
	}
}

// explainHangUp says who had closed the connection, if the failure is about one that broke.
func (t *Timeline) explainHangUp() {
	message := t.failure.Message
	if t.explained || !strings.Contains(message, "connection reset by peer") && !strings.Contains(message, "broken pipe") {
		return
	}
	closer, use := t.findHangUp(op.SocketWrite)
	if use == nil {
		closer, use = t.findHangUp(op.SocketRead)
	}
	if use == nil {
		return
	}
	t.sentence("Closed: " + t.mention(use.Goroutine) + " used a connection after " + t.mention(closer.Goroutine) + " had closed its other end.")
	t.point(closer, "called "+t.standardCallText(closer.site))
	t.Remarks = append(t.Remarks, t.stackOf(closer.site, "  ")...)
	t.point(use, "called "+t.standardCallText(use.site))
	t.explained = true
}

// findHangUp returns a read or a write that moved no byte since the other end was closed, and
// the step that closed it. It is the first on its socket, and of several sockets the last.
func (t *Timeline) findHangUp(o op.Op) (closer, use *event) {
	closers := map[int32]*event{}
	for i := range t.events {
		e := &t.events[i]
		if c := closers[e.Object]; c != nil && e.Op == o && e.Before == 0 {
			closer, use = c, e
			delete(closers, e.Object)
		}
		for _, socket := range e.hungUp {
			closers[socket] = e
		}
	}
	if use == nil || method(closer.site.inner.callee) == "Close" {
		return closer, use
	}
	// Close leaves the closing to a goroutine that is reading or writing. Both count the socket's users.
	used := map[int32]bool{}
	for e := closer; e != nil && e.libraryCall == closer.libraryCall; e = e.prior {
		used[e.Object] = e.Object != 0
	}
	for i := range slices.Backward(t.events) {
		if e := &t.events[i]; e.Step < closer.Step && used[e.Object] && method(e.site.inner.callee) == "Close" {
			return e, use
		}
	}
	return closer, use
}

// explainPoolMiss points out the last Get, of the goroutine that failed, that took nothing from a sync.Pool
// with values in it. That is so rare in an ordinary run that a reader would not think of it.
func (t *Timeline) explainPoolMiss() {
	for i := range slices.Backward(t.events) {
		if e := &t.events[i]; e.Op == op.Acquire && e.Before > 0 && e.Goroutine == t.failure.Goroutine && !t.explained && !t.stuck() {
			t.sentence("Pool: a Get missed what was in a sync.Pool, as any Get may.")
			t.point(e, "missed "+text.Count(int(e.Before), "value"))
			return
		}
	}
}

var faultWords = map[network.Fault]string{
	network.Refusal: "dialled, and was refused",
	network.Reset:   "wrote, and the connection was reset",
	network.Stall:   "wrote, and the connection stalled for " + text.Duration(network.StallTime),
	network.Loss:    "sent a datagram, which was lost",
}
