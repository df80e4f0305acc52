package mapcheck

import (
	"cmp"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/internal/search/scenario"
)

// Random calls often change nothing, or read where nothing happens. In a
// reader-and-writer scenario one goroutine makes writes that each take effect,
// and another reads, again and again, what they change.

// A writer draws the writes of such a scenario.
type writer struct {
	*drawing
	entries []pair // of the map after calls, oldest first
	calls   []scenario.Call
	changed []pair // for each of calls, its key, and the old value or else the new one
}

// readerAndWriter returns the calls before and the parallel calls of such a scenario.
func (d *drawing) readerAndWriter(fill int) (before []scenario.Call, parallel [][]scenario.Call) {
	first := linear.Pick(d.from, d.readers...)
	if linear.OneIn(d.from, 4) {
		first = linear.Pick(d.from, d.all...)
	}
	// The fewer the entries, the more each one counts in an answer about them all.
	if first.effect&readsAll != 0 && (first.returns == linear.OK || linear.OneIn(d.from, 2)) {
		fill = min(fill, 1+len(first.args)) // one entry, or two if values matter
	}
	before = d.filling(fill)
	w := &writer{drawing: d, entries: slices.Clone(d.written)}
	if fill > 0 && (first.effect&readsAll != 0 && !linear.OneIn(d.from, 4) || linear.OneIn(d.from, 4)) {
		w.move()
	} else {
		for range linear.Pick(d.from, 1, 2, 2, 2, 3) {
			w.change()
		}
	}
	parallel = [][]scenario.Call{w.readsOf(first), w.calls}
	if linear.OneIn(d.from, 6) {
		parallel = append(parallel, w.readsOf(linear.Pick(d.from, d.all...)))
	}
	return before, parallel
}

// change inserts, overwrites or removes one entry.
func (w *writer) change() {
	kind := linear.Pick(w.from, inserts, inserts, removes, removes, changes)
	if len(w.entries) == 0 || kind == inserts || !w.write(kind, w.entry(), 0) {
		w.write(inserts, len(w.entries), 0)
	}
}

// move gives a value to a second key and then takes it from the first, so that it
// is in the map throughout, but in no one place.
func (w *writer) move() {
	from, to := w.entry(), w.entry()
	value, rest := w.entries[from].value, changes
	if to == from || !w.write(changes, to, value) {
		w.write(inserts, len(w.entries), value)
		rest = removes
	}
	if linear.OneIn(w.from, 4) {
		rest ^= changes | removes
	}
	w.write(rest, from, 0)
}

// entry prefers the oldest and the newest, which are at the ends of a chain or list.
func (w *writer) entry() int {
	return linear.Pick(w.from, 0, 0, len(w.entries)-1, w.from.Intn(len(w.entries)))
}

// write adds a call that has the effect on entry i, if the map has such an
// operation. With value 0, what it writes is drawn.
func (w *writer) write(kind effect, i, value int) bool {
	ops := slices.DeleteFunc(slices.Clone(w.writers), func(op *operation) bool { return op.effect&kind == 0 || op.args == "" })
	if len(ops) == 0 {
		return false
	}
	if kind == inserts {
		w.entries = append(w.entries, pair{key: w.newKey()})
	}
	op, old := linear.Pick(w.from, ops...), w.entries[i]
	if value == 0 {
		value = w.value(old.key)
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
	w.calls = append(w.calls, scenario.Call{Op: op.name, Args: args})
	w.changed = append(w.changed, pair{old.key, cmp.Or(old.value, value)})
	w.hot = append(w.hot, old.key)
	w.entries[i].value = value
	if kind == removes {
		w.entries = slices.Delete(w.entries, i, i+1)
	}
	return true
}

// readsOf returns calls about one change, mostly the last, starting with op. Only
// a second read, the same or of another kind, can contradict the first.
func (w *writer) readsOf(op *operation) (calls []scenario.Call) {
	n := len(w.changed)
	at := w.changed[linear.Pick(w.from, n-1, n-1, n-1, w.from.Intn(n))]
	for range linear.Pick(w.from, 2, 2, 3) {
		c := w.call(op, at.key)
		if op.args == "o" {
			c.Args[0] = at.value
		}
		calls = append(calls, c)
		if op.effect&writes != 0 || linear.OneIn(w.from, 2) {
			op = linear.Pick(w.from, w.readers...)
		}
	}
	return calls
}
