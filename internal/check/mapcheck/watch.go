package mapcheck

import (
	"cmp"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/internal/search/scenario"
)

// Calls that are drawn blindly often change nothing, or look where nothing
// happens. In a watched scenario one goroutine makes writes that each take
// effect, and another asks again and again about what they change.

// An author draws the writes of a watched scenario.
type author struct {
	*drawing
	entries []pair // of the map after calls, oldest first
	calls   []scenario.Call
	changed []pair // for each of calls, its key and the value that went, or else came
}

// watched returns the calls before and the parallel calls of a watched scenario.
func (d *drawing) watched(fill int) (before []scenario.Call, parallel [][]scenario.Call) {
	first := linear.Pick(d.from, d.readers...)
	if linear.OneIn(d.from, 4) {
		first = linear.Pick(d.from, d.all...)
	}
	// The fewer the entries, the more each one counts in an answer about them all.
	if first.effect&surveys != 0 && (first.returns == linear.OK || linear.OneIn(d.from, 2)) {
		fill = min(fill, 1+len(first.args)) // one entry, or two if values matter
	}
	before = d.filling(fill)
	a := &author{drawing: d, entries: slices.Clone(d.written)}
	if fill > 0 && (first.effect&surveys != 0 && !linear.OneIn(d.from, 4) || linear.OneIn(d.from, 4)) {
		a.move()
	} else {
		for range linear.Pick(d.from, 1, 2, 2, 2, 3) {
			a.change()
		}
	}
	parallel = [][]scenario.Call{a.watch(first), a.calls}
	if linear.OneIn(d.from, 6) {
		parallel = append(parallel, a.watch(linear.Pick(d.from, d.all...)))
	}
	return before, parallel
}

// change inserts, overwrites or removes one entry.
func (a *author) change() {
	kind := linear.Pick(a.from, inserts, inserts, removes, removes, changes)
	if len(a.entries) == 0 || kind == inserts || !a.write(kind, a.entry(), 0) {
		a.write(inserts, len(a.entries), 0)
	}
}

// move gives a value to a second key and then takes it from the first, so that it
// is in the map throughout, but in no one place.
func (a *author) move() {
	from, to := a.entry(), a.entry()
	value, rest := a.entries[from].value, changes
	if to == from || !a.write(changes, to, value) {
		a.write(inserts, len(a.entries), value)
		rest = removes
	}
	if linear.OneIn(a.from, 4) {
		rest ^= changes | removes
	}
	a.write(rest, from, 0)
}

// entry prefers the oldest and the newest, which lie at the ends of what holds them.
func (a *author) entry() int {
	return linear.Pick(a.from, 0, 0, len(a.entries)-1, a.from.Intn(len(a.entries)))
}

// write adds a call that has the effect on entry i, if the map has such an
// operation. With value 0, what it writes is drawn.
func (a *author) write(kind effect, i, value int) bool {
	ops := slices.DeleteFunc(slices.Clone(a.writers), func(op *operation) bool { return op.effect&kind == 0 || op.args == "" })
	if len(ops) == 0 {
		return false
	}
	if kind == inserts {
		a.entries = append(a.entries, pair{key: a.newKey()})
	}
	op, old := linear.Pick(a.from, ops...), a.entries[i]
	if value == 0 {
		value = a.value(old.key)
	}
	args := make([]int, len(strings.Replace(op.args, "*", "kv", 1)))
	for j := range args {
		switch letter := op.arg(j); {
		case letter == 'k':
			args[j] = old.key
		case letter == 'o':
			args[j] = old.value
		case letter == 'v' || kind != removes:
			args[j] = value
		}
	}
	a.calls = append(a.calls, scenario.Call{Op: op.name, Args: args})
	a.changed, a.hot = append(a.changed, pair{old.key, cmp.Or(old.value, value)}), append(a.hot, old.key)
	if a.entries[i].value = value; kind == removes {
		a.entries = slices.Delete(a.entries, i, i+1)
	}
	return true
}

// watch returns calls about one change, mostly the last, starting with op. Only
// a second look, the same or of another kind, can contradict the first.
func (a *author) watch(op *operation) (calls []scenario.Call) {
	n := len(a.changed)
	at := a.changed[linear.Pick(a.from, n-1, n-1, n-1, a.from.Intn(n))]
	for range linear.Pick(a.from, 2, 2, 3) {
		c := a.call(op, at.key)
		if op.args == "o" {
			c.Args[0] = at.value
		}
		calls = append(calls, c)
		if op.effect&writes != 0 || linear.OneIn(a.from, 2) {
			op = linear.Pick(a.from, a.readers...)
		}
	}
	return calls
}
