package timeline

import (
	"cmp"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/report/source"
	"github.com/heddle-go/heddle/internal/text"
)

// conflict is a few steps of two goroutines, in an order that the first may not expect.
type conflict struct {
	pattern pattern
	// first and last are steps of one goroutine, and between is another's.
	first, between, last *event
}

type pattern int

const (
	lostUpdate pattern = iota // a load, a write, and a store over that
	staleRead                 // a read, a change to what was read, and what the reader did next
	halfDone                  // a write, a read of it, and what the writer had yet to do
	lockGap                   // an unlock, a lock, and a lock again
)

// findConflicts looks for what explains a wrong result.
func (t *Timeline) findConflicts() []conflict {
	switch t.failure.Kind {
	case engine.Linearizability, engine.Assertion, engine.Panic:
	default:
		return nil
	}
	found := t.findLostUpdate()
	if found == nil {
		found = t.searchWindows()
	}
	return found
}

// explainable reports whether e is a step on memory, of code that the report shows.
func explainable(e *event) bool {
	return !e.Beside && e.onMemory() && (!e.site.standard || !e.site.library()) && !e.site.framework
}

// findLostUpdate finds a goroutine that loads, and then stores over another's write.
// It does not count if the two are in different calls, or if between them the
// goroutine waited for others: then it may well mean to replace what they wrote.
func (t *Timeline) findLostUpdate() []conflict {
	loads := make([]map[int32]*event, len(t.ends)) // by goroutine and object
	writes := map[int32]*event{}
	for i := range t.events {
		e := &t.events[i]
		if e.gap > 0 {
			clear(loads)
		}
		if e.idle || e.plain() && e.usesMap() { // two steps on a map may well be for different keys
			continue
		}
		switch kind := op.Kind(e.Op); kind {
		case op.Invoke, op.Join, op.GroupWait, op.CondWait, op.Park, op.Receive, op.Select:
			loads[e.Goroutine] = nil
		case op.Load, op.Read:
			if loads[e.Goroutine] == nil {
				loads[e.Goroutine] = map[int32]*event{}
			}
			loads[e.Goroutine][e.Object] = e
		case op.Store, op.Write, op.Swap, op.CAS, op.Add, op.And, op.Or:
			read, write := loads[e.Goroutine][e.Object], writes[e.Object]
			// Storing the same flag or pointer twice loses nothing. Storing the same count twice does.
			harmless := !e.Changed && (op.Word(e.Op) == op.Bool || op.Word(e.Op) == op.Pointer) || t.rewritesFlag(e)
			if (kind == op.Store || kind == op.Write) && read != nil && write != nil && write.Step > read.Step && !harmless && explainable(e) {
				return []conflict{{lostUpdate, read, write, e}}
			}
			delete(loads[e.Goroutine], e.Object)
			if e.Changed {
				writes[e.Object] = e
			}
		}
	}
	return nil
}

// rewritesFlag reports whether e writes to a plain bool or pointer what it holds already.
func (t *Timeline) rewritesFlag(e *event) bool {
	kind := t.names.variables[e.Object].kind
	return e.plain() && e.Value != 0 && e.Before == e.After && (kind == source.Bool || kind == source.Pointer)
}

// readBehind returns the read on which the write e was based, if it is of the same object.
func readBehind(e *event) *event {
	for read := e.prior; read != nil && !separatesWork(read); read = read.prior {
		if read.Object == e.Object && onlyReads(read) {
			return read
		}
		if read.Object == e.Object {
			break
		}
	}
	return nil
}

func (t *Timeline) explainConflict(c conflict) {
	one, other := t.mention(c.first.Goroutine), t.mention(c.between.Goroutine)
	name := t.names.object
	list := func(e *event, did string) {
		if e == c.between && e.call != 0 { // a call that nothing interrupted has no rows for its steps
			did += " in " + text.Cut(t.call(e.call-1).Text, callWidth)
		}
		t.point(e, did)
	}
	read := func(e *event) string {
		if value := t.names.valueOf(e, e.Before); value != "" {
			return "read " + value + " from " + name(e.Object)
		}
		return "read " + name(e.Object)
	}
	written := func(e *event) string { return cmp.Or(t.names.valueOf(e, e.After), "a value") }
	switch {
	case c.pattern == lostUpdate:
		t.sentence("Lost update: " + one + " overwrote a value that it never read.")
		list(c.first, read(c.first))
		if also := readBehind(c.between); also != nil {
			list(also, read(also))
		}
		list(c.between, "wrote "+written(c.between))
		list(c.last, "overwrote that with "+written(c.last))
		t.blame(c.last.site.user.Place)
	case c.pattern == halfDone:
		t.sentence("Half done: " + other + " saw a write of " + one + ", but not those that follow it.")
		list(c.first, "wrote "+written(c.first)+" to "+name(c.first.Object))
		list(c.between, "read that")
		list(c.last, "had yet to "+t.action(c.last))
		c.last.key = false
	case c.pattern == lockGap:
		t.sentence("Gap in a lock: " + one + " let go of " + name(c.first.Object) + " and took it again, and " + other + " held it in between.")
		list(c.first, "unlocked it")
		list(c.between, "locked it")
		list(c.last, "locked it again")
		t.blame(c.last.site.user.Place)
	case c.first.site.standard:
		t.sentence("Stale read: the answer that " + one + " got was out of date before it went on.")
		list(c.first, "called "+t.standardCallText(c.first.site))
		list(c.between, "called "+t.standardCallText(c.between.site))
	case !c.first.onMemory():
		t.sentence("Stale read: " + name(c.between.Object) + " changed after " + one + " had looked at it, and before it went on.")
		list(c.first, "looked at "+name(c.between.Object))
		list(c.between, map[op.Op]string{op.Close: "closed it", op.Send: "sent on it", op.Receive: "received from it"}[c.between.Op])
	default:
		t.sentence("Stale read: " + name(c.first.Object) + " changed after " + one + " read it, and before it went on.")
		list(c.first, read(c.first))
		list(c.between, "wrote "+written(c.between))
	}
	t.listCaller(c.first.site, c.last.site)
	t.blame(c.first.site.user.Place)
	t.explained = true
}

// listCaller is for two steps of a goroutine that are each inside a call of their own, such
// as a Get and a Set. The mistake is then in the function that makes both calls.
func (t *Timeline) listCaller(first, last *site) {
	a, b := len(first.frames)-1, len(last.frames)-1
	for a > 0 && b > 0 && first.frames[a] == last.frames[b] {
		a--
		b--
	}
	if t.Scenario != nil || a <= 0 || b <= 0 || first.frames[a].Function != last.frames[b].Function {
		return
	}
	caller, one, other := first.frames[a], first.frames[a-1], last.frames[b-1]
	if ownFrame(caller) && one.User() && other.User() {
		t.list(t.frameName(caller)+" calls "+t.frameName(one), placeOf(caller))
		t.list("  and then "+t.frameName(other), placeOf(last.frames[b]))
	}
}
