package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/heddle-go/heddle/internal/catalog"
	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/harness/saved"
	"github.com/heddle-go/heddle/internal/harness/settings"
	"github.com/heddle-go/heddle/internal/machine/coro"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/text"
)

const checkUsage = `usage: heddle check [flags] [subject ...]

Check searches generated scenarios of built-in subjects, which heddle list names.
With no subject it checks every shipped map, in about ten seconds, and counts how
often the search reached the rare paths of each.

A failure is saved under testdata/heddle in the current folder, and run first
from then on. With -save=false no file is written.
`

// subjectTime is the default budget of one subject. The three maps take about ten seconds.
const subjectTime = 3200 * time.Millisecond

func runCheck(args []string, stdout, stderr io.Writer) int {
	if slices.ContainsFunc(args, asksForHelp) {
		return runHelp([]string{"check"}, stdout, stderr)
	}
	flags, names, err := parseCheck(args)
	if err != nil {
		return refuse(stderr, err)
	}
	s, err := settings.Resolve(flags, nil)
	if err != nil {
		return refuse(stderr, err)
	}
	chosen, err := chooseSubjects(names, s)
	if err != nil {
		return refuse(stderr, err)
	}
	status := statusClean
	for _, subject := range chosen {
		machine := coro.New()
		program := subject.Start(machine)
		o := harness.Search(harness.Check{
			Machine: machine, Program: program, Config: search.Config{NeedPoints: true},
			Budget: harness.Budget{Time: subjectTime}, Counts: func() map[string]int64 { return countsByName(program) },
			Package: saved.SubjectPackage, Test: subject.Name, Settings: s, Command: harness.SubjectCommand(subject.Name, flags),
		})
		if o.Refused != nil {
			return refuse(stderr, o.Refused)
		}
		if text := o.Publish(); text != "" {
			say(stdout, subject.Name+": "+strings.TrimPrefix(text, "heddle: "))
		}
		if !o.Skipped && o.Result.Verdict() == search.Incomplete && s.Replay == "" {
			for _, count := range program.Counts() {
				say(stdout, fmt.Sprintf("%14s  %s", text.Number(o.Result.Counts[count.Name]), count.Name))
			}
		}
		switch {
		case o.Interrupted:
			return harness.InterruptedStatus
		case o.Result.Verdict() == search.Bug:
			status = statusBug
		case status == statusClean && (o.Faulty || o.Result.Verdict() == search.Unchecked):
			status = statusTrouble
		}
	}
	return status
}

func countsByName(program *catalog.Run) map[string]int64 {
	counts := map[string]int64{}
	for _, count := range program.Counts() {
		counts[count.Name] = count.N
	}
	return counts
}

// parseCheck takes flags and the names of subjects in any order.
func parseCheck(args []string) (flags settings.Values, names []string, err error) {
	flags = settings.Values{}
	for len(args) > 0 {
		arg := args[0]
		args = args[1:]
		if arg == "--" {
			return flags, append(names, args...), nil
		}
		if !strings.HasPrefix(arg, "-") {
			names = append(names, arg)
			continue
		}
		typed, text, joined := strings.Cut(arg, "=")
		name := strings.TrimPrefix(strings.TrimLeft(typed, "-"), settings.Prefix)
		switch {
		case !slices.Contains(settings.Names(), name):
			return nil, nil, unknown("flag", typed, strings.Fields("-"+strings.Join(settings.Names(), " -")))
		case joined:
		case settings.IsSwitch(name) && (len(args) == 0 || args[0] != "true" && args[0] != "false"):
			text = "true"
		case len(args) == 0 || !isValue(args[0]):
			return nil, nil, fmt.Errorf("%s needs a value, as in %[1]s=VALUE", typed)
		default:
			text, args = args[0], args[1:]
		}
		flags[name] = text
	}
	return flags, names, nil
}

// isValue reports whether arg can be meant as the value of the flag before it.
// Otherwise "-json jdk8" would check every map, and write a file named jdk8.
func isValue(arg string) bool {
	_, isSubject := catalog.Find(arg)
	name, isFlag := strings.CutPrefix(arg, "-")
	return !isSubject && (!isFlag || name != "" && unicode.IsDigit(rune(name[0])))
}

// chooseSubjects returns the subjects with these names, or those that s implies.
func chooseSubjects(names []string, s settings.Settings) ([]catalog.Subject, error) {
	if s.Replay != "" {
		failure, err := harness.Replayed(s)
		if err != nil {
			return nil, err
		}
		if failure.Package != saved.SubjectPackage {
			return nil, fmt.Errorf("%s is a failure of the test %s, not of a subject: give it to go test or heddle test as -heddle.replay", s.Replay, failure.Test)
		}
		if len(names) > 0 && !slices.Contains(names, failure.Test) {
			return nil, fmt.Errorf("%s is a failure of %s: name that subject, or none", s.Replay, failure.Test)
		}
		names = []string{failure.Test}
	}
	if len(names) == 0 {
		return slices.DeleteFunc(catalog.All(), func(s catalog.Subject) bool { return !s.Shipped }), nil
	}
	var chosen []catalog.Subject
	for i, name := range names {
		subject, ok := catalog.Find(name)
		if !ok {
			var choices []string
			for _, s := range catalog.All() {
				choices = append(choices, s.Name)
			}
			err := unknown("subject", name, choices)
			if strings.ContainsAny(name, "./") {
				err = fmt.Errorf("%w; for packages of your own, use heddle test", err)
			}
			return nil, err
		}
		if !slices.Contains(names[:i], name) {
			chosen = append(chosen, subject)
		}
	}
	return chosen, nil
}
