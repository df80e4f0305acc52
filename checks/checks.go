// Package checks is what a test calls to search for a concurrency bug. [Map]
// checks a concurrent map, [Object] any type, [Commands] a gopter specification,
// and [Explore] any test body. Each runs the code under many schedules, shrinks the
// first that fails, and prints it with a command that replays it.
//
// Under go test the code must be written on package sched, and use the
// scheduler that it is given. Under heddle test it may be any Go code, and the
// scheduler is nil. Code that makes no scheduling point is never passed: its
// test fails as unchecked, with the reason.
//
// Given the *testing.F of a fuzz test, a check is a target for go test -fuzz,
// whose inputs choose both the scenario and the schedule.
//
// A check fails its test, and lets it go on, unless the verdict is complete or
// incomplete. Importing the package gives the test binary the flags
// -heddle.seed, -heddle.runs and the other settings.
package checks

import (
	"cmp"
	"fmt"
	"reflect"
	"runtime"
	"testing"

	"github.com/heddle-go/heddle/internal/check/fuzz"
	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/harness/gotest"
	"github.com/heddle-go/heddle/internal/harness/settings"
	"github.com/heddle-go/heddle/internal/report/source"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/sched"
)

func init() { settings.Register() }

// A check is one call of Map, Object, Commands or Explore, with its options applied.
type check struct {
	config
	t       testing.TB
	name    string // of the function that was called
	caller  source.Place
	sampled reflect.Type // of the subject
}

// begin starts a check, which takes the options that are in scope.
func begin(t testing.TB, name string, takes scope, options []Option) *check {
	t.Helper()
	gotest.TakeOver()
	c := &check{config: config{settings: settings.Values{}}, t: t, name: name}
	_, c.caller.File, c.caller.Line, _ = runtime.Caller(2)
	for _, option := range options {
		if option.apply == nil {
			continue
		}
		if option.scope&takes == 0 {
			c.refuse("checks." + option.name + " is not one of its options")
		}
		option.apply(&c.config)
	}
	return c
}

// refuse ends the test over a mistake in how the check was called.
func (c *check) refuse(why string) {
	c.t.Helper()
	c.t.Fatalf("heddle: checks.%s: %s", c.name, why)
}

// refuseIf is refuse for an error, which may be nil.
func (c *check) refuseIf(err error) {
	c.t.Helper()
	if err != nil {
		c.refuse(err.Error())
	}
}

// sample returns an instance of the subject, and ends the test if build cannot make one.
func sample[T any](c *check, build func(sched.Scheduler) T) any {
	c.t.Helper()
	if build == nil {
		c.refuse("the constructor is nil")
	}
	instance, err := linear.Sample(func(s sched.Scheduler, _ int) any { return build(s) }, harness.NewMachine())
	c.refuseIf(err)
	c.sampled = reflect.TypeOf(instance)
	return instance
}

// searchSubject searches the fixed scenario, or else generated ones.
func (c *check) searchSubject(subject *linear.Subject) {
	c.t.Helper()
	c.refuseIf(c.applyRules(subject))
	fallback := subject.Test
	subject.Test = func(variant int) string { return cmp.Or(c.opening(), fallback(variant)) }
	machine := harness.NewMachine()
	program := linear.New(subject, machine)
	if c.fixed != nil {
		c.refuseIf(program.Use(*c.fixed))
	}
	if o := c.search(machine, program); !o.Skipped && o.Result.Verdict() == search.Incomplete && c.fixed == nil {
		for _, note := range program.Notes() {
			fmt.Fprintln(c.t.Output(), "Note:", note)
		}
	}
}

func (c *check) search(machine engine.Machine, program search.Program) *harness.Outcome {
	c.t.Helper()
	cfg := search.Config{Fixed: c.fixed, Custom: c.strategy, NeedPoints: true}
	job := harness.Check{Machine: machine, Program: program, Config: cfg}
	if p, ok := program.(*linear.Program); ok {
		job.Caveats = p.Caveats
	}
	if f, ok := c.t.(*testing.F); ok {
		return fuzz.Target(f, job, c.settings)
	}
	return harness.Test(c.t, job, c.settings)
}
