package checks

import (
	"testing"

	"github.com/leanovate/gopter/commands"

	"github.com/heddle-go/heddle/internal/check/command"
)

// Commands checks that the system of a gopter specification, the one that
// commands.Prop takes, is linearizable. It runs the commands in parallel under many
// schedules, and asks whether every postcondition holds in some order of them.
// Commands run in parallel only if their preconditions hold in every order.
//
// A specification has no place for a scheduler, so this needs heddle test.
func Commands(t testing.TB, spec commands.Commands, options ...Option) {
	t.Helper()
	c := begin(t, "Commands", forCommands, options)
	subject, err := command.New(spec)
	c.refuseIf(err)
	c.searchSubject(subject)
}
