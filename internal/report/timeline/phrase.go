package timeline

import (
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/report/source"
	"github.com/heddle-go/heddle/internal/text"
)

// visitWidth is how much of the source of a call into a library is shown.
const visitWidth = 36

// action says what a step is to do.
func (t *Timeline) action(e *event) string {
	switch kind := op.Kind(e.Op); kind {
	case op.Start, op.Yield, op.Sleep:
		return e.Op.String()
	case op.Resume:
		return "go on"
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
		return "wait on " + t.names.object(e.Object)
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
	s := t.action(e)
	value := func(word uint64) string { return t.names.value(e.Op, word) }
	switch kind := op.Kind(e.Op); {
	case kind == op.Resume && e.cause != nil && e.prior != nil:
		return t.waking(e)
	case kind >= op.Send && kind <= op.Select:
		return t.communication(e)
	case kind == op.TimerSet:
		return s + " for " + text.Duration(time.Duration(e.Before))
	case kind == op.TimerFire && e.cause != nil:
		return text.Duration(time.Duration(e.cause.Before)) + map[op.Op]string{op.Sleep: " sleep ends", op.TimerSet: " timer fires"}[e.cause.Op]
	case kind == op.GroupWait:
		return s + " returns"
	case (kind == op.TryLock || kind == op.TryRLock) && !e.Changed:
		return s + " fails"
	case kind == op.Lock && e.next != nil && e.next.Op == op.Drain:
		return "claim " + t.names.object(e.Object)
	case op.Word(e.Op) == 0:
		return s
	case kind == op.Load:
		return s + " -> " + value(e.Before)
	case kind == op.Store:
		return s + " <- " + value(e.After)
	case e.Before == e.After: // the trace cannot tell a CAS that failed from one that wrote the same value
		return s + ": stays " + value(e.Before)
	}
	return s + ": " + value(e.Before) + " => " + value(e.After)
}

// communication says what came of a step on channels.
func (t *Timeline) communication(e *event) string {
	switch text := t.action(e); {
	case e.Blocked, e.Op == op.Close, e.Op == op.Len:
		return text
	case e.chosen != nil && !e.chosen.Changed:
		return "select: find " + t.names.object(e.chosen.Object) + " closed"
	case e.chosen != nil:
		return "select: " + t.action(&event{Event: *e.chosen})
	case e.Op == op.Select:
		return text + ": none is ready"
	case e.Before != 0:
		return text + ": closed"
	case !e.Changed:
		return text + ": not ready"
	default:
		return text
	}
}

// waking says what ended the wait of a goroutine that goes on.
func (t *Timeline) waking(e *event) string {
	by, prefix := &e.cause.Event, ""
	if e.cause.chosen != nil {
		by = e.cause.chosen
	}
	if e.prior.Op == op.Select {
		prefix = "select: "
	}
	switch {
	case !slices.Contains(e.prior.objects, by.Object), e.prior.Op == op.Sleep:
	case by.Op == op.Close:
		return prefix + "find " + t.names.object(by.Object) + " closed"
	case by.Op == op.Send:
		return prefix + "receive from " + t.names.object(by.Object)
	case by.Op == op.Receive:
		return prefix + "send on " + t.names.object(by.Object)
	}
	return t.action(e)
}

// wait says what a goroutine waits for, if e is the step that it cannot take or end.
func (t *Timeline) wait(e *event) string {
	if e.site.library() && e.site.standard {
		return "in " + t.visitText(e.site)
	}
	if e.site.framework {
		if e.site.user.callee == "" {
			return "for its subtests"
		}
		return "in t." + method(e.site.user.callee)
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
		return text.Cut(calls[i].Text, visitWidth)
	}
	if len(calls) == 1 && calls[0].Receiver == "" { // a function value, such as cancel
		return text.Cut(calls[0].Text, visitWidth)
	}
	return Function(s.user.callee)
}
