package timeline

import (
	"slices"
	"strings"
	"time"

	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/report/source"
	"github.com/heddle-go/heddle/internal/text"
)

// callWidth is how much of the source of a call into a library is shown.
const callWidth = 32

// action says what a step is about to do, as in "load n".
func (t *Timeline) action(e *event) string {
	switch kind := op.Kind(e.Op); kind {
	case op.Start, op.Yield, op.Sleep, op.Bind, op.Dial:
		return e.Op.String()
	case op.Resume:
		return "go on"
	case op.Spawn:
		return "start " + t.mention(e.Other)
	case op.Join:
		if id, ended := t.joined[e.Object]; ended {
			return "join " + t.mention(id)
		}
	case op.IO:
		return t.callText(e.site.actor)
	case op.Now:
		return "read the clock"
	case op.TimerSet, op.TimerStop, op.TimerFire:
		return e.Op.String() + " a timer"
	case op.GroupAdd, op.GroupDone, op.GroupWait, op.Once:
		methods := [...]string{op.GroupAdd: ".Add", op.GroupDone: ".Done", op.GroupWait: ".Wait", op.Once: ".Do"}
		return t.names.object(e.Object) + methods[kind]
	case op.CondEnter, op.CondWait, op.Drain, op.Send, op.Receive:
		verbs := [...]string{op.CondEnter: "wait on", op.CondWait: "wake from", op.Drain: "lock", op.Send: "send on", op.Receive: "receive from"}
		return verbs[kind] + " " + t.names.object(e.Object)
	case op.Select:
		if len(e.objects) == 0 {
			return "select on no channel"
		}
		return "select on " + t.names.objects(e.objects)
	}
	return e.Op.String() + " " + t.names.object(e.Object)
}

// outcome says what a step did, as in "load n -> 1".
func (t *Timeline) outcome(e *event) string {
	action := t.action(e)
	value := func(word uint64) string { return t.names.valueOf(e, word) }
	switch kind := op.Kind(e.Op); {
	case kind == op.Resume && e.cause != nil && e.prior != nil:
		return t.wakeReason(e)
	case kind >= op.Send && kind <= op.Select:
		return t.communication(e)
	case kind == op.TimerSet:
		return action + " for " + text.Duration(time.Duration(e.Before))
	case kind == op.TimerFire && e.cause != nil:
		return text.Duration(time.Duration(e.cause.Before)) + map[op.Op]string{op.Sleep: " sleep ends", op.TimerSet: " timer fires"}[e.cause.Op]
	case kind == op.GroupWait:
		return action + " returns"
	case (kind == op.TryLock || kind == op.TryRLock) && !e.Changed:
		return action + " fails"
	case kind == op.Lock && e.next != nil && e.next.Op == op.Drain:
		return "claim " + t.names.object(e.Object)
	case kind == op.Read:
		return action + prefixed(" -> ", value(e.Before))
	case kind == op.Write:
		return action + prefixed(" <- ", value(e.After))
	case op.Word(e.Op) == 0:
		return action
	case kind == op.Load:
		return action + " -> " + value(e.Before)
	case kind == op.Store:
		return action + " <- " + value(e.After)
	case e.Before == e.After: // the trace cannot tell a CAS that failed from one that wrote the same value
		return action + ": stays " + value(e.Before)
	}
	return action + ": " + value(e.Before) + " => " + value(e.After)
}

// prefixed returns s after prefix, or nothing if s is empty.
func prefixed(prefix, s string) string {
	if s == "" {
		return ""
	}
	return prefix + s
}

// communication says what came of a step on channels.
func (t *Timeline) communication(e *event) string {
	switch action := t.action(e); {
	case e.Blocked, e.Op == op.Close, e.Op == op.Len:
		return action
	case e.chosen != nil && !e.chosen.Changed:
		return "select: find " + t.names.object(e.chosen.Object) + " closed"
	case e.chosen != nil:
		return "select: " + t.action(&event{Event: *e.chosen})
	case e.Op == op.Select:
		return action + ": none is ready"
	case e.Before != 0:
		return action + ": closed"
	case !e.Changed:
		return action + ": not ready"
	default:
		return action
	}
}

// wakeReason says what ended the wait of a goroutine that goes on.
func (t *Timeline) wakeReason(e *event) string {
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

// wait says what a goroutine waits for, given the step e that it cannot take or finish.
func (t *Timeline) wait(e *event) string {
	if e.site.library() && e.site.standard {
		return "in " + t.standardCallText(e.site)
	}
	if e.site.framework {
		if e.site.user.callee == "" {
			return "for its subtests"
		}
		return "in t." + method(e.site.user.callee)
	}
	switch op.Kind(e.Op) {
	case op.Join:
		if id, ended := t.joined[e.Object]; ended {
			return "for " + t.mention(id) + " to end"
		}
	case op.Park:
		return "for an unpark of " + t.names.object(e.Object)
	case op.CondWait:
		return "for a signal on " + t.names.object(e.Object)
	case op.Sleep:
		return "for time to pass"
	case op.GroupWait, op.Once:
		return "in " + t.action(e)
	}
	return "to " + t.action(e)
}

// libraryCallText returns the user's call into a library.
func (t *Timeline) libraryCallText(s *site) string {
	if s.panicking && strings.HasPrefix(s.user.callee, "runtime.") {
		return "recovery from the panic"
	}
	return t.callText(s.user)
}

// standardCallText returns the call into the standard library, which a dependency may have made.
func (t *Timeline) standardCallText(s *site) string {
	if s.visible() {
		return t.callText(s.inner)
	}
	return t.callText(s.user)
}

// callText returns a call as the source has it, or failing that the name of its function.
func (t *Timeline) callText(at callSite) string {
	if known, ok := t.callTexts[at]; ok {
		return known
	}
	calls, found := t.Files.Calls(at.Place), plainName(at.callee)
	if outer := literalSuffix.ReplaceAllString(found, ""); outer != found {
		found = "func from " + outer
	}
	if i := slices.IndexFunc(calls, func(c source.Call) bool { return c.Name == method(at.callee) }); i >= 0 {
		found = text.Cut(calls[i].Text, callWidth)
	} else if len(calls) == 1 && calls[0].Receiver == "" { // a function value, such as cancel
		found = text.Cut(calls[0].Text, callWidth)
	}
	t.callTexts[at] = found
	return found
}
