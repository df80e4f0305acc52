package mapcheck

import (
	"cmp"
	"fmt"
	"maps"
	"math/bits"
	"reflect"
	"slices"
	"strings"
)

// A choice is what becomes of each method of a map.
//
// A method is standard if it has the name and the signature of an operation. Any other
// whose name suggests an operation is checked in the shape that a probe bears out, and
// left out if there is none. So is a standard one, with one exception: what sync.Map's
// methods mean is common knowledge, so one that has no other known meaning is simply wrong.
type choice struct {
	// standard holds the standard methods. Seeds and fuzz inputs of the first edition,
	// which knew no others, count through these.
	standard []*operation
	// checked holds the methods that scenarios call, with the standard ones first.
	checked []*operation
	// capacity is the most entries that the map holds, or 0.
	capacity int
	notes    []string
}

// A candidate is a method, and what it could be: the likeliest first.
type candidate struct {
	reflect.Method
	meanings []*operation
	readings []*operation
	standard *operation // nil unless it is
	given    bool       // the user has said what it means
}

// choose makes the choice, on one machine if it can. A method that blocks outside the
// scheduler takes its machine with it, and the probes then start again without it.
func (cfg *Config) choose(d *dictionary) (*choice, error) {
	stuck := map[string]bool{}
	for cfg.New != nil {
		p := &prober{dictionary: d, newMap: cfg.New, machine: cfg.Machine(), stuck: maps.Clone(stuck)}
		var c *choice
		var err error
		if p.machine.Supervise(func() { c, err = cfg.chooseBy(p) }) == nil {
			return c, err
		}
		if stuck[p.calling] {
			break
		}
		stuck[p.calling] = true
	}
	return cfg.chooseBy(&prober{dictionary: d, stuck: stuck})
}

// chooseBy takes the standard methods at their word if p has no machine.
func (cfg *Config) chooseBy(p *prober) (*choice, error) {
	c := new(choice)
	candidates, unknown, err := cfg.candidates(p.dictionary, c)
	if err != nil {
		return nil, err
	}
	var readings []*operation
	for _, m := range candidates {
		readings = append(readings, m.readings...)
	}
	probing := p.machine != nil && p.findBasis(readings)
	var ignored []string
	for _, m := range candidates {
		if m.standard != nil {
			c.standard = append(c.standard, m.standard)
		}
		op := m.standard
		if probing {
			op = p.choose(m.readings)
		}
		if op = c.settle(m, op, p, reflect.ValueOf(cfg.Sample)); op == nil {
			continue
		}
		c.checked = append(c.checked, op)
		if op.shape != nil && op.shape.ignoresResult() {
			ignored = append(ignored, op.name)
		}
	}
	if ignored != nil {
		c.note("These methods return more than what the map held, and that was not compared: %s.", strings.Join(ignored, ", "))
	}
	if unknown != nil {
		c.note("These methods are none that checks.Map knows, and were not checked: %s.", strings.Join(unknown, ", "))
	}
	if err := c.enough(cfg.Sample); err != nil {
		return nil, err
	}
	if probing && p.writer.shape != nil {
		err = c.bound(p)
	}
	return c, err
}

func (c *choice) note(format string, args ...any) {
	c.notes = append(c.notes, fmt.Sprintf(format, args...))
}

// candidates returns the methods that could be operations, in the order of the operations with
// the standard ones first, and the names that suggest nothing. It notes the other methods in c.
func (cfg *Config) candidates(d *dictionary, c *choice) (all []*candidate, unknown []string, err error) {
	instance := reflect.ValueOf(cfg.Sample)
	for method := range instance.Type().Methods() {
		m := &candidate{Method: method, meanings: cfg.meaningsOf(method.Name)}
		_, m.given = cfg.Meanings[m.Name]
		if slices.Contains(cfg.Without, m.Name) {
			continue
		}
		if m.meanings == nil {
			unknown = append(unknown, m.Name)
			continue
		}
		if d.keys == nil {
			continue
		}
		m.findReadings(instance, d)
		switch meaning := m.meanings[0]; {
		case m.readings == nil && m.given:
			return nil, nil, fmt.Errorf("checks.MethodAs: %s is a %v, which cannot stand for %s, a %s",
				m.Name, instance.Method(m.Index).Type(), meaning.name, pattern(meaning.name))
		case m.readings == nil:
			c.note("%s was not checked: it is not a %s, nor of another usual shape.", m.Name, pattern(meaning.name))
		case strings.Contains(meaning.args, "o") && !d.values.comparable():
			c.note("%s was not checked: these values cannot be compared.", m.Name)
		default:
			all = append(all, m)
		}
	}
	slices.SortStableFunc(all, func(a, b *candidate) int { return cmp.Compare(a.rank(), b.rank()) })
	return all, unknown, nil
}

func (cfg *Config) meaningsOf(name string) []*operation {
	if meaning, given := cfg.Meanings[name]; given {
		return []*operation{named(meaning)}
	}
	return meaningsOf(name)
}

func (m *candidate) rank() int {
	rank := slices.IndexFunc(operations, func(op operation) bool { return op.name == m.meanings[0].name })
	if m.standard == nil {
		rank += len(operations)
	}
	return rank
}

// findReadings puts those first that show the most.
func (m *candidate) findReadings(instance reflect.Value, d *dictionary) {
	for _, meaning := range m.meanings {
		m.readings = append(m.readings, d.readings(instance, m.Method, meaning)...)
	}
	shown := func(op *operation) int { return bits.OnesCount(uint(op.returns)) }
	slices.SortStableFunc(m.readings, func(a, b *operation) int { return cmp.Compare(shown(b), shown(a)) })

	meaning := m.meanings[0]
	if m.Name != meaning.name || !d.methods[m.Name].fits(instance.Interface()) {
		return
	}
	standard := *meaning
	standard.do = d.methods[m.Name].do
	m.standard = &standard
	// The standard signature promises the whole result, and how often a function is called.
	m.readings = slices.DeleteFunc(m.readings, func(op *operation) bool {
		return !op.showsAllOf(meaning) || meaning.ofSync && !m.given || op.shape.isStandard(meaning)
	})
	m.readings = slices.Insert(m.readings, 0, m.standard)
}

// showsAllOf reports whether op, a reading of the standard signature of meaning, uses every result.
func (op *operation) showsAllOf(meaning *operation) bool {
	return op.returns == meaning.returns && (meaning.args == "kf" || !op.shape.ignoresResult())
}

// isStandard reports whether s reads the standard signature of meaning in the standard way.
func (s *shape) isStandard(meaning *operation) bool {
	keeps := !s.keep.IsValid() || s.keep.Bool()
	return keeps && !s.inverted && s.actual == (meaning.effect == inserts)
}

// settle returns what m is checked as, given the reading that it bore out, if any. If that is
// nothing, it notes why.
func (c *choice) settle(m *candidate, borneOut *operation, p *prober, instance reflect.Value) *operation {
	switch {
	case borneOut != nil:
		return borneOut
	case m.given:
		return m.readings[0]
	case p.stuck[m.Name] && m.standard != nil:
		return m.standard
	case p.stuck[m.Name]:
		c.note("%s was not checked: in one goroutine it panics, or does not return.", m.Name)
		return nil
	}
	if other := m.otherMeaning(p, instance); other != nil {
		c.note("%s was not checked: it does not mean what sync.Map's does. checks.MethodAs(%[1]q, %q) checks it as what it seems to be.", m.Name, other.like)
		return nil
	}
	if m.standard != nil && m.standard.ofSync {
		return m.standard
	}
	c.note("%s was not checked: in one goroutine it does not behave as %s does. If it should, checks.MethodAs(%[1]q, %[2]q) shows the difference.",
		m.Name, m.meanings[0].name)
	return nil
}

// otherMeaning returns what else a standard method of sync.Map is known to mean, if it bears
// that out: the same with its bool or its value read differently, or for Swap, Replace.
func (m *candidate) otherMeaning(p *prober, instance reflect.Value) *operation {
	if m.standard == nil || !m.standard.ofSync {
		return nil
	}
	others := p.dictionary.readings(instance, m.Method, m.meanings[0])
	if m.Name == "Swap" {
		others = append(others, p.dictionary.readings(instance, m.Method, named("Replace"))...)
	}
	return p.choose(slices.DeleteFunc(others, func(op *operation) bool { return !op.showsAllOf(m.standard) }))
}

// enough returns an error unless the checked methods can fill the map and look at it.
func (c *choice) enough(sample any) error {
	var problem string
	switch {
	case !slices.ContainsFunc(c.checked, (*operation).inserts):
		problem = "has no method that adds an entry, such as Store or Set, whose meaning another method confirms. " +
			"Return a pointer if that has the methods, say which is which with checks.MethodAs, or for what is not a map use checks.Object"
	case !slices.ContainsFunc(c.checked, func(op *operation) bool { return op.returns != 0 }):
		problem = "has no method that returns anything, such as Load, so no result could be wrong"
	default:
		return nil
	}
	return fmt.Errorf("%T %s", sample, strings.Join(slices.Concat([]string{problem + "."}, c.notes), "\n"))
}

// bound finds the capacity of a cache.
func (c *choice) bound(p *prober) (err error) {
	c.capacity, err = p.capacity()
	if c.capacity > 0 {
		c.note("The map holds at most %d entries, so no scenario had more keys, and eviction was not checked. checks.Object checks that.", c.capacity)
	}
	return err
}

// validate returns an error if an option names something that is not there.
func (cfg *Config) validate() error {
	var methods []string
	for method := range reflect.TypeOf(cfg.Sample).Methods() {
		methods = append(methods, method.Name)
	}
	missing := func(option, name string) error {
		return fmt.Errorf("checks.%s: %T has no method %.40q; it has %s", option, cfg.Sample, name, cmp.Or(strings.Join(methods, ", "), "none"))
	}
	for _, name := range cfg.Without {
		if !slices.Contains(methods, name) {
			return missing("Without", name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(cfg.Meanings)) {
		if !slices.Contains(methods, name) {
			return missing("MethodAs", name)
		}
		switch meaning := cfg.Meanings[name]; {
		case named(meaning) == nil:
			return fmt.Errorf("checks.MethodAs: %.40q is not an operation of a map; those are %s", meaning, operationNames())
		case name != meaning && (meaning == "Merge" || meaning == "StoreAll"):
			return fmt.Errorf("checks.MethodAs: no other method can stand for %s: wrap the map to give it that name", meaning)
		}
	}
	return nil
}
