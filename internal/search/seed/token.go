package seed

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
//	s: an explicit case: its scenario, and its schedule up to where
//	   engine.Serial would do the rest
//	p: the plan of a sampled schedule, and the seed of its scenario, for a case
//	   that is too long to write out; replaying it shrinks it again
//	t, q: the same two, with the schedule's rules at the end
const (
	explicit, explicitWithRules = 's', 't'
	planned, plannedWithRules   = 'p', 'q'

	forms    = "stpq"
	alphabet = "0123456789abcdefghjkmnpqrstvwxyz"
)

// Case is one run, written out so that it depends on no strategy.
type Case struct {
	Scenario *scenario.Scenario // nil unless the program is Generated
	Schedule engine.Schedule
	// Kind is how it failed, and Steps how long it was. A run that can follow
	// Schedule and has that many steps fits the case; zero Steps fit any run.
	Kind  engine.Kind
	Steps int
	// Leaked lists, for a leak, the goroutines that end in other schedules.
	Leaked []int32
	// Shrunk is true if the case is to be reported as it is.
	Shrunk bool
}

// Fits reports whether r, which was to follow c, is the run that c describes.
func (c Case) Fits(r *engine.Run) bool { return !r.Diverged && (c.Steps == 0 || c.Steps == r.Steps) }

// Token is a decoded token. The calls of its scenario have no names yet.
type Token struct {
	Case
	operations []int // of Scenario.Calls, as indexes into the subject's operations

	Planned      bool // it has a plan and the seed of a scenario, and no schedule
	Plan         strategy.Plan
	ScenarioSeed uint64
}

// Encode returns the token of c, whose calls are among operations.
func Encode(c Case, operations []string) string {
	var w bitWriter
	w.flag(c.Shrunk)
	putLeak(&w, c)
	if w.flag(c.Scenario != nil) {
		s := c.Scenario
		w.number(uint64(s.Variant))
		w.number(uint64(len(s.Parallel)))
		for _, calls := range s.Lists() {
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
	if putRules(&w, c.Schedule.Rules) {
		return w.finish(explicitWithRules)
	}
	return w.finish(explicit)
}

// EncodePlan returns the token of the run that p gives. Of c it keeps only the rules, and who leaks.
func EncodePlan(p strategy.Plan, scenarioSeed uint64, c Case) string {
	var w bitWriter
	putLeak(&w, c)
	w.number(uint64(p.Kind))
	w.number(uint64(p.Length))
	w.wide(p.Seed)
	w.wide(scenarioSeed)
	if p.Kind == strategy.Ambush {
		w.bits(uint64(p.Target), engine.CodeBits)
	}
	if putRules(&w, c.Schedule.Rules) {
		return w.finish(plannedWithRules)
	}
	return w.finish(planned)
}

// putLeak writes who leaks in c, if any does, and the length by which to know the run.
func putLeak(w *bitWriter, c Case) {
	putAll(w, c.Leaked)
	if len(c.Leaked) > 0 {
		w.number(uint64(c.Steps))
	}
}

func (t *Token) readLeak(r *bitReader) {
	t.Leaked = takeAll[int32](r)
	if len(t.Leaked) > 0 {
		t.Steps = r.number()
	}
}

func Decode(text string) (Token, error) {
	if len(text) < 4 || !strings.Contains(forms, text[:1]) || strings.Trim(text[1:], alphabet) != "" {
		return Token{}, errors.New("not a token")
	}
	body := text[:len(text)-2]
	if checksum(body) != text[len(body):] {
		return Token{}, errors.New("mistyped or cut short")
	}
	t := Token{Planned: text[0] == planned || text[0] == plannedWithRules}
	r := bitReader{text: body[1:]}
	if t.Planned {
		t.readLeak(&r)
		t.Plan = strategy.Plan{Kind: strategy.Kind(min(r.number(), math.MaxUint8)), Length: r.number(), Seed: r.wide()}
		t.ScenarioSeed = r.wide()
		if t.Plan.Kind == strategy.Ambush {
			t.Plan.Target = engine.Code(r.bits(engine.CodeBits))
		}
		r.bad = r.bad || !t.Plan.Valid()
	} else {
		t.readCase(&r)
	}
	t.Schedule.Edition = engine.First
	if text[0] == explicitWithRules || text[0] == plannedWithRules {
		t.Schedule.Rules = takeRules(&r)
	}
	if r.bad {
		return Token{}, errors.New("not a token of this version")
	}
	return t, nil
}

func (t *Token) readCase(r *bitReader) {
	t.Shrunk = r.bits(1) == 1
	t.readLeak(r)
	if r.bits(1) == 1 {
		variant := r.number()
		lists := make([][]scenario.Call, r.count()+2)
		for i := range lists {
			for range r.count() {
				t.operations = append(t.operations, r.number())
				lists[i] = append(lists[i], scenario.Call{Args: takeAll[int](r)})
			}
		}
		last := len(lists) - 1
		t.Scenario = &scenario.Scenario{Variant: variant, Before: lists[0], Parallel: lists[1:last:last], After: lists[last]}
	}
	for range r.count() {
		t.Schedule.Segments = append(t.Schedule.Segments, engine.Segment{Goroutine: int32(r.number()), Steps: int32(r.number())})
	}
	t.Schedule.Choices = takeAll[int32](r)
	if r.bits(1) == 1 {
		t.Schedule.Data = r.wide()
	}
}

// Name gives the calls of t's scenario their names.
func (t *Token) Name(operations []string) error {
	next := 0
	for _, calls := range t.Scenario.Lists() {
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
