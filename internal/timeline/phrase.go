package timeline

import (
	"slices"

	"github.com/heddle-go/heddle/internal/op"
	"github.com/heddle-go/heddle/internal/plain"
	"github.com/heddle-go/heddle/internal/source"
)

// visitWidth is how much of the source of a call into a library is shown.
const visitWidth = 36

// action says what a step is to do.
func (t *Timeline) action(e *event) string {
	switch kind := op.Kind(e.Op); kind {
	case op.Start, op.Resume, op.Yield, op.Sleep:
		return e.Op.String()
	case op.Spawn:
		return "start " + t.Name(e.Other)
	case op.Join:
		if id, ended := t.joined[e.Object]; ended {
			return "join " + t.Name(id)
		}
	case op.Now:
		return "read the clock"
	case op.TimerSet, op.TimerStop, op.TimerFire:
		return e.Op.String() + " a timer"
	case op.GroupAdd, op.GroupDone, op.GroupWait, op.Once:
		methods := [...]string{op.GroupAdd: ".Add", op.GroupDone: ".Done", op.GroupWait: ".Wait", op.Once: ".Do"}
		return t.names.object(e.Object) + methods[kind]
	case op.CondEnter:
		return "begin to wait on " + t.names.object(e.Object)
	case op.CondWait:
		return "wake from " + t.names.object(e.Object)
	case op.Drain:
		return "lock " + t.names.object(e.Object)
	case op.Send:
		return "send on " + t.names.object(e.Object)
	case op.Receive:
		return "receive from " + t.names.object(e.Object)
	case op.Select:
		if len(e.objects) == 0 {
			return "select on no channel"
		}
		return "select on " + t.names.objects(e.objects)
	}
	return e.Op.String() + " " + t.names.object(e.Object)
}

// deed says what a step did.
func (t *Timeline) deed(e *event) string {
	if e.chosen != nil {
		return "select: " + t.action(&event{Event: *e.chosen})
	}
	text := t.action(e)
	value := func(word uint64) string { return t.names.value(e.Op, word) }
	switch kind := op.Kind(e.Op); {
	case (kind == op.TryLock || kind == op.TryRLock) && !e.Changed:
		return text + " fails"
	case kind == op.Lock && e.next != nil && e.next.Op == op.Drain:
		return "claim " + t.names.object(e.Object)
	case op.Word(e.Op) == 0:
		return text
	case kind == op.Load:
		return text + " -> " + value(e.Before)
	case kind == op.Store:
		return text + " <- " + value(e.After)
	case e.Before == e.After: // the trace cannot tell a CAS that failed from one that wrote the same value
		return text + ": stays " + value(e.Before)
	}
	return text + ": " + value(e.Before) + " => " + value(e.After)
}

// wait says what a goroutine waits for, if e is the step that it cannot take or end.
func (t *Timeline) wait(e *event) string {
	if e.site.library() && e.site.standard {
		return "in " + t.visitText(e.site)
	}
	name := func() string { return t.names.object(e.Object) }
	switch op.Kind(e.Op) {
	case op.Join:
		if id, ended := t.joined[e.Object]; ended {
			return "for " + t.Name(id) + " to end"
		}
	case op.Park:
		return "for an unpark of " + name()
	case op.CondWait:
		return "for a signal on " + name()
	case op.Sleep:
		return "for time to pass"
	case op.GroupWait, op.Once:
		return "in " + t.action(e)
	}
	return "to " + t.action(e)
}

// visitText returns the user's call into a library.
func (t *Timeline) visitText(s *site) string {
	calls := t.Files.Calls(s.user.Place)
	if i := slices.IndexFunc(calls, func(c source.Call) bool { return c.Name == method(s.user.callee) }); i >= 0 {
		return plain.Cut(calls[i].Text, visitWidth)
	}
	if len(calls) == 1 && calls[0].Receiver == "" { // a function value, such as cancel
		return plain.Cut(calls[0].Text, visitWidth)
	}
	return Function(s.user.callee)
}
