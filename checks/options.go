package checks

import (
	"strconv"
	"time"

	"github.com/heddle-go/heddle/internal/check/mapcheck"
	"github.com/heddle-go/heddle/internal/check/object"
	"github.com/heddle-go/heddle/internal/harness/settings"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/sched"
)

// Option changes a check. One that does not apply to the check fails the test.
type Option struct {
	name  string
	scope scope
	apply func(*config)
}

// A scope is a set of checks.
type scope uint8

const (
	forBodies scope = 1 << iota
	forMaps
	forObjects
	forCommands

	forSubjects  = forMaps | forObjects
	forScenarios = forSubjects | forCommands
	forAll       = forBodies | forScenarios
)

// config is what the options of one check have set.
type config struct {
	settings      settings.Values
	strategy      sched.Strategy
	fixed         *scenario.Scenario
	neverWaits    []string
	once          []string
	singleCallers [][]string
	invariants    []invariant
	maps          mapcheck.Config
	object        object.Config
}

// Setting gives a setting its value, as the flag -heddle.NAME=VALUE does:
//
//	checks.Setting("strategy", "dfs"), checks.Setting("preemptions", "2")
//
// The flag, and the variable HEDDLE_NAME, beat it.
func Setting(name, value string) Option {
	return Option{"Setting", forAll, func(c *config) { c.settings[name] = value }}
}

// Runs is the setting runs: the most schedules to try. With neither Runs nor
// [Time], a check ends after 10,000 schedules or 3 seconds.
func Runs(n int) Option { return Setting("runs", strconv.Itoa(n)) }

// Time is the setting time: the longest that the search may take.
func Time(d time.Duration) Option { return Setting("time", d.String()) }

// Strategy has s choose the schedules, unless a flag or a variable names another
// strategy. The seed of a failure replays it without s.
func Strategy(s sched.Strategy) Option {
	return Option{"Strategy", forAll, func(c *config) { c.strategy = s }}
}

// NeverWaits makes it a bug, of the kind blocking, for one of these operations
// to wait for another goroutine, whether on a lock or in a loop.
func NeverWaits(operations ...string) Option {
	return Option{"NeverWaits", forSubjects, func(c *config) { c.neverWaits = append(c.neverWaits, operations...) }}
}
