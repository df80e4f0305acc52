package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"

	"github.com/heddle-go/heddle/internal/harness/settings"
)

const helpUsage = `usage: heddle help [command]

Help describes a command, or lists them all.
`

func runHelp(args []string, stdout, stderr io.Writer) int {
	switch len(args) {
	case 0:
		say(stdout, overview())
	case 1:
		c, err := findCommand(args[0])
		if err != nil {
			return refuse(stderr, err)
		}
		say(stdout, c.usage)
	default:
		return refuse(stderr, errors.New("help takes one command at most"))
	}
	return statusClean
}

func asksForHelp(arg string) bool { return arg == "-h" || arg == "-help" || arg == "--help" }

func overview() string {
	var b strings.Builder
	b.WriteString("Heddle finds concurrency bugs in Go code, and replays them from a seed.\n\nusage: heddle COMMAND [arguments]\n\n")
	for _, c := range commands() {
		fmt.Fprintf(&b, "  %-11s %s\n", c.name, c.about)
	}
	b.WriteString("\nExit status: 0 nothing found, 1 a bug found, 2 bad usage, a build failure, or\nnothing could be checked.\n")
	return b.String()
}

// settingsUsage describes the settings, as flags whose names start with prefix.
func settingsUsage(prefix string) string {
	var b strings.Builder
	b.WriteString("\nSettings. Each is also the variable HEDDLE_NAME, which a flag beats.\n\n")
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.SetOutput(&b)
	settings.Define(flags, prefix, nil)
	flags.PrintDefaults()
	return b.String()
}
