package gotest

import (
	"io"
	"slices"
	"strings"
	"testing"
)

// exampleTest returns a test that fails unless an Example function prints what
// its comment says.
func exampleTest(example testing.InternalExample) func(*testing.T) {
	return func(t *testing.T) {
		example.F()
		printed := running.log.text(result)
		if sameOutput(printed, example.Output, example.Unordered) {
			return
		}
		root := running.root
		root.Say("got:\n" + printed + "\nwant:\n" + example.Output)
		_, _ = io.WriteString(t.Output(), root.message)
		t.Fail()
		// The example has returned, so the failure is put at its first line.
		root.failure.Stack = entryOf(example.F)
		running.run.Relocate(root.failure.Stack)
	}
}

// sameOutput compares as go test does.
func sameOutput(got, want string, unordered bool) bool {
	lines := func(text string) []string {
		all := strings.Split(strings.TrimSpace(text), "\n")
		if unordered {
			slices.Sort(all)
		}
		return all
	}
	return slices.Equal(lines(got), lines(want))
}
