// Package settings reads what the user asks of a search: from flags, from
// variables, from directives and from options in the code, in that order of precedence.
package settings

import (
	"fmt"
	"maps"
	"os"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/heddle-go/heddle/internal/machine/native"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/search/seed"
)

// Values holds settings by name, as a user would type them.
type Values map[string]string

// Source is where a setting came from. A greater one beats a lesser.
type Source uint8

// The sources.
const (
	Default Source = iota
	Option
	Directive
	Variable
	Flag
)

// Settings is every setting of one search.
type Settings struct {
	Seed seed.Seed
	// SeedCheck is which check of its test a printed seed belongs to, from 1.
	SeedCheck int

	Runs        int64         // zero is no limit
	Time        time.Duration // zero is no limit
	Strategy    string
	Preemptions int // negative is no bound
	Leaks       search.Leaks
	Steps       int // zero is the engine's default
	Horizon     time.Duration
	Timing      search.Timing
	Memory      search.Memory
	Fresh       search.Fresh
	Faults      Faults

	Workers       int
	Shard, Shards int

	Replay     string
	Save       bool
	Strict     bool
	JSON, HTML string

	// Notes are sentences on settings that have no effect.
	Notes []string

	given map[string]origin
}

// Faults says what may go wrong beneath a test.
type Faults string

// The values of the setting faults.
const (
	NoFaults      Faults = "off"
	NetworkFaults Faults = "network"
)

type origin struct {
	source Source
	text   string
}

// cores is read before a test can change it.
var cores = runtime.GOMAXPROCS(0)

// Resolve returns the settings that flags, the variables and options make. Its
// error is one line, which names the setting and what it takes.
func Resolve(flags, options Values) (Settings, error) { return combine(flags, nil, options) }

func combine(flags, directives, options Values) (Settings, error) {
	s := Settings{
		Seed: seed.Fresh(), SeedCheck: 1, Strategy: "auto", Preemptions: -1, Leaks: search.LeaksAuto,
		Horizon: native.DefaultHorizon, Timing: search.TimingWarn, Memory: search.MemoryOn, Fresh: search.FreshAuto, Faults: NoFaults,
		Workers: cores, Shards: 1, Save: true, given: map[string]origin{},
	}
	for _, values := range []Values{flags, options} {
		for name := range values {
			if err := checkName(name); err != nil {
				return s, err
			}
		}
	}
	for _, entry := range s.table() {
		from := winner(entry.name, flags, directives, options)
		if from.source == Default {
			continue
		}
		s.given[entry.name] = from
		if err := entry.set(entry.name, from.text); err != nil {
			if from.source == Variable {
				err = fmt.Errorf("%s: %w", variable(entry.name), err)
			}
			return s, err
		}
	}
	if s.Given("horizon") && !s.Given("timing") {
		s.Timing = search.TimingFail
	}
	if s.Given("preemptions") && s.Preemptions >= 0 && s.Strategy != "dfs" {
		s.Notes = append(s.Notes, "The setting preemptions was ignored: it bounds only the strategy dfs.")
	}
	if s.Given("shard") {
		return s, nil
	}
	err := s.inheritShard()
	return s, err
}

func winner(name string, flags, directives, options Values) origin {
	if text, ok := flags[name]; ok {
		return origin{Flag, text}
	}
	if text := os.Getenv(variable(name)); text != "" {
		return origin{Variable, text}
	}
	if text, ok := directives[name]; ok {
		return origin{Directive, text}
	}
	if text, ok := options[name]; ok {
		return origin{Option, text}
	}
	return origin{}
}

func variable(name string) string { return "HEDDLE_" + strings.ToUpper(name) }

// Source returns where the setting with this name came from.
func (s Settings) Source(name string) Source { return s.given[name].source }

// Given reports whether anything set the setting with this name.
func (s Settings) Given(name string) bool { return s.Source(name) != Default }

// behaviour names the settings that decide whether a schedule fails.
var behaviour = []string{"leaks", "steps", "horizon", "timing", "memory", "faults"}

// Behaviour returns the settings from outside the code that a replay must repeat.
func (s Settings) Behaviour() Values { return s.external(behaviour...) }

// BehavesByDirective reports whether a directive has a say in whether a schedule fails, or where it runs.
func (s Settings) BehavesByDirective() bool {
	byDirective := func(name string) bool { return s.Source(name) == Directive }
	return slices.ContainsFunc(behaviour, byDirective) || byDirective("fresh")
}

func (s Settings) external(names ...string) Values {
	values := Values{}
	for _, name := range names {
		if from := s.given[name]; from.source > Option {
			values[name] = strings.TrimSpace(from.text)
		}
	}
	return values
}

// Scope returns the settings from outside the code that, with the seed, decide
// which schedules a search runs.
func (s Settings) Scope() Values {
	values := s.external("runs", "time", "strategy", "preemptions", "fresh")
	if s.Shards > 1 {
		values["shard"] = fmt.Sprintf("%d/%d", s.Shard, s.Shards)
	}
	return values
}

// Adopt takes over the Behaviour of an earlier search, where nothing else is given.
func (s *Settings) Adopt(earlier Values) error {
	s.given = maps.Clone(s.given) // copies of s keep theirs
	for _, name := range behaviour {
		text, ok := earlier[name]
		if !ok || s.Source(name) > Directive {
			continue
		}
		if err := s.set(name, text); err != nil {
			return err
		}
		s.given[name] = origin{Variable, text}
	}
	return nil
}
