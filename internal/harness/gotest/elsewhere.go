package gotest

import (
	"errors"
	"reflect"
	"runtime"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/machine/fresh"
	"github.com/heddle-go/heddle/internal/machine/native"
	"github.com/heddle-go/heddle/sched"
)

// An order asks a new process for one schedule of a program.
type order struct {
	test     string
	members  []string
	focus    string
	excluded map[string]bool
	before   []string // tests to run first

	config     engine.Config
	options    native.Options
	pretended  flagValues
	processors int
	surveying  bool // the reply is to have the tree of subtests
	recorded   bool // the schedule is to be told as it goes
}

// A reply is what that process saw. The engine.Run follows it, and the strategy if that has state.
type reply struct {
	log         string
	firstFailed string
	asked       flagValues
	coverage    []uint32
	root        *node
}

// progress is a process's question whether to cut its run short.
type progress struct {
	steps, renewedAt  int
	unscripted, quiet bool
}

// A schedulePart replaces a recorded schedule from so many segments and choices on.
type schedulePart struct {
	segments, choices int
	engine.Schedule
}

func hasState(s sched.Strategy) bool { return reflect.ValueOf(s).Kind() == reflect.Pointer }

// SetAfterOthers implements search.Portable.
func (p *program) SetAfterOthers(on bool) {
	p.before = nil
	if on {
		p.before = p.earlierTests()
	}
}

// earlierTests returns the other tests that have run in this process.
func (t test) earlierTests() []string {
	return slices.DeleteFunc(slices.Clone(t.ran), func(name string) bool { return name == t.name || slices.Contains(t.members, name) })
}

// RunElsewhere implements search.Portable.
func (p *program) RunElsewhere(r *engine.Run) {
	p.schedule = schedule{run: r, reply: new(reply)}
	source := p.others.source()
	if source == nil {
		r.Abandon(engine.Abandoned{Reason: "the schedule needs a process of its own, and the set-up of one cannot be controlled: " + p.others.why.Error()})
		return
	}
	source.Patience = patience + 10*(p.others.setUpTook+p.allowed.surveyTook)
	l := &listener{run: r, config: r.Config(), recorded: r.Config().Script.Clone()}
	o := order{
		test: p.name, members: p.members, focus: p.focus, excluded: p.excluded, before: p.before, config: l.config,
		options: p.machine.Options(), pretended: p.flags.pretended, processors: runtime.GOMAXPROCS(0), surveying: p.metered,
	}
	text, err := l.ask(source, o)
	died, isDeath := errors.AsType[*fresh.DiedError](err)
	switch {
	case isDeath:
		o.recorded, o.surveying = true, false
		_, _ = l.ask(source, o) // only to learn the schedule
		r.Die(l.recorded, deathMessage(died))
		p.reply.log = died.Output
	case err != nil:
		r.Abandon(engine.Abandoned{Reason: err.Error()})
	default:
		d := fresh.NewDecoder(text, r)
		fresh.Take(d, p.reply)
		fresh.Take(d, r)
		if hasState(l.config.Strategy) {
			fresh.Take(d, l.config.Strategy)
		}
		p.flags.learn(p.reply.asked)
		fresh.AddCoverage(p.reply.coverage)
	}
}

// deathMessage adds to how a process ended the line in which the runtime says why.
func deathMessage(died *fresh.DiedError) string {
	for line := range strings.Lines(died.Output) {
		if strings.HasPrefix(line, "fatal error: ") || strings.HasPrefix(line, "panic: ") || strings.HasPrefix(line, "SIG") {
			return died.Error() + ": " + strings.TrimSpace(line)
		}
	}
	return died.Error()
}

// A listener stands for the search while another process runs its schedule.
type listener struct {
	run      *engine.Run
	config   engine.Config
	recorded engine.Schedule
}

func (l *listener) ask(source *fresh.Source, o order) ([]byte, error) {
	e := fresh.NewEncoder(l.run)
	fresh.Put(e, &o)
	return source.Ask(e.Text(), l)
}

// Question answers with any text if the run has expired.
func (l *listener) Question(text []byte) []byte {
	var at progress
	fresh.Take(fresh.NewDecoder(text, l.run), &at)
	l.run.Steps, l.run.Unscripted = at.steps, at.unscripted
	l.run.RenewedAt = at.renewedAt
	if l.config.Expired != nil && l.config.Expired(at.quiet) {
		return []byte("expired")
	}
	return nil
}

func (l *listener) Note(text []byte) {
	var part schedulePart
	fresh.Take(fresh.NewDecoder(text, l.run), &part)
	so := &l.recorded
	so.Rules = part.Rules
	so.Segments = append(so.Segments[:part.segments], part.Segments...)
	so.Choices = append(so.Choices[:part.choices], part.Choices...)
}
