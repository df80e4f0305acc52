package gotest

import (
	"context"
	"testing"
	"time"
)

// patched is the methods that package stdpatch adds to testing.T. They are reached
// through an interface so that this package also builds with a stock toolchain.
type patched interface {
	// HeddleInstall has selectTests change what the binary runs. Refuse is called
	// by the functions of package testing that cannot work in a controlled run.
	HeddleInstall(selectTests selector, refuse func(reason string))

	// For an ordinary T:

	// HeddleFork returns a fresh T of the same name, which reports to no one.
	HeddleFork() *testing.T
	// HeddleMatches reports whether -run and -skip select a full name.
	HeddleMatches(name string) bool
	// HeddleTook adds to the duration that is printed for the test.
	HeddleTook(time.Duration)
	// HeddleOneAtATime sets -parallel to 1.
	HeddleOneAtATime()

	// For a fresh T:

	// HeddleCall calls f with it. From then on it reports to h what the test does.
	HeddleCall(h hooks, f func(*testing.T))
	// HeddleFinished reports whether f returned, or called FailNow or SkipNow.
	HeddleFinished() bool
	// HeddleHelpers returns the names of the functions that have called Helper.
	HeddleHelpers() []string
	// HeddleCleanUp calls the functions that were given to Cleanup.
	HeddleCleanUp()
	// HeddleDone marks it as completed.
	HeddleDone()
}

// selector is called with what go test found in the package.
type selector = func(importPath string, tests *[]testing.InternalTest, fuzzTargets *[]testing.InternalFuzzTarget, examples *[]testing.InternalExample)

// hooks is what a fresh T calls. It is an alias, since package testing must
// declare the identical type.
type hooks = interface {
	// Wants reports whether the subtest with this full name is to run.
	Wants(name string) bool
	// Run, Parallel and Context take the place of the methods of T.
	Run(sub *testing.T, f func(*testing.T)) bool
	Parallel()
	Context() context.Context
	// Cleanup returns the function to register in place of f.
	Cleanup(f func()) func()
	// Escape calls f out of control, unless it reports false: the caller is
	// then out of control already, and is to do the work itself.
	Escape(f func()) bool
	// Fail is called when the test or one of its subtests fails.
	Fail()
	// Say is called with each message, and Log with each line of output.
	Say(message string)
	Log(line string)
	Attr(key, value string)
}

// patchedMain is the methods that package stdpatch adds to testing.M.
type patchedMain interface {
	// HeddleInstall has aroundTests called as Run begins, and what it returns as Run
	// ends. AskFlag gives the results of Verbose and Short.
	HeddleInstall(aroundTests func() func(status *int), askFlag func(name string, value bool) bool)
	// HeddleName renames a fresh T.
	HeddleName(t *testing.T, name string)
}

func insideMain() patchedMain { return any((*testing.M)(nil)).(patchedMain) }

// patchedFile is the method that package stdpatch adds to os.File.
type patchedFile interface {
	HeddleInstall(capturing func() bool, capture func(text string, stdout bool), mark string)
}

func inside(t *testing.T) patched { return any(t).(patched) }
