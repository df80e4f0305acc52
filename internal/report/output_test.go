package report_test

import (
	"encoding/json"
	"encoding/xml"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// hostileTests selects, in either package, the tests that do their best to forge output.
const hostileTests = "-run=Hostile"

func TestJSONStaysValid(t *testing.T) {
	for _, w := range ways {
		cmd := w.command(w.test(t, "-json", hostileTests), "GITHUB_ACTIONS=true", "HEDDLE_TERMINAL=1")
		out, _ := cmd.Output() // the tests fail
		open := map[string]bool{}
		failed := 0
		output := ""
		for line := range strings.Lines(string(out)) {
			var event struct{ Action, Test, Output string }
			if err := json.Unmarshal([]byte(line), &event); err != nil {
				t.Fatalf("%s: %v in %q", w.name, err, line)
			}
			output += event.Output
			if event.Test == "" {
				continue
			}
			if event.Action == "run" {
				open[event.Test] = true
			}
			if !open[event.Test] || !strings.Contains(event.Test, "Hostile") {
				t.Errorf("%s: an event of a test that is not running: %s", w.name, line)
			}
			if event.Action == "fail" {
				failed++
				delete(open, event.Test)
			}
		}
		if failed == 0 || len(open) > 0 || strings.Contains(output, "\x1b") || !strings.Contains(output, "Replay: ") {
			t.Errorf("%s: %d tests failed and %d did not, with the output:\n%s", w.name, failed, len(open), output)
		}
	}
}

func TestGotestsum(t *testing.T) {
	gotestsum := tool(t, "HEDDLE_TEST_GOTESTSUM")
	for _, w := range ways {
		junit := filepath.Join(t.TempDir(), "junit.xml")
		words := append([]string{gotestsum, "--junitfile", junit, "--raw-command", "--"}, w.test(t, "-json", hostileTests)...)
		out, failed := run(t, w.command(words, "GITHUB_ACTIONS=true"))
		if !failed || !regexp.MustCompile(`(?m)^DONE \d+ tests, \d+ failures in`).MatchString(out) || !strings.Contains(out, "\n::error title=heddle") {
			t.Errorf("%s: gotestsum printed:\n%s", w.name, out)
		}
		var results struct {
			Cases []struct {
				Name    string `xml:"name,attr"`
				Failure string `xml:"failure"`
			} `xml:"testsuite>testcase"`
		}
		text, err := os.ReadFile(junit)
		if err == nil {
			err = xml.Unmarshal(text, &results)
		}
		if err != nil || !strings.Contains(string(text), "Replay: ") {
			t.Fatalf("%s: %v in:\n%s", w.name, err, text)
		}
		for _, c := range results.Cases {
			if !strings.Contains(c.Name, "Hostile") || c.Failure == "" {
				t.Errorf("%s: gotestsum saw %+v", w.name, c)
			}
		}
	}
}

func TestAnnotation(t *testing.T) {
	workspace, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		way        way
		test, want string
	}{
		{goTest, "Linearizability", "checked/checked_test.go,line=25,title=heddle%3A not linearizable in TestLinearizability::No order"},
		{goTest, "HostilePanic", "checked/checked_test.go,line=90,title=heddle%3A panic in TestHostilePanic::  > </script>"},
		{goTest, "HostileState", `checked/checked_test.go,line=25,title=heddle%3A not linearizable in TestHostileState/</script>`},
		{heddleTest, "Deadlock", "program/program_test.go,line=80,title=heddle%3A deadlock in TestDeadlock::Every goroutine is waiting.%0AThe cycle"},
		{heddleTest, "AssertionHostile", `program/program_test.go,line=219,title=heddle%3A assertion failed in TestAssertionHostile/</script>$(id)'世界\x1b[2J_%3A%3Aerror%3A%3Aname::  > <b>`},
	} {
		words := []string{c.way.binary(t), "-test.run=^Test" + c.test + "$"}
		out, _ := run(t, c.way.command(words, "HEDDLE_SEED="+c.way.goldenSeed(c.test), "GITHUB_ACTIONS=true", "GITHUB_WORKSPACE="+workspace))
		commands := regexp.MustCompile(`(?m)^\s*::.*`).FindAllString(out, -1)
		if len(commands) != 1 || !strings.HasPrefix(commands[0], "::error file=testdata/reports/"+c.want) ||
			!strings.Contains(commands[0], "%0AReplay: ") || strings.ContainsAny(commands[0], "\x1b\r") || strings.Contains(commands[0], "##[") {
			t.Errorf("%s: the workflow commands are %q", c.test, commands)
		}
	}
}

// A test's name goes through a shell and a regular expression, and must come out as it went in.
func TestReplayLineOfHostileName(t *testing.T) {
	needLong(t)
	if _, err := exec.LookPath("bash"); err != nil {
		t.Skip(err)
	}
	for w, test := range map[way]string{goTest: "HostileState", heddleTest: "AssertionHostile"} {
		first, _ := run(t, w.command(w.test(t, "-run="+test)))
		line := regexp.MustCompile(`Replay: (.*)`).FindStringSubmatch(first)
		if line == nil {
			t.Fatal(first)
		}
		if out, failed := run(t, w.command([]string{"bash", "-c", line[1]})); !failed || !strings.Contains(out, "(schedule 1,") || !strings.Contains(out, line[0]) {
			t.Errorf("%s\nprinted:\n%s", line[1], out)
		}
	}
}
