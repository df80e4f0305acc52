package saved

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/internal/text"
)

// Parse reads the content of the file with this name. Its error starts with the
// name and a line number.
func Parse(name string, data []byte) (Failure, error) {
	p, at := parser{seen: map[string]bool{}}, 1
	p.Case.Schedule.Edition = engine.First
	var err error
	for number, line := range text.FileLines(data) {
		if err != nil { // in the line before, which was thus not where the file was cut
			return Failure{}, fmt.Errorf("%s:%d: %w", name, at, err)
		}
		at, p.rest = number, line
		if line[0] == '#' {
			continue
		}
		final := !p.begun || p.seen["end"] || line == "end"
		if err = p.line(); err != nil && final {
			return Failure{}, fmt.Errorf("%s:%d: %w", name, at, err)
		}
	}
	if !p.seen["end"] {
		return Failure{}, fmt.Errorf(`%s:%d: the file is cut short: its last line must be "end"; restore it or delete it`, name, at)
	}
	slices.Sort(p.Case.Schedule.Sites)
	return p.Failure, nil
}

type parser struct {
	Failure
	begun bool
	seen  map[string]bool // keywords
	steps int64
	calls int

	rest string // of the line
	err  error  // the first in the line
}

func (p *parser) line() error {
	if !p.begun {
		p.begun = true
		return p.heading()
	}
	if p.seen["end"] {
		return errors.New(`there is more after "end": a file holds one failure`)
	}
	keyword := p.word()
	if !p.tryList(keyword) && !p.tryCall(keyword) {
		if p.seen[keyword] {
			return fmt.Errorf("a second line of %q", keyword)
		}
		p.readSingle(keyword)
		p.seen[keyword] = true
	}
	if p.rest != "" {
		p.fail("unexpected %.40q at the end of the line", p.rest)
	}
	return p.err
}

func (p *parser) heading() error {
	for _, want := range strings.Fields(heading) {
		if p.word() != want || p.rest == "" {
			return fmt.Errorf("not a saved failure, or cut short: the first line must be like %q", fmt.Sprint(heading, " ", Version))
		}
	}
	version := p.number(p.word(), "the format", math.MaxInt32)
	switch {
	case p.err != nil:
		return p.err
	case version > Version:
		return fmt.Errorf("format %d is newer than this Heddle, which reads up to format %d: upgrade Heddle", version, Version)
	case version == 0 || p.rest != "":
		return errors.New("no Heddle ever wrote this first line")
	}
	return nil
}

func (p *parser) readSingle(keyword string) {
	c := &p.Case
	switch keyword {
	case "package":
		p.Package = p.word()
	case "test":
		p.Test = p.word()
	case "kind":
		c.Kind = engine.Kind(p.word())
		if !slices.Contains(engine.Kinds(), c.Kind) {
			p.fail("unknown kind %.40q: it must be one of %v", c.Kind, engine.Kinds())
		}
	case "shrunk":
		c.Shrunk = p.oneOf(keyword, "true", "false") == 0
	case "edition":
		c.Schedule.Edition = engine.First + engine.Edition(p.oneOf(keyword, "1", "2"))
	case "races":
		c.Schedule.Races = engine.Races(p.oneOf(keyword, raceWords...))
	case "fresh":
		c.Schedule.Fresh = p.oneOf(keyword, "true", "false") == 0
	case "stalls":
		c.Schedule.Stalls = engine.Stalls(p.oneOf(keyword, stallWords...))
	case "hurried":
		c.Schedule.Hurried = p.oneOf(keyword, "true", "false") == 0
	case "lingers":
		c.Schedule.Lingers = p.oneOf(keyword, "true", "false") == 0
	case "variant":
		p.scenario().Variant = p.number(p.word(), "the variant", math.MaxInt)
	case "goroutines":
		p.scenario().Parallel = make([][]scenario.Call, p.number(p.word(), "the number of goroutines", MaxCallers))
	case "steps":
		c.Steps = p.number(p.word(), "the number of steps", MaxSteps)
	case "random":
		text := p.word()
		var err error
		if c.Schedule.Data, err = strconv.ParseUint(text, 10, 64); err != nil {
			p.fail("random must be a number from 0 to 2^64-1, not %.40q", text)
		}
	case "end":
		for _, needed := range []string{"test", "kind", "steps"} {
			if !p.seen[needed] {
				p.fail("the file has no line of %q", needed)
			}
		}
	default:
		p.fail("unknown keyword %.40q", keyword)
	}
}

func (p *parser) tryList(keyword string) bool {
	c := &p.Case
	switch keyword {
	case "setting":
		if p.Settings == nil {
			p.Settings = map[string]string{}
		}
		name := p.word()
		p.Settings[name] = p.word()
	case "leaked":
		for p.more() {
			c.Leaked = append(c.Leaked, p.goroutine(p.word()))
		}
	case "sites":
		for p.more() {
			c.Schedule.Sites = append(c.Schedule.Sites, engine.Site(p.number(p.word(), "a site", 1<<engine.SiteBits-1)))
		}
	case "choices":
		for p.more() {
			c.Schedule.Choices = append(c.Schedule.Choices, int32(p.number(p.word(), "a choice", math.MaxInt32)))
		}
	case "schedule":
		for p.more() {
			goroutine, steps, _ := strings.Cut(p.word(), ":")
			segment := engine.Segment{Goroutine: p.goroutine(goroutine), Steps: int32(p.number(steps, "the n of g:n", MaxSteps))}
			p.steps += int64(segment.Steps)
			if p.steps > MaxSteps {
				p.fail("the schedule is longer than the limit of %d steps", MaxSteps)
			}
			c.Schedule.Segments = append(c.Schedule.Segments, segment)
		}
	default:
		return false
	}
	return true
}

func (p *parser) tryCall(keyword string) bool {
	var calls *[]scenario.Call
	switch keyword {
	case "before":
		calls = &p.scenario().Before
	case "after":
		calls = &p.scenario().After
	case "parallel":
		lists, g := p.scenario().Parallel, int(p.goroutine(p.word()))
		if g < 1 || g > len(lists) {
			p.fail(`goroutine %d is not among the %d that a line of "goroutines" has announced`, g, len(lists))
			return true
		}
		calls = &lists[g-1]
	default:
		return false
	}
	p.calls++
	if p.calls > MaxCalls {
		p.fail("the scenario is longer than the limit of %d calls", MaxCalls)
	}
	call := scenario.Call{Op: p.word()}
	for p.more() {
		call.Args = append(call.Args, p.number(p.word(), "an argument", math.MaxInt))
	}
	*calls = append(*calls, call)
	return true
}

func (p *parser) scenario() *scenario.Scenario {
	if p.Case.Scenario == nil {
		p.Case.Scenario = new(scenario.Scenario)
	}
	return p.Case.Scenario
}

func (p *parser) more() bool { return p.rest != "" && p.err == nil }

func (p *parser) fail(format string, args ...any) {
	p.err = cmp.Or(p.err, fmt.Errorf(format, args...))
}

// word takes the next word of the line, which may be quoted as in Go.
func (p *parser) word() string {
	text := p.rest
	if text == "" {
		p.fail("the line ends too soon")
		return ""
	}
	size := len(text)
	if text[0] == '"' {
		quoted, err := strconv.QuotedPrefix(text)
		if err != nil {
			p.fail("bad quotes in %.40q", text)
			return ""
		}
		size = len(quoted)
		text, _ = strconv.Unquote(quoted) // QuotedPrefix has checked it
	} else if end := strings.IndexFunc(text, unicode.IsSpace); end >= 0 {
		size, text = end, text[:end]
	}
	p.rest = strings.TrimLeftFunc(p.rest[size:], unicode.IsSpace)
	return text
}

// oneOf takes the next word, and returns its index among choices.
func (p *parser) oneOf(keyword string, choices ...string) int {
	text := p.word()
	i := slices.Index(choices, text)
	if i < 0 {
		p.fail("%s must be %s, not %.40q", keyword, strings.Join(choices, " or "), text)
	}
	return max(i, 0)
}

func (p *parser) goroutine(text string) int32 {
	return int32(p.number(text, "a goroutine", MaxGoroutines))
}

func (p *parser) number(text, what string, limit int) int {
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 || n > limit {
		p.fail("%s must be a number from 0 to the limit of %d, not %.40q", what, limit, text)
		return 0
	}
	return n
}
