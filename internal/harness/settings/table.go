package settings

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/search/seed"
)

const (
	maxWorkers = 1024
	// maxSteps keeps the longest run, three times as long, within a saved failure's limit.
	maxSteps = 300_000_000
)

type entry struct {
	name, usage string
	set         setter
}

// A setter parses and stores the text of a setting. The name is for its error.
type setter func(name, text string) error

// table returns the settings, bound to the fields of s.
func (s *Settings) table() []entry {
	return []entry{
		{"seed", "where the search starts: a `number`, or the token that a failure printed (default: fresh)", s.setSeed},
		{"runs", "most schedules for each search, as a `number`; 0 is no limit", whole(&s.Runs, 0, math.MaxInt64)},
		{"time", "most wall time for each search, as a `duration` such as 10s; 0 is no limit", duration(&s.Time)},
		{"strategy", "`name` of the strategy: " + list(search.Strategies()) + " (default auto)", oneOf(&s.Strategy, search.Strategies()...)},
		{"preemptions", "most preemptions in a schedule of dfs, as a `number` (default none)", s.setPreemptions},
		{"replay", "a saved failure's `file`, to run and nothing else", path(&s.Replay)},
		{"save", "save failures under testdata/heddle; false writes no file (default true)", boolean(&s.Save)},
		{"strict", "fail if a test is unchecked, or a check is skipped for want of heddle test (default false)", boolean(&s.Strict)},
		{"workers", "`number` of searches side by side (default: one for each core)", whole(&s.Workers, 1, maxWorkers)},
		{"shard", "this machine's part of the search, as `i/n` from 0", s.setShard},
		{"leaks", "`which` goroutines that outlive a test are a bug: auto, all or off (default auto)", oneOf(&s.Leaks, search.LeaksAuto, search.LeaksAll, search.LeaksOff)},
		{"json", "a `file` to which one line is appended for each test", path(&s.JSON)},
		{"html", "a `folder` for the pages of failures", path(&s.HTML)},
		{"steps", "`number` of steps without progress that make a livelock (default 10000000)", whole(&s.Steps, 1, maxSteps)},
		{"horizon", "under heddle test, the longest `duration` for which sleeps and timers may hold back a goroutine that is ready (default 10ms)", duration(&s.Horizon)},
		{"timing", "`what` a failure that needs such a stall of 1ms or more does: warn, fail or off (default warn, and fail if horizon is given)", oneOf(&s.Timing, search.TimingWarn, search.TimingFail, search.TimingOff)},
		{"memory", "under heddle test, `whether` plain reads and writes are watched: on or off (default on)", oneOf(&s.Memory, search.MemoryOn, search.MemoryOff)},
		{"fresh", "under heddle test, `when` each schedule gets a process of its own: auto, always or never (default auto)", oneOf(&s.Fresh, search.FreshAuto, search.FreshAlways, search.FreshNever)},
		{"faults", "under heddle test, `what` may go wrong beneath a test: off or network (default off)", oneOf(&s.Faults, NoFaults, NetworkFaults)},
	}
}

// Names lists the settings.
func Names() []string {
	var names []string
	for _, entry := range new(Settings).table() {
		names = append(names, entry.name)
	}
	return names
}

// Validate returns the error for a setting that is unknown, or cannot take text.
func Validate(name, text string) error { return new(Settings).set(name, text) }

func (s *Settings) set(name, text string) error {
	for _, entry := range s.table() {
		if entry.name == name {
			return entry.set(name, text)
		}
	}
	return checkName(name)
}

func checkName(name string) error {
	if slices.Contains(Names(), name) {
		return nil
	}
	return fmt.Errorf("unknown setting %.80q: choose from %s", name, list(Names()))
}

func list[S ~string](choices []S) string {
	last := len(choices) - 1
	var text S
	for _, choice := range choices[:last-1] {
		text += choice + ", "
	}
	return string(text + choices[last-1] + " or " + choices[last])
}

// bare drops the spaces and quotes that pasting, or a file of variables, leaves on a value.
func bare(text string) string {
	return strings.ToLower(strings.Trim(text, " \t\r\n\u00a0'\"`\u2018\u2019\u201c\u201d"))
}

func path(to *string) setter {
	return func(_, text string) error {
		*to = text
		return nil
	}
}

func oneOf[S ~string](to *S, choices ...S) setter {
	return func(name, text string) error {
		*to = S(bare(text))
		if !slices.Contains(choices, *to) {
			refusal := choiceError{what: fmt.Sprintf("unknown %s %.80q", name, text)}
			for _, choice := range choices {
				refusal.choices = append(refusal.choices, string(choice))
			}
			return refusal
		}
		return nil
	}
}

func whole[N int | int64](to *N, least, most N) setter {
	return func(name, text string) error {
		n, err := strconv.ParseInt(strings.ReplaceAll(bare(text), "_", ""), 10, 64)
		if err == nil && n >= int64(least) && n <= int64(most) {
			*to = N(n)
			return nil
		}
		if int64(most) >= math.MaxInt32 {
			return fmt.Errorf("bad %s %.80q: give a whole number, %d or more", name, text, least)
		}
		return fmt.Errorf("bad %s %.80q: give a whole number from %d to %d", name, text, least, most)
	}
}

func duration(to *time.Duration) setter {
	return func(name, text string) error {
		d, err := time.ParseDuration(bare(text))
		if err != nil || d < 0 {
			return fmt.Errorf("bad %s %.80q: give a duration that is not negative, with its unit, such as 500ms, 10s or 2m", name, text)
		}
		*to = d
		return nil
	}
}

// SeedFor returns the seed to print for a token of a test's check, counted from 1.
func SeedFor(token string, check int) string {
	if check <= 1 {
		return token
	}
	return token + "." + strconv.Itoa(check)
}

func (s *Settings) setSeed(name, text string) (err error) {
	if token, number, ok := strings.Cut(text, "."); ok {
		parsed, err := seed.Parse(token)
		if err == nil && parsed.IsToken() && whole(&s.SeedCheck, 1, math.MaxInt32)(name, number) == nil {
			s.Seed = parsed
			return nil
		}
	}
	s.Seed, err = seed.Parse(text)
	return err
}

func (s *Settings) setPreemptions(name, text string) error {
	if bare(text) == "none" {
		s.Preemptions = -1
	} else if err := whole(&s.Preemptions, 0, math.MaxInt32)(name, text); err != nil {
		return fmt.Errorf("%w, or none", err)
	}
	return nil
}

func boolean(to *bool) setter {
	return func(name, text string) (err error) {
		if *to, err = strconv.ParseBool(bare(text)); err != nil {
			return choiceError{fmt.Sprintf("bad %s %.80q", name, text), []string{"true", "false"}}
		}
		return nil
	}
}

// A choiceError is a value that is none of the few that its setting takes.
type choiceError struct {
	what    string
	choices []string
}

func (e choiceError) Error() string { return e.what + ": choose from " + list(e.choices) }

// Choices returns the values of a setting that has only a few.
func Choices(name string) []string {
	refusal, _ := errors.AsType[choiceError](Validate(name, ""))
	return refusal.choices
}

// IsSwitch reports whether the flag of a setting means true if it is given no value.
func IsSwitch(name string) bool { return slices.Contains(Choices(name), "true") }
