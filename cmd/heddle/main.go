// Heddle is a deterministic concurrency model checker for Go.
//
// Run "heddle help" for its commands.
package main

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/heddle-go/heddle/internal/text"
	"github.com/heddle-go/heddle/internal/toolchain/launch"
	"github.com/heddle-go/heddle/internal/toolchain/toolexec"
)

// The exit statuses.
const (
	statusClean   = 0
	statusBug     = 1
	statusTrouble = 2 // bad usage, or nothing could be checked
)

type command struct {
	name, about, usage string
	run                func(args []string, stdout, stderr io.Writer) int
}

func commands() []command {
	return []command{
		{"test", "run ordinary Go tests, each under many schedules", testUsage + settingsUsage("heddle."), launch.Test},
		{"prune", "list or remove the saved failures that are stale", pruneUsage, launch.Prune},
		{"check", "check the built-in subjects", checkUsage + settingsUsage(""), runCheck},
		{"list", "list the built-in subjects", listUsage, runList},
		{"merge", "join the JSON lines of shards into one verdict for each test", mergeUsage, runMerge},
		{"completion", "print a script that completes these commands in a shell", completionUsage, runCompletion},
		{"version", "print the version", versionUsage, runVersion},
		{"help", "describe a command", helpUsage, runHelp},
	}
}

func main() { os.Exit(run(os.Args[1:], os.Stdout, os.Stderr)) }

func run(args []string, stdout, stderr io.Writer) int {
	if len(args) == 0 {
		say(stderr, overview())
		return statusTrouble
	}
	name, args := args[0], args[1:]
	switch {
	case name == "toolexec": // the go command calls this in place of each of its tools
		return toolexec.Run(args, stdout, stderr)
	case name == "complete-line": // the scripts of heddle completion call this
		for _, word := range completions(strings.Join(args, " ")) {
			say(stdout, word)
		}
		return statusClean
	case asksForHelp(name):
		name = "help"
	case name == "-version" || name == "--version":
		name = "version"
	}
	c, err := findCommand(name)
	if err != nil {
		return refuse(stderr, err)
	}
	if len(args) > 0 && asksForHelp(args[0]) {
		return runHelp([]string{name}, stdout, stderr)
	}
	return c.run(args, stdout, stderr)
}

func findCommand(name string) (command, error) {
	var names []string
	for _, c := range commands() {
		if c.name == name {
			return c, nil
		}
		names = append(names, c.name)
	}
	return command{}, unknown("command", name, names)
}

func unknown(what, name string, choices []string) error {
	return fmt.Errorf("unknown %s %.80q: choose from %s", what, name, strings.Join(choices, ", "))
}

// refuse reports bad usage in one line.
func refuse(stderr io.Writer, err error) int {
	say(stderr, "heddle: "+text.Line(err.Error()))
	return statusTrouble
}

// say prints text with one new line at its end. If that fails, there is nowhere to report it.
func say(w io.Writer, text string) {
	_, _ = fmt.Fprintln(w, strings.TrimSuffix(text, "\n"))
}
