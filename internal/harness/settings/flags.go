package settings

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// Prefix starts the name of a setting's flag under go test and heddle test.
const Prefix = "heddle."

// testFlags is what the flags of a test binary have set.
var testFlags = Values{}

// Load is Resolve with the flags of this test binary, and what a test's directives set.
func Load(directives, options Values) (Settings, error) {
	return combine(testFlags, directives, options)
}

// Unprefixed returns the hint for a flag that has a setting's name without its prefix.
func Unprefixed(name string) string {
	return fmt.Sprintf("if -%s is meant for Heddle, write -%s%[1]s", name, Prefix)
}

// hintOnBadFlag has a hint take the place of the usage of every flag, if the flag with
// this name turns out to be none of the test's own.
func hintOnBadFlag(name string) {
	usage := flag.CommandLine.Usage
	flag.CommandLine.Usage = func() {
		if flag.Lookup(name) == nil {
			Refuse(errors.New(Unprefixed(name)))
		}
		usage()
	}
}

// Register gives a test binary the flags. It is to be called from an init function.
func Register() {
	// Package flag would answer a bad one with the usage of every flag.
	for i, arg := range os.Args {
		if arg == "--" {
			break
		}
		name, _, joined := strings.Cut(strings.TrimLeft(arg, "-"), "=")
		if strings.HasPrefix(arg, "-") && checkName(name) == nil {
			hintOnBadFlag(name)
		}
		if name, ours := strings.CutPrefix(name, Prefix); ours && strings.HasPrefix(arg, "-") {
			if err := checkName(name); err != nil {
				Refuse(err)
			}
			if !joined && !IsSwitch(name) && i == len(os.Args)-1 {
				Refuse(fmt.Errorf("%s needs a value, as in %[1]s=VALUE", arg))
			}
		}
	}
	Define(flag.CommandLine, Prefix, func(name, text string) {
		if err := Validate(name, text); err != nil {
			Refuse(err)
		}
		testFlags[name] = text
	})
}

// Define adds a flag for each setting to flags, which calls set.
func Define(flags *flag.FlagSet, prefix string, set func(name, text string)) {
	for _, entry := range new(Settings).table() {
		define := flags.Func
		if IsSwitch(entry.name) {
			define = flags.BoolFunc
		}
		define(prefix+entry.name, entry.usage, func(text string) error {
			set(entry.name, text)
			return nil
		})
	}
}

// Refuse ends a test binary over a bad setting, with one line and status 2.
func Refuse(err error) {
	fmt.Fprintln(os.Stderr, "heddle:", err)
	os.Exit(2)
}

// Export returns the variables, as NAME=VALUE, that pass the given settings
// on to test binaries. Those run in their packages' folders, so
// paths are made absolute. A file to replay that is not found from here is left
// for each package to look for, since a failure prints its path from there.
func (s Settings) Export() (variables []string, err error) {
	for _, name := range Names() {
		if !s.Given(name) {
			continue
		}
		text := s.given[name].text
		if text != "" && (name == "json" || name == "html" || name == "replay" && exists(text)) {
			if text, err = filepath.Abs(text); err != nil {
				return nil, err
			}
		}
		variables = append(variables, variable(name)+"="+text)
	}
	return variables, AcknowledgeShard()
}

func exists(name string) bool {
	_, err := os.Stat(name)
	return err == nil
}
