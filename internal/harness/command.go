package harness

import (
	"encoding/json"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/harness/settings"
	"github.com/heddle-go/heddle/internal/machine/native"
)

// commandVariable holds, as JSON, the words that a replay line starts with under heddle test.
const commandVariable = "HEDDLE_COMMAND"

// BuildTag is set for all that heddle test builds.
const BuildTag = "heddle"

// unnamedPackage is the go command's name for a package that is given as files.
const unnamedPackage = "command-line-arguments"

// Command is how to get to a check again: for a user, and for a worker.
// The zero value has no replay line and no workers.
type Command struct {
	// Passing is true if the command that is running is on its way to a subtest
	// of this check's test, so that a printed seed is not for this check.
	Passing bool

	replay []string // the line, but for its settings
	prefix string   // of a setting's flag
	worker []string // arguments of this binary
	// absent reports whether a top-level test of a package is known not to run.
	absent func(pkg, test string) bool
}

// SubjectCommand is the Command for a subject of heddle check, which was given flags.
func SubjectCommand(subject string, flags settings.Values) Command {
	return Command{
		replay: append(Self(), "check", subject),
		worker: append([]string{"check", subject}, flagsOf("", flags)...),
	}
}

// testCommand is the Command for a test or subtest of this binary, under go test
// and heddle test alike.
func testCommand(pkg, test string) Command {
	pattern := Pattern(test)
	return Command{
		Passing: strings.Count(testFlag("run"), "/") > strings.Count(test, "/") && !strings.Contains(testFlag("run"), "|"),
		replay:  append(testWords(pkg), "-run", pattern),
		prefix:  settings.Prefix,
		worker:  workerArguments(pattern),
		absent:  func(other, test string) bool { return deselected(test) || other == pkg && undeclared(test) },
	}
}

// Narrow is for a check that runs the subtests of its test as well. It has the
// replay line and the workers select the same ones, with these patterns for -run
// and -skip; skip may be empty. A printed seed is then for this check.
func (c *Command) Narrow(pkg, run, skip string) {
	c.Passing = false
	c.replay = append(testWords(pkg), "-run", run)
	c.worker = workerArguments(run, "-test.skip="+skip)
	if skip != "" {
		c.replay = append(c.replay, "-skip", skip)
	}
}

// Again returns the command that runs this test binary once more, as it was
// started but for flags, and leaves alone the files that belong to this process.
func Again(flags ...string) (*exec.Cmd, error) {
	return selfCommand(workerArguments(testFlag("run"), flags...))
}

func selfCommand(args []string) (*exec.Cmd, error) {
	self, err := os.Executable()
	cmd := exec.Command(self, args...)
	cmd.Dir, cmd.Env = startDir, append(slices.Clone(startEnv), workerVariable+"=")
	return cmd, err
}

// Self returns the words that run this command, heddle, again.
func Self() []string {
	// What go run and go tool build is in a folder of the go command's, and may be gone.
	dir := filepath.Dir(startArgs[0])
	if strings.Contains(dir, "go-build") || strings.HasSuffix(dir, "-d") && len(filepath.Base(dir)) == 66 {
		if info, ok := debug.ReadBuildInfo(); ok && info.Path != "" {
			if isTool(info.Path) {
				return []string{"go", "tool", path.Base(info.Path)}
			}
			return []string{"go", "run", info.Path}
		}
	}
	return []string{startArgs[0]}
}

// isTool reports whether the module here has a tool line for a package.
func isTool(pkg string) bool {
	tools, _ := exec.Command("go", "list", "tool").Output() // if that fails, so would go tool
	return slices.Contains(strings.Fields(string(tools)), pkg)
}

// CommandVariable returns the variable, as NAME=VALUE, that has test binaries start
// their replay lines with words. They add their package, unless it was given as files.
func CommandVariable(words []string) string {
	text, _ := json.Marshal(words) // strings cannot fail
	return commandVariable + "=" + string(text)
}

// Pattern returns what selects a test or subtest, and no other, for -run or -skip.
func Pattern(test string) string {
	parts := strings.Split(test, "/")
	for i, part := range parts {
		parts[i] = "^" + regexp.QuoteMeta(part) + "$"
	}
	return strings.Join(parts, "/")
}

func (c *Check) replayLine(values settings.Values) []string {
	if c.Command.replay == nil {
		return nil
	}
	prefix := c.Command.prefix
	return slices.Concat(c.Command.replay, flagsOf(prefix, c.Settings.Behaviour()), flagsOf(prefix, values))
}

func flagsOf(prefix string, values settings.Values) []string {
	var flags []string
	for _, name := range slices.Sorted(maps.Keys(values)) {
		flags = append(flags, fmt.Sprintf("-%s%s=%s", prefix, name, values[name]))
	}
	return flags
}

// testWords returns the command that builds and runs this test binary as it is.
func testWords(pkg string) []string {
	var words []string
	if json.Unmarshal([]byte(os.Getenv(commandVariable)), &words) == nil && len(words) > 0 {
		if pkg == unnamedPackage {
			return words
		}
		return append(words, pkg)
	}
	words = []string{"go", "test"}
	if native.Hooked() == nil { // built by heddle test -c, and started by something else
		words[0] = "heddle"
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, s := range info.Settings {
			switch s.Key {
			case "-race", "-msan", "-asan":
				words = append(words, s.Key)
			case "-tags":
				tags := strings.Split(s.Value, ",")
				if words[0] == "heddle" { // which adds its own
					tags = slices.DeleteFunc(tags, func(tag string) bool { return tag == BuildTag })
				}
				if len(tags) > 0 {
					words = append(words, s.Key+"="+strings.Join(tags, ","))
				}
			}
		}
	}
	if testFlag("short") == "true" {
		words = append(words, "-short")
	}
	if pkg == unnamedPackage || pkg == "" {
		pkg = startDir
	}
	return append(words, pkg)
}

// workerArguments returns the arguments of this test binary, changed to run one
// test once, and to leave alone the files that belong to this process.
func workerArguments(pattern string, more ...string) []string {
	args := startArgs[1:]
	// The last value of a flag counts, and flags end at the first other argument.
	end := max(len(args)-flag.NArg(), 0)
	if end > 0 && args[end-1] == "--" {
		end--
	}
	ours := []string{"-test.run=" + pattern, "-test.count=1"}
	for _, name := range strings.Fields("bench blockprofile coverprofile cpu cpuprofile fuzz memprofile mutexprofile testlogfile trace") {
		ours = append(ours, "-test."+name+"=")
	}
	return slices.Concat(args[:end], ours, more, args[end:])
}

func testFlag(name string) string {
	if f := flag.Lookup("test." + name); f != nil {
		return f.Value.String()
	}
	return ""
}

// deselected reports whether -run surely leaves out a top-level test.
func deselected(test string) bool {
	top, _, deeper := strings.Cut(testFlag("run"), "/")
	if deeper && strings.Contains(testFlag("run"), "|") {
		return false
	}
	matched, err := regexp.MatchString(top, test)
	return err == nil && !matched
}

// undeclared reports whether the package's source is here, and lacks a top-level test.
func undeclared(test string) bool {
	entries, _ := os.ReadDir(startDir) // with no source, nothing is known
	found := false
	for _, entry := range entries {
		if !strings.HasSuffix(entry.Name(), "_test.go") {
			continue
		}
		source, err := os.ReadFile(fromStart(entry.Name()))
		found = true
		if err != nil || strings.Contains(string(source), "func "+test+"(") {
			return false
		}
	}
	return found
}
