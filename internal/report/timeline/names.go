package timeline

import (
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
	stem     map[int32]string
	sharing  map[string]int // how many objects have each stem
	given    map[int32]string
	numbered map[string]int
	pointers map[uint64]int
	members  map[int32]member
}

// spelling is what the source calls one object.
type spelling struct {
	own, library []string
	kind         string
	shown        bool // it is used outside the standard library
}

func (t *Timeline) collectNames() {
	type use struct {
		site    *site
		op      op.Op
		objects int
	}
	operands, spellings := map[use][]string{}, map[int32]*spelling{}
	for _, e := range slices.Concat(t.events, t.ends) {
		if e.site.framework {
			continue
		}
		u := use{e.site, op.Kind(e.Op), len(e.objects)}
		if _, known := operands[u]; !known && u.objects > 0 {
			operands[u] = t.operands(&e)
		}
		for i, object := range e.objects {
			s := spellings[object]
			if s == nil {
				s = &spelling{kind: kindOf(e.Op)}
				spellings[object] = s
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
	t.names = names{map[int32]string{}, map[string]int{}, map[int32]string{}, map[string]int{}, map[uint64]int{}, nil}
	own := map[string]bool{}
	for _, s := range spellings {
		own[s.stem()] = own[s.stem()] || s.shown
	}
	for object, s := range spellings {
		stem := s.stem()
		if own[stem] && !s.shown { // so that the user's needs no number
			stem = "inner " + stem
		}
		t.names.stem[object] = stem
		t.names.sharing[stem]++
	}
	t.names.members = t.findMembers(spellings)
}

// operands returns what the source calls the objects of a step, if it can tell.
func (t *Timeline) operands(e *event) []string {
	actor := e.site.actor
	var found []string
	switch kind := op.Kind(e.Op); kind {
	case op.Select:
		return t.Files.Cases(actor.Place)
	case op.Send, op.Receive:
		if found = t.Files.Channels(actor.Place, kind == op.Send); found == nil {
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

func (s *spelling) expressions() []string {
	if s.own == nil {
		return s.library
	}
	return s.own
}

// stem returns the first expression for the object. Where it is reached by
// several ways to one field, as from.mu and to.mu, only the field is true of all.
func (s *spelling) stem() string {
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

func (n *names) object(object int32) string {
	name, known := n.given[object]
	if known {
		return name
	}
	if name = n.stem[object]; name == "" {
		return "a nil channel" // no other step that has an object can lack one
	}
	if m, owned := n.members[object]; owned && n.sharing[name] > 1 {
		if name = n.value(op.Pointer, m.owner) + "." + m.field; n.numbered[name] > 0 {
			name += "#" + strconv.Itoa(n.numbered[name]+1)
		}
		n.numbered[n.value(op.Pointer, m.owner)+"."+m.field]++
	} else if n.sharing[name] > 1 {
		n.numbered[name]++
		name += "#" + strconv.Itoa(n.numbered[name])
	}
	n.given[object] = name
	return name
}

func (n *names) objects(objects []int32) string {
	var all []string
	for _, object := range objects {
		all = append(all, n.object(object))
	}
	return text.List(all)
}

// value writes the word of an atomic.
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
