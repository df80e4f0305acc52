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

var faultWords = map[network.Fault]string{
	network.Refusal: "dialled, and was refused",
	network.Reset:   "wrote, and the connection was reset",
	network.Stall:   "wrote, and the connection stalled for " + text.Duration(network.StallTime),
	network.Loss:    "sent a datagram, which was lost",
}
