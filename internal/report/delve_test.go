package report_test

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"time"
)

// pause outlasts every watchdog.
const pause = 12 * time.Second

// later is a reader that is slow to end.
type later time.Duration

func (d later) Read([]byte) (int, error) {
	time.Sleep(time.Duration(d))
	return 0, io.EOF
}

// The commands are those of docs/reports.md.
func TestDelveStepsThroughASeed(t *testing.T) {
	dlv := tool(t, "HEDDLE_TEST_DELVE")
	for _, c := range []struct {
		way                way
		test, line, report string
	}{
		// At these stops n is 1 only in the failing schedule.
		{goTest, "Linearizability", "checked_test.go:25\ncontinue", "heddle: not linearizable"},
		{heddleTest, "Assertion", "program_test.go:21", "heddle: assertion failed"},
	} {
		t.Run(c.way.name, func(t *testing.T) {
			binary := c.way.binary(t, "-gcflags=-N -l")
			cmd := c.way.command([]string{
				dlv, "exec", "--allow-non-terminal-interactive", binary, "--",
				"-test.run=^Test" + c.test + "$", "-heddle.seed=" + c.way.goldenSeed(c.test),
			}, "XDG_CONFIG_HOME="+t.TempDir(), "TERM=dumb")
			cmd.Stdin = io.MultiReader(
				strings.NewReader(fmt.Sprintf("break heddleReplay\ncontinue\nclearall\nbreak %s\ncontinue\nclearall\nprint n\n", c.line)),
				later(pause), strings.NewReader("next\nnext\ncontinue\nexit\n"))
			out, _ := run(t, cmd)
			if !strings.Contains(out, "(dlv) 1\n") || strings.Contains(out, "Command failed") || !strings.Contains(out, c.report) {
				t.Error(out)
			}
			if hooked := strings.Contains(out, "Replay: heddle test"); hooked != c.way.hooked {
				t.Errorf("the replay line is for the other way in:\n%s", out)
			}
		})
	}
}
