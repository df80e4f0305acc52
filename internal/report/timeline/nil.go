package timeline

import (
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/report/source"
)

// aboutNil reports whether a panic's message is the runtime's for a nil pointer, map or channel.
func aboutNil(message string) bool {
	return strings.Contains(message, "nil pointer dereference") || strings.HasSuffix(message, "nil map") || strings.HasSuffix(message, "nil channel")
}

// waitsOnNil reports whether a goroutine is stuck in a send or a receive on a nil channel.
func (t *Timeline) waitsOnNil(id int32) bool {
	end := &t.ends[id]
	return t.goroutines[id].Stuck && (end.Op == op.Send || end.Op == op.Receive) && len(end.objects) == 0
}

// explainNil says where the nil came from that a goroutine used at a site.
func (t *Timeline) explainNil(id int32, where *site) {
	if id < 0 || int(id) >= len(t.ends) {
		return
	}
	start := t.Files.FunctionStart(where.inner.Place)
	for read := t.ends[id].prior; read != nil; read = read.prior {
		if t.readsNil(read) && t.explainNilRead(read) {
			return
		}
		// What it read before it last waited for others is taken to be another matter.
		if separatesWork(read) && !read.Blocked {
			break
		}
	}
	for line := where.inner.Line; line >= start && line > 0; line-- {
		if t.explainClearing(id, source.Place{File: where.inner.File, Line: line}) {
			return
		}
	}
}

func (t *Timeline) readsNil(e *event) bool {
	kind := t.names.variables[e.Object].kind
	pointer := e.Op == op.Read && !e.idle && e.Value.Size() == 8 && e.Value&engine.Float == 0 && kind != source.Signed && kind != source.Unsigned
	return (pointer || e.Op == op.Load|op.Pointer) && e.Before == 0 && !e.site.standard
}

// explainNilRead finds the write that left nil for read, or else the one that came too late.
func (t *Timeline) explainNilRead(read *event) bool {
	var before, after *event
	for e := range t.eventsAndEnds() {
		switch {
		case e.Object != read.Object || !e.onMemory() || e.Op.ReadOnly():
		case e.Step > 0 && e.Step < read.Step:
			before = e
		case after == nil && e.Goroutine != read.Goroutine:
			after = e
		}
	}
	reader, name := t.mention(read.Goroutine), t.names.object(read.Object)
	switch {
	case before != nil && before.After == 0:
		t.sentence("Nil: " + t.mention(before.Goroutine) + " set " + name + " to nil, and " + reader + " then used it.")
		t.point(before, "wrote nil to "+name)
		t.point(read, "read that")
	case after != nil:
		t.sentence("Nil: " + reader + " used " + name + " before " + t.mention(after.Goroutine) + " had set it.")
		t.point(read, "read nil from "+name)
		t.point(after, "had yet to write it")
	default:
		return false
	}
	if v, plain := t.names.variables[read.Object]; plain && v.kind == source.Unknown {
		v.kind = source.Pointer
		t.names.variables[read.Object] = v
	}
	t.explained = true
	return true
}

// explainClearing is for a nil that was written under a lock, and so in no step of its own. It looks
// for an assignment of nil, to something on the line at, that lies on the way of another goroutine.
func (t *Timeline) explainClearing(id int32, at source.Place) bool {
	used := t.Files.Mentioned(at)
	clearings := map[*site][]source.Clearing{}
	for i := range slices.Backward(t.events) {
		e := &t.events[i]
		if e.Goroutine == id || e.Beside || e.Blocked || e.Op == op.Start || !e.site.visible() {
			continue
		}
		if _, known := clearings[e.site]; !known {
			clearings[e.site] = t.Files.Clearings(e.site.inner.Place)
		}
		for _, c := range clearings[e.site] {
			same := func(o source.Operand) bool { return o.Name == c.Name && o.Field == c.Field && o.Indexes == c.Indexes }
			if !slices.ContainsFunc(used, same) || t.stopsBefore(e, c.Place) {
				continue
			}
			t.sentence("Nil: " + t.mention(e.Goroutine) + " had passed a line that sets " + c.Text + " to nil.")
			t.list(t.Name(e.Goroutine)+": "+t.Files.Line(c.Place), c.Place)
			t.seed(e, 0)
			return true
		}
	}
	return false
}

// stopsBefore reports whether the next step after e is in the same function, and above the line at.
func (t *Timeline) stopsBefore(e *event, at source.Place) bool {
	if e.next == nil || e.next.Step == 0 && t.goroutines[e.Goroutine].Done {
		return false
	}
	start := t.Files.FunctionStart(at)
	for _, f := range e.next.site.frames {
		if f.File == at.File && t.Files.FunctionStart(placeOf(f)) == start {
			return f.Line >= e.site.inner.Line && f.Line < at.Line
		}
	}
	return false
}
