package timeline

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/report/source"
	"github.com/heddle-go/heddle/internal/text"
)

// nameWidth is how long an expression may be and still serve as a name.
const nameWidth = 22

// names calls each object what the source calls it, with a number where
// several have the same name. A pointer's value gets a number in the same way,
// and where it tells such objects apart it stands for their number: ptr#2.next.
type names struct {
	baseName map[int32]string // each object's name without a number
	sharing  map[string]int   // how many objects have each base name
	members  map[int32]member
	// variables has the plain memory. It is numbered apart, since a channel and the
	// field that holds it have one name.
	variables map[int32]variable
	numbering
}

// numbering is what has been named so far.
type numbering struct {
	given      map[int32]string // the full name of each object
	numbered   map[string]int   // how many objects have been numbered under each name
	pointers   map[uint64]int   // the number of each pointer value
	goroutines map[int32]bool
}

func (n numbering) clone() numbering {
	return numbering{maps.Clone(n.given), maps.Clone(n.numbered), maps.Clone(n.pointers), maps.Clone(n.goroutines)}
}

// sourceNames is what the source calls one object.
type sourceNames struct {
	own, library []string // its expressions in the user's code, and in libraries
	kind         string   // its name if there is no expression
	shown        bool     // it is used outside the standard library
}

func (t *Timeline) collectNames() {
	type use struct {
		site    *site
		op      op.Op
		objects int
	}
	operands, inSource := map[use][]string{}, map[int32]*sourceNames{}
	for _, e := range slices.Concat(t.events, t.ends) {
		if e.site.framework || e.plain() {
			continue
		}
		u := use{e.site, op.Kind(e.Op), len(e.objects)}
		if _, known := operands[u]; !known && u.objects > 0 {
			operands[u] = t.operands(&e)
		}
		for i, object := range e.objects {
			s := inSource[object]
			if s == nil {
				s = &sourceNames{kind: kindOf(e.Op)}
				inSource[object] = s
			}
			s.shown = s.shown || !e.site.standard
			list := &s.own
			if e.site.library() {
				list = &s.library
			}
			if found := operands[u]; len(found) == len(e.objects) && found[i] != "" && !slices.Contains(*list, found[i]) {
				*list = append(*list, found[i])
			}
		}
	}
	t.names = names{baseName: map[int32]string{}, sharing: map[string]int{}, variables: t.findVariables()}
	t.names.numbering = numbering{map[int32]string{}, map[string]int{}, map[uint64]int{}, map[int32]bool{}}
	own := map[string]bool{}
	for _, s := range inSource {
		own[s.baseName()] = own[s.baseName()] || s.shown
	}
	for object, s := range inSource {
		baseName := s.baseName()
		if own[baseName] && !s.shown { // so that the user's needs no number
			baseName = "inner " + baseName
		}
		t.names.baseName[object] = baseName
		t.names.sharing[t.names.group(object)]++
	}
	for object, v := range t.names.variables {
		if inSource[object] == nil {
			t.names.baseName[object] = text.Cut(cmp.Or(v.name, "memory"), nameWidth)
			t.names.sharing[t.names.group(object)]++
		}
	}
	t.names.members = t.findMembers(inSource)
}

// operands returns what the source calls the objects of a step, if it can tell.
func (t *Timeline) operands(e *event) []string {
	actor := e.site.actor
	var found []string
	switch kind := op.Kind(e.Op); kind {
	case op.Select:
		return t.Files.Cases(actor.Place)
	case op.Send, op.Receive:
		found = t.Files.Channels(actor.Place, kind == op.Send)
		if found == nil {
			return t.Files.Cases(actor.Place) // a select with one case is a plain operation
		}
	default:
		for _, c := range t.Files.Calls(actor.Place) {
			found = appendOperand(found, c, kind, actor.callee)
		}
	}
	if len(found) == 0 {
		return nil
	}
	return []string{found[e.site.ordinal%len(found)]}
}

// appendOperand adds the object of c, if c is the call that took a step of this kind.
func appendOperand(found []string, c source.Call, kind op.Op, callee string) []string {
	locks := kind == op.Lock || kind == op.Unlock || kind == op.RLock || kind == op.RUnlock
	switch {
	case kind == op.Close && c.Name == "close", kind == op.Len && c.Name == "len":
		return append(found, c.Pointee)
	case kind >= op.Load && kind <= op.Or && freeAtomic(c.Name, kind):
		return append(found, c.Pointee)
	case c.Name != method(callee), c.Receiver == "":
		return found
	case locks && c.Name == "Wait": // a condition's lock
		return append(found, "")
	}
	return append(found, c.Receiver)
}

// freeAtomic reports whether name is a function of sync/atomic that takes a step of this kind.
func freeAtomic(name string, kind op.Op) bool {
	verbs := [...]string{op.Load: "Load", op.Store: "Store", op.Swap: "Swap", op.CAS: "CompareAndSwap", op.Add: "Add", op.And: "And", op.Or: "Or"}
	word, ok := strings.CutPrefix(name, verbs[kind])
	return ok && slices.Contains([]string{"Int32", "Int64", "Uint32", "Uint64", "Uintptr", "Pointer"}, word)
}

// kindOf is the name for an object that the source does not name.
func kindOf(o op.Op) string {
	switch kind := op.Kind(o); {
	case kind == op.Join:
		return "task"
	case kind >= op.Load && kind <= op.Or:
		return "atomic"
	case kind >= op.Lock && kind <= op.Drain:
		return "mutex"
	case kind == op.Park, kind == op.Unpark:
		return "parker"
	case kind >= op.CondEnter && kind <= op.Broadcast:
		return "cond"
	case kind >= op.GroupAdd && kind <= op.GroupWait:
		return "waitgroup"
	case kind == op.Once:
		return "once"
	case kind >= op.Send && kind <= op.Select:
		return "channel"
	}
	return "object"
}

func (s *sourceNames) expressions() []string {
	if s.own == nil {
		return s.library
	}
	return s.own
}

// baseName returns the first expression for the object. If several end in the
// same field, as from.mu and to.mu do, it returns only the field.
func (s *sourceNames) baseName() string {
	all := s.expressions()
	if all == nil {
		return s.kind
	}
	name, field := all[0], lastField(all[0])
	if function, _, called := strings.Cut(name, "("); called && text.Width(name) > nameWidth && strings.HasSuffix(name, ")") {
		name = function + "(...)"
	}
	if text.Width(name) > nameWidth || slices.ContainsFunc(all[1:], func(other string) bool { return lastField(other) == field }) {
		name = field
	}
	return text.Cut(name, nameWidth)
}

// lastField returns an expression from its last selector on, without what is in brackets.
func lastField(expr string) string {
	var b strings.Builder
	depth := 0
	for _, r := range expr {
		if r == ')' || r == ']' {
			depth--
		}
		if depth == 0 && r == '.' {
			b.Reset()
		} else if depth == 0 {
			b.WriteRune(r)
		}
		if r == '(' || r == '[' {
			depth++
		}
	}
	return b.String()
}

// object returns an object's name. It is numbered when it is first asked for.
func (n *names) object(object int32) string {
	if name, known := n.given[object]; known {
		return name
	}
	name := n.baseName[object]
	switch {
	case object == 0:
		return "a nil channel" // the only operand that is not an object
	case name == "":
		return "memory"
	}
	if group := n.group(object); n.sharing[group] > 1 {
		m, owned := n.members[object]
		if owned {
			name = n.value(op.Pointer, m.owner) + "." + m.field
			group = name
		}
		n.numbered[group]++
		if !owned || n.numbered[group] > 1 {
			name += "#" + strconv.Itoa(n.numbered[group])
		}
	}
	n.given[object] = name
	return name
}

// group returns what the objects have in common that are told apart by numbers.
func (n *names) group(object int32) string {
	if _, plain := n.variables[object]; plain {
		return "plain " + n.baseName[object]
	}
	return n.baseName[object]
}

func (n *names) objects(objects []int32) string {
	var all []string
	for _, object := range objects {
		all = append(all, n.object(object))
	}
	return text.List(all)
}

// value formats the value of an atomic.
func (n *names) value(o op.Op, word uint64) string {
	switch op.Word(o) {
	case op.Bool:
		return strconv.FormatBool(word != 0)
	case op.Int32:
		return strconv.Itoa(int(int32(word)))
	case op.Int64:
		return strconv.FormatInt(int64(word), 10)
	case op.Pointer:
		if word == 0 {
			return "nil"
		}
		if n.pointers[word] == 0 {
			n.pointers[word] = len(n.pointers) + 1
		}
		return "ptr#" + strconv.Itoa(n.pointers[word])
	}
	return strconv.FormatUint(word, 10)
}
