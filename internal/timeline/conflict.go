package timeline

import (
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/op"
)

// conflict is a goroutine's load of an atomic, another's write to it, and what
// the first did next without having seen that.
type conflict struct {
	read, write *event
	store       *event // the store that lost the write; nil if the read merely went stale
}

// findConflict looks for what explains a wrong result, and marks its steps.
func (t *Timeline) findConflict() *conflict {
	switch t.finding.Failure.Kind {
	case engine.Linearizability, engine.Assertion, engine.Panic:
	default:
		return nil
	}
	c := t.lostUpdate()
	if c == nil {
		c = t.staleRead()
	}
	if c != nil {
		c.read.key, c.write.key = true, true
		if c.store != nil {
			c.store.key = true
		}
	}
	return c
}

// explainable reports whether e is an atomic step of code that the report shows.
func explainable(e *event) bool {
	return !e.Beside && op.Word(e.Op) != 0 && (!e.site.standard || !e.site.library())
}

// lostUpdate finds a goroutine that loads, and then stores over another's write.
// It does not count if the two are in different calls, or if between them the
// goroutine waited for others: then it may well mean to replace what they wrote.
func (t *Timeline) lostUpdate() *conflict {
	loads := make([]map[int32]*event, len(t.ends)) // by goroutine and object
	writes := map[int32]*event{}
	for i := range t.events {
		e := &t.events[i]
		if e.gap > 0 {
			clear(loads)
		}
		switch kind := op.Kind(e.Op); kind {
		case op.Invoke, op.Join, op.GroupWait, op.CondWait, op.Park, op.Receive, op.Select:
			loads[e.Goroutine] = nil
		case op.Load:
			if loads[e.Goroutine] == nil {
				loads[e.Goroutine] = map[int32]*event{}
			}
			loads[e.Goroutine][e.Object] = e
		case op.Store, op.Swap, op.CAS, op.Add, op.And, op.Or:
			read, write := loads[e.Goroutine][e.Object], writes[e.Object]
			// A flag that is set twice has lost nothing, but a counter that is has.
			harmless := !e.Changed && (op.Word(e.Op) == op.Bool || op.Word(e.Op) == op.Pointer)
			if kind == op.Store && read != nil && write != nil && write.Step > read.Step && !harmless && explainable(e) {
				return &conflict{read, write, e}
			}
			delete(loads[e.Goroutine], e.Object)
			if e.Changed {
				writes[e.Object] = e
			}
		}
	}
	return nil
}

// staleRead looks at a failure that needs one preemption, for the last value
// that the preempted goroutine had read and that changed before it went on.
func (t *Timeline) staleRead() *conflict {
	at := 0
	for at < len(t.events) && t.events[at].Switch != engine.Preempted {
		at++
	}
	if t.finding.Preemptions != 1 || at == 0 || at == len(t.events) {
		return nil
	}
	victim, writes := t.events[at-1].Goroutine, map[int32]*event{}
	next := t.events[at-1].next
	if next == nil || next.Step == 0 || next.Op == op.Invoke {
		return nil
	}
	for i := at; t.events[i].Goroutine != victim; i++ {
		if e := &t.events[i]; explainable(e) && e.Changed {
			writes[e.Object] = e
		}
	}
	for i := at - 1; i >= 0 && t.events[i].Goroutine == victim && t.events[i].Op != op.Invoke; i-- {
		e := &t.events[i]
		if write := writes[e.Object]; write != nil && op.Kind(e.Op) == op.Load && explainable(e) && write.After != e.Before {
			return &conflict{read: e, write: write}
		}
	}
	return nil
}

func (t *Timeline) explainConflict(c *conflict) {
	reader, name := t.Name(c.read.Goroutine), t.names.object(c.read.Object)
	if c.store != nil {
		t.say("Lost update: " + reader + " overwrote a value that it never read.")
	} else {
		t.say("Stale read: " + name + " changed after " + reader + " had read it, and before it went on.")
	}
	t.list(reader+" read "+t.names.value(c.read.Op, c.read.Before)+" from "+name, c.read.site.actor.Place)
	t.list(t.Name(c.write.Goroutine)+" wrote "+t.names.value(c.write.Op, c.write.After), c.write.site.actor.Place)
	if c.store != nil {
		t.list(reader+" overwrote that with "+t.names.value(c.store.Op, c.store.After), c.store.site.actor.Place)
		t.blame(c.store.site.user.Place)
	}
	t.blame(c.read.site.user.Place)
}
