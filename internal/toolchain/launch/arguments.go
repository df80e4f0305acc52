package launch

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/harness/jsonline"
	"github.com/heddle-go/heddle/internal/harness/settings"
)

// valueFlags lists the flags of go test that may take their value from the next
// argument, which must then not be read as a flag or a package.
var valueFlags = strings.Fields(`C asmflags bench benchtime blockprofile blockprofilerate buildmode compiler count
	covermode coverpkg coverprofile cpu cpuprofile exec fuzz fuzzminimizetime fuzztime gccgoflags gcflags installsuffix
	ldflags list memprofile memprofilerate mod modfile mutexprofile mutexprofilefraction o outputdir overlay p parallel
	pgo pkgdir run shuffle skip tags timeout toolexec trace vet`)

// switchFlags lists the other flags of go test. Any further flag is a test's own.
var switchFlags = strings.Fields(`a args artifacts asan benchmem buildvcs c cover failfast fullpath h help json linkshared
	modcacherw msan n race short trimpath v work x`)

// replayFlags lists the flags of go test that change what a test does, so that a
// failure's replay line must repeat them.
var replayFlags = strings.Fields(`C asan cpu gcflags ldflags mod modfile msan overlay race short tags`)

// A commandLine is the arguments of heddle test, taken apart.
type commandLine struct {
	chdir    []string          // the flag -C, which the go command wants first
	tags     []string          // each flag -tags, which tagsFlag replaces
	rest     []string          // all else that is for the go command
	flags    map[string]string // the go command's flags, by name
	settings settings.Values   // Heddle's flags
	replay   []string          // what a replay line must repeat

	packages, unnamed []string // all the arguments, as those that name packages and the others
}

// parseArguments takes Heddle's flags out of args, wherever they stand.
func parseArguments(args []string) (commandLine, error) {
	c := commandLine{flags: map[string]string{}, settings: settings.Values{}}
	var early []string // a test's own flags, which the go command wants after the packages
	forTest, pastPackages := false, false
	for len(args) > 0 {
		name, value, size := nextArgument(args, pastPackages || forTest)
		taken := args[:min(size, len(args))]
		setting, isSetting := strings.CutPrefix(name, settings.Prefix)
		switch {
		case isSetting && size > len(args):
			return c, fmt.Errorf("-%s needs a value, as in -%[1]s=VALUE", name)
		case isSetting:
			c.settings[setting] = value
		case name == "C" && !forTest && c.chdir == nil:
			c.chdir = taken
		case name == "tags" && !forTest && size <= len(args):
			c.tags = append(c.tags, taken...)
		case testsOwn(name) && !pastPackages && !forTest && strings.Contains(args[0], "="):
			early = append(early, taken...)
		case name == "args" && !forTest:
			c.rest = slices.Concat(c.rest, early, taken)
			early = nil
		default:
			c.rest = append(c.rest, taken...)
		}
		if name == "" && !forTest {
			c.packages = append(c.packages, taken...)
		} else {
			c.unnamed = append(c.unnamed, taken...)
		}
		forTest = forTest || name == "args"
		pastPackages = pastPackages || name == ""
		switch {
		case testsOwn(name):
			c.replay = append(c.replay, "-"+name+"="+value)
		case forTest || isSetting:
		case slices.Contains(replayFlags, name), name == "" && strings.HasSuffix(args[0], ".go"):
			c.replay = append(c.replay, taken...)
		}
		if !forTest && !isSetting && name != "" {
			c.flags[name] = value
		}
		args = args[len(taken):]
	}
	c.rest = append(c.rest, early...)
	return c, nil
}

// testsOwn reports whether a flag is neither the go command's, package testing's nor Heddle's.
func testsOwn(name string) bool {
	return name != "" && !strings.HasPrefix(name, settings.Prefix) && !slices.Contains(valueFlags, name) && !slices.Contains(switchFlags, name)
}

// nextArgument returns the name and value of the flag that args starts with, and
// how many arguments it needs. The name is empty if args starts with no flag.
// Once the packages have been named, a word after a test's own flag is its value.
func nextArgument(args []string, pastPackages bool) (name, value string, size int) {
	flag, isFlag := strings.CutPrefix(args[0], "-")
	if !isFlag {
		return "", "", 1
	}
	name, value, joined := strings.Cut(strings.TrimPrefix(flag, "-"), "=")
	name = strings.TrimPrefix(name, "test.")
	if joined {
		return name, value, 1
	}
	takesValue := slices.Contains(valueFlags, name) || strings.HasPrefix(name, settings.Prefix)
	if testsOwn(name) {
		takesValue = pastPackages && len(args) > 1 && !strings.HasPrefix(args[1], "-")
	}
	if setting, ok := strings.CutPrefix(name, settings.Prefix); ok && settings.IsSwitch(setting) { // a boolean, yet "-heddle.save false" can mean only one thing
		takesValue = len(args) > 1 && (args[1] == "true" || args[1] == "false")
	}
	switch {
	case !takesValue:
		return name, "true", 1
	case len(args) == 1:
		return name, "", 2
	}
	return name, args[1], 2
}

// quotedWord matches a word of GOFLAGS.
var quotedWord = regexp.MustCompile(`'[^']*'|"[^"]*"|\S+`)

// inherit adds the flags of the variable GOFLAGS that the command line leaves unset.
func (c *commandLine) inherit(goFlags string) {
	for _, flag := range slices.Backward(quotedWord.FindAllString(goFlags, -1)) { // the last value counts
		name, value, _ := nextArgument([]string{strings.Trim(flag, `'"`)}, false)
		if _, set := c.flags[name]; !set && name != "" {
			c.flags[name] = value
		}
	}
}

func (c *commandLine) enabled(name string) bool {
	on, _ := strconv.ParseBool(c.flags[name])
	return on
}

// tagsFlag returns the flag -tags with the user's tags and Heddle's. The go command keeps only the last such flag.
func (c *commandLine) tagsFlag() string {
	tags := strings.FieldsFunc(c.flags["tags"], func(r rune) bool { return strings.ContainsRune(`, '"`, r) })
	return "-tags=" + strings.Join(jsonline.Union(tags, harness.BuildTag), ",")
}

// unprefixed returns the flags that have the name of a setting, but lack its prefix.
func (c *commandLine) unprefixed() []string {
	return slices.DeleteFunc(settings.Names(), func(name string) bool {
		_, given := c.flags[name]
		return !given || !testsOwn(name)
	})
}

func (c *commandLine) runsNoTests() bool {
	return c.enabled("c") || c.enabled("n") || c.flags["list"] != "" || c.flags["bench"] != "" || c.flags["fuzz"] != ""
}

// goArguments returns the arguments of the go command, with self as the program
// that it is to run its tools through.
func (c *commandLine) goArguments(self string) ([]string, error) {
	if c.flags["toolexec"] != "" {
		return nil, errors.New("heddle test needs -toolexec for itself, and the go command takes only one: remove yours from the command line or from GOFLAGS")
	}
	if compiler := c.flags["compiler"]; compiler != "" && compiler != "gc" {
		return nil, fmt.Errorf("heddle test works with the compiler gc, not %s: remove -compiler", compiler)
	}
	// The go command splits the value at spaces, and knows quotes but no escapes.
	quote := `"`
	if strings.Contains(self, quote) {
		quote = `'`
	}
	if strings.Contains(self, quote) {
		return nil, fmt.Errorf("the go command cannot run %s, which has both kinds of quote in its path: install heddle elsewhere", self)
	}
	ours := []string{"-toolexec=" + quote + self + quote + " toolexec", c.tagsFlag()}
	if _, set := c.flags["count"]; !set {
		ours = append(ours, "-count=1") // a search that was cached would be no search
	}
	return slices.Concat([]string{"test"}, c.chdir, ours, c.rest), nil
}
