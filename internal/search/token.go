package search

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/internal/search/strategy"
)

// A token is a letter for its form, a string of bits written five to a
// character, and two characters of checksum. Numbers are in Elias gamma code.
//
//	s: a spelled-out case: its scenario, and its schedule up to where
//	   engine.Serial would do the rest
//	p: the plan of a sampled schedule, and the seed of its scenario, for a case
//	   that is too long to spell out; replaying it shrinks it again
const (
	spelled  = 's'
	planned  = 'p'
	alphabet = "0123456789abcdefghjkmnpqrstvwxyz"
)

// token is a decoded token. The calls of its scenario have no names yet.
type token struct {
	form byte
	Case
	operations []int // of Scenario.Calls, as indexes into Generated.Operations

	plan         strategy.Plan
	scenarioSeed uint64
}

func spell(c Case, operations []string) string {
	var w bitWriter
	w.flag(c.Shrunk)
	putLeak(&w, c)
	if w.flag(c.Scenario != nil) {
		s := c.Scenario
		w.number(uint64(s.Variant))
		w.number(uint64(len(s.Parallel)))
		for _, calls := range slices.Concat([][]scenario.Call{s.Before}, s.Parallel, [][]scenario.Call{s.After}) {
			w.number(uint64(len(calls)))
			for _, call := range calls {
				w.number(uint64(slices.Index(operations, call.Op)))
				putAll(&w, call.Args)
			}
		}
	}
	w.number(uint64(len(c.Schedule.Segments)))
	for _, seg := range c.Schedule.Segments {
		w.number(uint64(seg.Goroutine))
		w.number(uint64(seg.Steps))
	}
	putAll(&w, c.Schedule.Choices)
	if w.flag(c.Schedule.Data != 0) {
		w.wide(c.Schedule.Data)
	}
	return w.finish(spelled)
}

func spellPlan(p strategy.Plan, scenarioSeed uint64, c Case) string {
	var w bitWriter
	putLeak(&w, c)
	w.number(uint64(p.Kind))
	w.number(uint64(p.Length))
	w.wide(p.Seed)
	w.wide(scenarioSeed)
	return w.finish(planned)
}

// putLeak writes who leaks in c, if any does, and the length by which to know the run.
func putLeak(w *bitWriter, c Case) {
	if putAll(w, c.Leaked); len(c.Leaked) > 0 {
		w.number(uint64(c.Steps))
	}
}

func (t *token) readLeak(r *bitReader) {
	if t.Leaked = takeAll[int32](r); len(t.Leaked) > 0 {
		t.Steps = r.small()
	}
}

func decodeToken(text string) (token, error) {
	if len(text) < 4 || text[0] != spelled && text[0] != planned || strings.Trim(text[1:], alphabet) != "" {
		return token{}, errors.New("not a token")
	}
	body := text[:len(text)-2]
	if checksum(body) != text[len(body):] {
		return token{}, errors.New("mistyped or cut short")
	}
	t, r := token{form: text[0]}, bitReader{text: body[1:]}
	if t.form == planned {
		t.readLeak(&r)
		t.plan = strategy.Plan{Kind: strategy.Kind(min(r.small(), math.MaxUint8)), Length: r.small(), Seed: r.wide()}
		t.scenarioSeed = r.wide()
		r.bad = r.bad || !t.plan.Valid()
	} else {
		t.readCase(&r)
	}
	if r.bad {
		return token{}, errors.New("not a token of this version")
	}
	return t, nil
}

func (t *token) readCase(r *bitReader) {
	t.Shrunk = r.bits(1) == 1
	t.readLeak(r)
	if r.bits(1) == 1 {
		variant := r.small()
		lists := make([][]scenario.Call, r.count()+2)
		for i := range lists {
			for range r.count() {
				t.operations = append(t.operations, r.small())
				lists[i] = append(lists[i], scenario.Call{Args: takeAll[int](r)})
			}
		}
		last := len(lists) - 1
		t.Scenario = &scenario.Scenario{Variant: variant, Before: lists[0], Parallel: lists[1:last:last], After: lists[last]}
	}
	for range r.count() {
		t.Schedule.Segments = append(t.Schedule.Segments, engine.Segment{Goroutine: int32(r.small()), Steps: int32(r.small())})
	}
	t.Schedule.Choices = takeAll[int32](r)
	if r.bits(1) == 1 {
		t.Schedule.Data = r.wide()
	}
}

// name gives the calls of t's scenario their names.
func (t *token) name(operations []string) error {
	s, next := t.Scenario, 0
	for _, calls := range slices.Concat([][]scenario.Call{s.Before}, s.Parallel, [][]scenario.Call{s.After}) {
		for i := range calls {
			if t.operations[next] >= len(operations) {
				return errors.New("it calls an operation that the subject lacks")
			}
			calls[i].Op = operations[t.operations[next]]
			next++
		}
	}
	return nil
}

func checksum(body string) string {
	h := rng.Text(body)
	return string([]byte{alphabet[h&31], alphabet[h>>5&31]})
}
