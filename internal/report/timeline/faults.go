package timeline

import (
	"slices"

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

// explainPoolMiss points out the last Get that took nothing from a sync.Pool with values in it.
// That is so rare in an ordinary run that a reader would not think of it.
func (t *Timeline) explainPoolMiss() {
	for i := range slices.Backward(t.events) {
		if e := &t.events[i]; e.Op == op.Acquire && e.Before > 0 && !t.explained {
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
