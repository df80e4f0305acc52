package gotest

import (
	"slices"
	"strconv"

	"github.com/heddle-go/heddle/internal/harness/settings"
)

// flagNames lists the flags of go test that package testing lets a test ask for.
var flagNames = [...]string{"short", "v"}

// flagValues has "true", "false" or "" for each of flagNames. It is no map, since
// a run would see what is done to one.
type flagValues [len(flagNames)]string

// testFlags knows which of those a test's steps may depend on.
type testFlags struct {
	began     bool       // the tests have
	bySetUp   flagValues // what TestMain was told
	asked     flagValues // and the test in progress
	pretended flagValues // what the test is told in place of the truth
}

func (f *testFlags) beginTest() { f.asked = f.bySetUp }

// ask returns what the caller is told of a flag that has this value.
func (f *testFlags) ask(name string, value bool) bool {
	i := slices.Index(flagNames[:], name)
	switch {
	case controlled():
		if f.pretended[i] != "" {
			value = f.pretended[i] == "true"
		}
		f.asked[i] = strconv.FormatBool(value)
	case !f.began:
		f.bySetUp[i] = strconv.FormatBool(value)
	}
	return value
}

// learn takes in what was asked in another process.
func (f *testFlags) learn(asked flagValues) {
	for i, value := range asked {
		if value != "" {
			f.asked[i] = value
		}
	}
}

// AskedFlags implements harness.FlagUser.
func (p *program) AskedFlags() settings.Values {
	values := settings.Values{}
	for i, value := range p.flags.asked {
		if value != "" {
			values["test."+flagNames[i]] = value
		}
	}
	return values
}

// PretendFlags implements harness.FlagUser.
func (p *program) PretendFlags(values settings.Values) {
	for i, name := range flagNames {
		p.flags.pretended[i] = values["test."+name]
	}
}
