package mapcheck

import (
	"cmp"
	"slices"

	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/internal/search/scenario"
)

const (
	// defaultFill is past the first resize of the maps in common use.
	defaultFill = 200
	// cheapFill entries cost about as much as the rest of a schedule. Larger maps
	// are drawn less often, so that they do not take all the time.
	cheapFill = 24
)

// A generator draws scenarios for a map. No one mix of calls finds every bug, so
// each scenario first draws a mix of its own: how full the map starts, which few
// keys are hot, which operations each goroutine has, whether values repeat.
type generator struct {
	subject  *linear.Subject
	maxFill  int
	distinct int // how many different values there are
	capacity int // how many keys a scenario may have, or 0 for any number
	// The operations, each repeated as many times as its weight.
	all, readers, writers, inserters []*operation
	filler                           *operation
	has                              map[string]*operation

	// refined adds the scenarios that the first edition did not have.
	refined    bool
	thresholds map[int]*thresholds // by variant
}

// thresholds are sizes at which an insertion takes many steps.
type thresholds struct {
	// steep has those at which it takes many more than the one before, as it does when
	// it makes or grows a table, or builds a tree.
	steep []int
	// records has those at which it takes several times as many as any before. A map's
	// own table grows there, whatever the noise of collisions.
	records []int
}

func newGenerator(subject *linear.Subject, present []*operation, d *dictionary, fill int) *generator {
	g := &generator{subject: subject, distinct: d.values.distinct(), has: map[string]*operation{}, thresholds: map[int]*thresholds{}}
	g.maxFill = min(cmp.Or(fill, defaultFill), d.keys.distinct()-spareKeys)
	weights := map[string]int{"Load": 6, "Store": 5, "Delete": 3, "LoadAndDelete": 2, "LoadOrStore": 2, "Len": 2, "Compute": 2}
	for _, op := range present {
		if other := g.has[op.meaning()]; other == nil || other.returns < op.returns {
			g.has[op.meaning()] = op
		}
		if op.inserts() && g.filler == nil {
			g.filler = op
		}
		for range max(weights[op.meaning()], 1) {
			g.all = append(g.all, op)
			if op.effect&writes == 0 {
				g.readers = append(g.readers, op)
			} else {
				g.writers = append(g.writers, op)
			}
			if op.inserts() {
				g.inserters = append(g.inserters, op)
			}
		}
	}
	if g.readers == nil {
		g.readers = g.all
	}
	return g
}

// refine turns g into the generator of today, which keeps to so many keys unless that is 0.
func (g *generator) refine(capacity int) *generator {
	g.refined = true
	if capacity > 0 {
		g.capacity, g.maxFill = capacity, min(g.maxFill, capacity)
	}
	return g
}

// A drawing is the state of one scenario while it is drawn.
type drawing struct {
	*generator
	from linear.Source

	used    int    // keys below this have been named
	hot     []int  // the keys that most calls are on
	stray   int    // one call in this many is on some other key
	pool    int    // values go from 1 to this; with 0 each is new
	values  int    // how many values have been drawn
	written []pair // every value that a key may have held
}

func (g *generator) draw(p *linear.Program, from linear.Source) scenario.Scenario {
	d := &drawing{generator: g, from: from, pool: linear.Pick(from, 0, 0, 0, 0, 2, 3), stray: linear.Pick(from, 2, 3, 5, 16)}
	sc := scenario.Scenario{Variant: from.Intn(max(g.subject.Variants, 1))}
	shape := linear.Pick(from, d.random, d.random, d.random, d.random, d.random, d.readerAndWriter, d.readerAndWriter, d.readerAndWriter, d.sameKey, d.sameKey)
	if g.refined && linear.OneIn(from, 8) {
		shape = d.crowd
	}
	sc.Before, sc.Parallel = shape(d.fill(p, sc.Variant))
	sc.After = d.after(sc.Parallel)
	if g.capacity > 0 {
		for _, calls := range slices.Concat([][]scenario.Call{sc.Before, sc.After}, sc.Parallel) {
			g.wrapKeys(calls)
		}
	}
	return sc
}

// wrapKeys wraps the keys of calls round to those that the map has room for.
func (g *generator) wrapKeys(calls []scenario.Call) {
	for i, c := range calls {
		op := g.all[slices.IndexFunc(g.all, func(op *operation) bool { return op.name == c.Op })]
		if op.args == "*" {
			calls[i].Args = c.Args[:2] // two keys might become one
		}
		if op.args != "" && op.arg(0) == 'k' {
			c.Args[0] %= g.capacity
		}
	}
}

// filling returns the calls that give an empty map n entries.
func (d *drawing) filling(n int) (calls []scenario.Call) {
	for d.used < n {
		calls = append(calls, d.insertion(d.filler, d.newKey()))
	}
	return calls
}

// random returns the calls before and the parallel calls, drawn with no regard
// to what they will do.
func (d *drawing) random(fill int) (before []scenario.Call, parallel [][]scenario.Call) {
	before = d.filling(fill)
	for range linear.Pick(d.from, 1, 1, 1, 2, 2, 2, 3, 4) {
		if d.used == 0 || linear.OneIn(d.from, 3) {
			d.hot = append(d.hot, d.newKey())
		} else {
			d.hot = append(d.hot, d.from.Intn(d.used))
		}
	}
	if linear.OneIn(d.from, 6) {
		before = append(before, d.calls(linear.Some(d.from, d.writers), 1+d.from.Intn(3))...)
	}
	return before, d.parallel()
}

// sameKey returns the calls before and the parallel calls of a scenario in which the
// goroutines do the same to one key, as when each checks and then acts.
func (d *drawing) sameKey(fill int) (before []scenario.Call, parallel [][]scenario.Call) {
	before = d.filling(fill)
	op := linear.Pick(d.from, d.writers...)
	if op.effect == inserts || op.inserts() && linear.OneIn(d.from, 2) { // the key starts absent
		d.hot = []int{d.newKey()}
	} else {
		before = append(before, d.filling(1)...)
		d.hot = []int{d.from.Intn(d.used)}
	}
	parallel = make([][]scenario.Call, linear.Pick(d.from, 2, 2, 3))
	for i := range parallel {
		for range linear.Pick(d.from, 1, 1, 2) {
			parallel[i] = append(parallel[i], d.call(op, d.hot[0]))
		}
	}
	return before, parallel
}

// crowd returns the calls before and the parallel calls of a scenario in which each goroutine
// inserts keys of its own, so that they meet only on what all keys share, such as the count.
func (d *drawing) crowd(fill int) (before []scenario.Call, parallel [][]scenario.Call) {
	before = d.filling(fill)
	parallel = make([][]scenario.Call, linear.Pick(d.from, 2, 3, 3, 4))
	for i := range parallel {
		for range linear.Pick(d.from, 1, 2, 2) {
			d.hot = append(d.hot, d.newKey())
			parallel[i] = append(parallel[i], d.insertion(d.filler, d.used-1))
		}
	}
	if size := d.has["Len"]; size != nil && linear.OneIn(d.from, 3) {
		parallel[0] = append(parallel[0], d.call(size, 0))
	}
	return before, parallel
}

// fill returns how many entries the map starts with: mostly a few, or just too
// few for some threshold, so that the parallel calls cross it.
func (d *drawing) fill(p *linear.Program, variant int) int {
	if linear.OneIn(d.from, 2) {
		known := d.thresholdsOf(p, variant)
		sizes := known.steep
		if d.refined && known.records != nil && linear.OneIn(d.from, 2) {
			sizes = known.records
		}
		i := 0
		for i+1 < len(sizes) && linear.OneIn(d.from, 2) {
			i++
		}
		if linear.OneIn(d.from, 1+sizes[i]/cheapFill) {
			return max(sizes[i]+linear.Pick(d.from, 0, 0, 0, 0, -1, -1, 1, 2), 0)
		}
	}
	return min(linear.Pick(d.from, 0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4, 5, 5, 6, 8), d.maxFill)
}

func (g *generator) thresholdsOf(p *linear.Program, variant int) *thresholds {
	if known := g.thresholds[variant]; known != nil {
		return known
	}
	d, calls := drawing{generator: g}, make([]scenario.Call, g.maxFill)
	for key := range calls {
		calls[key] = d.insertion(g.filler, key)
	}
	costs := p.Costs(variant, calls)
	var sizes, records []int
	for size := 1; size < len(costs); size++ {
		usual := slices.Min(costs[max(size-3, 0):size])
		if costs[size] >= 2*usual+2 {
			sizes = append(sizes, size)
		}
		if costs[size] > 3*slices.Max(costs[:size]) {
			records = append(records, size)
		}
	}
	// Of many, the costliest are the likeliest to be more than a collision.
	if len(sizes) > 6 {
		slices.SortStableFunc(sizes[3:], func(a, b int) int { return cmp.Compare(costs[b], costs[a]) })
		sizes = sizes[:6]
	}
	if sizes == nil {
		sizes = []int{1}
	}
	g.thresholds[variant] = &thresholds{steep: sizes, records: records}
	return g.thresholds[variant]
}

func (d *drawing) parallel() [][]scenario.Call {
	lengths := linear.Lengths(d.from)
	lists := make([][]scenario.Call, len(lengths))
	shared := linear.Some(d.from, d.all)
	// All goroutines have one mix, or one reads, or each has a mix of its own, or
	// all but one make the map grow.
	style := linear.Pick(d.from, "alike", "alike", "reader", "reader", "reader", "apart", "growth", "growth")
	for i := range slices.Backward(lists) { // writers first, so that readers know what to look for
		switch n := lengths[i]; {
		case style == "alike":
			lists[i] = d.calls(append(shared, linear.Pick(d.from, d.writers...)), n)
		case style == "reader" && i == 0:
			lists[i] = d.calls(linear.Some(d.from, d.readers), n)
		case style == "growth" && (i > 0 || linear.OneIn(d.from, 3)):
			for range n {
				lists[i] = append(lists[i], d.insertion(linear.Pick(d.from, d.inserters...), d.newKey()))
			}
		case style == "reader" || style == "apart" && i == 1:
			lists[i] = d.calls(linear.Some(d.from, d.writers), n)
		default:
			lists[i] = d.calls(linear.Some(d.from, d.all), n)
		}
	}
	return lists
}

// after reads back whatever the parallel calls may have changed or disturbed.
func (d *drawing) after(parallel [][]scenario.Call) (calls []scenario.Call) {
	if linear.OneIn(d.from, 6) { // some damage shows only at the next write
		calls = d.calls(linear.Some(d.from, d.writers), 1+d.from.Intn(3))
	}
	iterate := cmp.Or(d.has["Range"], d.has["All"])
	if linear.OneIn(d.from, 2) {
		iterate = nil
	}
	if read := cmp.Or(d.has["Load"], d.has["Contains"], d.has["LoadOrStore"], d.has["Swap"], d.has["LoadAndDelete"]); read != nil {
		made := slices.Concat(parallel...)
		for key := range d.used {
			if iterate == nil || slices.ContainsFunc(made, func(c scenario.Call) bool { return len(c.Args) > 0 && c.Args[0] == key }) {
				calls = append(calls, d.call(read, key))
			}
		}
	}
	for _, op := range []*operation{iterate, d.has["Len"]} {
		if op != nil {
			calls = append(calls, d.call(op, 0))
		}
	}
	return calls
}

func (d *drawing) calls(ops []*operation, n int) []scenario.Call {
	calls := make([]scenario.Call, 0, n)
	for len(calls) < n {
		op := linear.Pick(d.from, ops...)
		calls = append(calls, d.call(op, d.key()))
		// Only a second read can contradict the first while a write is under way.
		if op.effect&writes == 0 && linear.OneIn(d.from, 2) && len(calls) < n {
			calls = append(calls, calls[len(calls)-1])
		}
	}
	return calls
}

func (d *drawing) key() int {
	switch {
	case !linear.OneIn(d.from, d.stray):
		return linear.Pick(d.from, d.hot...)
	case linear.OneIn(d.from, 2):
		return d.newKey()
	}
	return d.from.Intn(d.used)
}

func (d *drawing) newKey() int {
	d.used++
	return d.used - 1
}

// insertion returns a call of op that is sure to leave key present, with a known
// value if it was absent.
func (d *drawing) insertion(op *operation, key int) scenario.Call {
	return scenario.Call{Op: op.name, Args: op.argsFor(key, d.value(key))}
}

func (d *drawing) call(op *operation, key int) scenario.Call {
	if op.args == "*" {
		args := []int{key, d.value(key)}
		for range linear.Pick(d.from, 1, 1, 2, 4) {
			other := d.key()
			for i := 0; i < len(args); i += 2 {
				if args[i] == other {
					other = d.newKey()
				}
			}
			args = append(args, other, d.value(other))
		}
		return scenario.Call{Op: op.name, Args: args}
	}
	args := make([]int, len(op.args))
	for i := range args {
		switch letter := op.args[i]; {
		case letter == 'k':
			args[i] = key
		case letter == 'o':
			args[i] = d.held(key)
		case letter == 'v' || !linear.OneIn(d.from, 3):
			args[i] = d.value(key)
		}
	}
	return scenario.Call{Op: op.name, Args: args}
}

// value returns a value to write to key.
func (d *drawing) value(key int) int {
	d.values++
	value := d.values
	if d.pool > 0 {
		value = 1 + d.from.Intn(d.pool)
	}
	value = d.within(value)
	d.written = append(d.written, pair{key, value})
	return value
}

// within wraps a number round to one of the distinct values of the type.
func (d *drawing) within(value int) int { return 1 + (value-1)%d.distinct }

// held returns a value that key may well hold.
func (d *drawing) held(key int) int {
	var buffer [8]int
	values := buffer[:0]
	for _, p := range d.written {
		if p.key == key {
			values = append(values, p.value)
		}
	}
	if len(values) == 0 || linear.OneIn(d.from, 8) {
		return d.within(d.values + 1) // the next to be written
	}
	return linear.Pick(d.from, values...)
}
