package timeline

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/report/source"
)

// lowestAddress is less than any address of a program's memory.
const lowestAddress = 1 << 16

// variable is an object that is read or written as plain memory.
type variable struct {
	name  string // empty if the source does not tell
	kind  source.Kind
	width int // of its widest access: the compiler may read only a part of a word
}

func (e *event) plain() bool { return e.Op == op.Read || e.Op == op.Write }

// onMemory reports whether e reads or writes an atomic, or plain memory that bears on anything.
func (e *event) onMemory() bool { return op.Word(e.Op) != 0 || e.plain() && !e.idle }

// hasValue reports whether Before and After are all that e read and wrote.
func (e *event) hasValue() bool {
	return op.Word(e.Op) != 0 || e.Value != 0 && e.Value&engine.Head == 0
}

// usesMap reports whether the runtime makes the access for an operation on a map.
func (e *event) usesMap() bool {
	return strings.Contains(strings.ToLower(method(e.site.actor.callee)), "map")
}

// markIdleAccesses marks the plain accesses to memory that only one goroutine
// uses, or that none writes. They are steps only because another on their line can race.
func (t *Timeline) markIdleAccesses() {
	t.shared = t.sharedObjects()
	for _, id := range t.racing() {
		t.shared[t.ends[id].Object] = true
	}
	for i := range t.events {
		t.events[i].idle = t.events[i].plain() && !t.shared[t.events[i].Object]
	}
	for i := range t.ends {
		t.ends[i].idle = t.ends[i].plain() && !t.shared[t.ends[i].Object]
	}
}

// sharedObjects returns the objects that several goroutines use, and at least one changes.
func (t *Timeline) sharedObjects() map[int32]bool {
	first, several, changed := map[int32]int32{}, map[int32]bool{}, map[int32]bool{}
	for e := range t.eventsAndEnds() {
		for _, object := range e.touches() {
			if id, used := first[object]; !used {
				first[object] = e.Goroutine
			} else if id != e.Goroutine {
				several[object] = true
			}
			// Inside the standard library, a lock that one goroutine takes and others then only
			// read under guards what has been set up, such as the routes of a server.
			setUp := e.site.standard && onLock(e) && (reads(e) || !several[object])
			changed[object] = changed[object] || !e.Op.ReadOnly() && !setUp
		}
	}
	for object := range several {
		several[object] = changed[object]
	}
	return several
}

// findVariables names the plain memory of the trace. A step tells its line but not
// its place in the line, so the name is the one that fits most of the object's lines.
func (t *Timeline) findVariables() map[int32]variable {
	accesses, all := map[int32][]*event{}, map[int32]variable{}
	for e := range t.eventsAndEnds() {
		if !e.plain() || e.idle {
			continue
		}
		v := all[e.Object]
		v.width = max(v.width, e.Value.Size())
		if e.Value&engine.Address != 0 {
			v.kind = source.Pointer
		}
		all[e.Object] = v
		if !e.site.standard && !slices.ContainsFunc(accesses[e.Object], func(other *event) bool { return other.site == e.site }) {
			accesses[e.Object] = append(accesses[e.Object], e)
		}
	}
	for object, events := range accesses {
		v := all[object]
		o, at := t.bestOperand(events)
		v.name = o.Text
		switch {
		case at == nil:
		case slices.ContainsFunc(events, (*event).usesMap):
			v.name, v.kind = "map "+o.Text, source.Unknown
		case v.kind == source.Unknown:
			v.kind = t.Files.KindOf(at.site.actor.Place, o)
		}
		if v.kind == source.Unknown && o.Counted {
			v.kind = source.Signed
		}
		if v.kind == source.Slice && at.Op == op.Write && at.Value == 8 {
			v.name, v.kind = t.partOfSlice(object, all)+"("+v.name+")", source.Signed
		}
		all[object] = v
	}
	return all
}

// partOfSlice tells the two numbers of a slice apart, which append writes one by
// one. It writes the capacity only along with the pointer, two words before it.
func (t *Timeline) partOfSlice(object int32, all map[int32]variable) string {
	addresses := t.finding.Trace.Addresses
	for other := range all {
		if all[other].kind == source.Pointer && uintptr(addresses[other])+16 == uintptr(addresses[object]) {
			return "cap"
		}
	}
	return "len"
}

// bestOperand returns the operand that the accesses to one object have in common, and
// the access whose line it is from. A line writes few things, so writes are asked first.
func (t *Timeline) bestOperand(events []*event) (best source.Operand, at *event) {
	candidates := make([][]source.Operand, len(events))
	for i, e := range events {
		candidates[i] = t.candidates(e)
	}
	fits := func(o source.Operand) (lines int) {
		for _, others := range candidates {
			if slices.ContainsFunc(others, func(other source.Operand) bool { return other.Name == o.Name && other.Indexes == o.Indexes }) {
				lines++
			}
		}
		return lines
	}
	for _, asked := range []op.Op{op.Write, op.Read} {
		most := 0
		for i, e := range events {
			var tied []source.Operand
			for _, o := range candidates[i] {
				switch lines := fits(o); {
				case e.Op != asked:
				case lines > most:
					most, tied = lines, []source.Operand{o}
				case lines == most && tied != nil && tied[0].Text != o.Text:
					tied = append(tied, o)
				}
			}
			if len(tied) > 1 && tied[0].Appended { // an append reads its slice, but not the elements that it writes
				tied = tied[:1]
			}
			if len(tied) == 1 || len(tied) > 1 && asked == op.Write {
				best, at = tied[e.site.ordinal%len(tied)], e
			}
		}
		if at != nil {
			break
		}
	}
	return best, at
}

// candidates returns the operands of its line that an access may be to.
func (t *Timeline) candidates(e *event) []source.Operand {
	place := e.site.actor.Place
	switch {
	case e.usesMap():
		return t.Files.Maps(place)
	case e.Op == op.Read:
		return t.Files.Mentioned(place)
	}
	return t.Files.Written(place)
}

// plainValue formats what a plain access read or wrote. It is empty if that is not known.
func (n *names) plainValue(e *event, word uint64) string {
	v, size := n.variables[e.Object], e.Value.Size()
	signed := int64(word) << (64 - 8*size) >> (64 - 8*size)
	switch {
	case e.Value&engine.Head != 0 && (v.kind == source.Slice || v.kind == source.Pointer) && word == 0:
		return "nil"
	case size == 0, size < v.width, e.Value&engine.Head != 0:
		return ""
	case e.Value == 4|engine.Float:
		return strconv.FormatFloat(float64(math.Float32frombits(uint32(word))), 'g', -1, 32)
	case e.Value == 8|engine.Float:
		return strconv.FormatFloat(math.Float64frombits(word), 'g', -1, 64)
	case v.kind == source.Pointer && size == 8:
		return n.value(op.Pointer, word)
	case v.kind == source.Bool && size == 1:
		return n.value(op.Bool, word)
	case v.kind == source.Unsigned, v.kind != source.Signed && size == 1:
		return strconv.FormatUint(word, 10)
	case v.kind == source.Signed, size < 8, signed < lowestAddress:
		return strconv.FormatInt(signed, 10)
	}
	return "" // it may be an address, which differs from run to run
}

// valueOf formats the word that a step on an atomic or on plain memory read or wrote.
func (n *names) valueOf(e *event, word uint64) string {
	if e.plain() {
		return n.plainValue(e, word)
	}
	return n.value(e.Op, word)
}
