package native

import (
	"slices"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// selection is what is known of a goroutine's use of channels once it is stuck in a
// select, or a timeout has ended one.
type selection struct {
	run uint64 // of which this is

	// Its last select that waited, or came after a timeout had won.
	pc              uintptr
	sends, receives []unsafe.Pointer

	// inboxes are the last few channels that it has tried to receive from.
	inboxes [8]unsafe.Pointer
	count   int
}

// selecting returns g.selection, which is made or cleared only in a run that needs it.
func (g *goroutine) selecting() *selection {
	if g.selection == nil {
		g.selection = new(selection)
	}
	s := g.selection
	if s.run != g.run {
		*s = selection{run: g.run, sends: s.sends[:0], receives: s.receives[:0]}
	}
	return s
}

func (s *selection) addInbox(c unsafe.Pointer) {
	if !slices.Contains(s.inboxes[:], c) {
		s.inboxes[s.count%len(s.inboxes)] = c
		s.count++
	}
}

// keepSelect records the select that g is in, for which the runtime's frame is f.
func (g *goroutine) keepSelect(f *frame, cases []selectCase, sends int) *selection {
	s := g.selecting()
	s.pc, s.sends, s.receives = 0, s.sends[:0], s.receives[:0]
	if f = g.m.callers.pastTransparent(f); f != nil {
		s.pc = f.pc
	}
	for i, c := range cases {
		switch {
		case c.channel == nil:
		case i < sends:
			s.sends = append(s.sends, c.channel)
		default:
			s.receives = append(s.receives, c.channel)
		}
	}
	return s
}

// markSendCycles is called when a run is over. A select that offers a value and could
// also receive may be an idle worker's. But it counts as a send if the goroutine that
// would take the value is stuck in the same way, and so on in a circle.
func (m *Machine) markSendCycles() {
	var stuck []*goroutine
	for _, g := range m.all() {
		if g.g.Stuck() && g.g.Pending().Op == op.Select && len(g.selection.sends) > 0 {
			stuck = append(stuck, g)
		}
	}
	for before := 0; len(stuck) != before; {
		before = len(stuck)
		unread := unreadInboxes(stuck)
		stuck = slices.DeleteFunc(stuck, func(g *goroutine) bool {
			return !slices.ContainsFunc(g.selection.sends, func(c unsafe.Pointer) bool { return unread[c] })
		})
	}
	for _, g := range stuck {
		g.g.Sending = true
	}
}

// unreadInboxes returns the inboxes of the goroutines stuck, but for those on which
// their reader itself is sending, as on a semaphore.
func unreadInboxes(stuck []*goroutine) map[unsafe.Pointer]bool {
	unread := map[unsafe.Pointer]bool{}
	for _, g := range stuck {
		for _, c := range g.selection.inboxes {
			if !slices.Contains(g.selection.sends, c) {
				unread[c] = true
			}
		}
	}
	return unread
}
