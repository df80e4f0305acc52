package launch

import (
	"slices"
	"strings"
	"testing"
)

func TestParseArguments(t *testing.T) {
	for _, c := range []struct{ args, forGo, replay, runs string }{
		{args: "./...", forGo: "./..."},
		{args: "-heddle.runs 5 -v ./a", forGo: "-v ./a", runs: "5"},
		{args: "./a -args --heddle.runs=5 word", forGo: "./a -args word", runs: "5"},
		{args: "-run -heddle.runs=5 ./a", forGo: "-run -heddle.runs=5 ./a"},
		{args: "-heddle.save false ./a", forGo: "./a"},
		{args: "-race -tags x,y -count=2 ./a -short", forGo: "-race -count=2 ./a -short", replay: "-race -tags x,y -short"},
		{args: "-v -C dir a_test.go", forGo: "-v a_test.go", replay: "-C dir a_test.go"},
		{args: "./a -size 2 -fast -v", forGo: "./a -size 2 -fast -v", replay: "-size=2 -fast=true"},
		{args: "./a -args -size 2", forGo: "./a -args -size 2", replay: "-size=2"},
		{args: "-size=2 ./a -run X", forGo: "./a -run X -size=2", replay: "-size=2"},
		{args: "-size=2 ./a -args word", forGo: "./a -size=2 -args word", replay: "-size=2"},
	} {
		line, err := parseArguments(strings.Fields(c.args))
		if err != nil || strings.Join(line.rest, " ") != c.forGo || strings.Join(line.replay, " ") != c.replay || line.settings["runs"] != c.runs {
			t.Errorf("%s: got %+v, %v; want %+v", c.args, line, err, c)
		}
	}
}

func TestGoArguments(t *testing.T) {
	for _, c := range []struct {
		args, goFlags, self string
		want                []string
	}{
		{"-v -C dir", "", "/my bin/heddle", []string{"test", "-C", "dir", `-toolexec="/my bin/heddle" toolexec`, "-tags=heddle", "-count=1", "-v"}},
		{"", "-count=3", `/a"b`, []string{"test", `-toolexec='/a"b' toolexec`, "-tags=heddle"}},
		{"-tags a,b ./a", "-count=1 -tags=c", "h", []string{"test", `-toolexec="h" toolexec`, "-tags=a,b,heddle", "./a"}},
		{"", "-count=1 -tags=c '-tags=d e'", "h", []string{"test", `-toolexec="h" toolexec`, "-tags=d,e,heddle"}},
		{"-tags=", "-count=1 -tags=c", "h", []string{"test", `-toolexec="h" toolexec`, "-tags=heddle"}},
		{"", "", `/a"'b`, nil},
		{"-compiler gccgo", "", "heddle", nil},
	} {
		line, _ := parseArguments(strings.Fields(c.args))
		line.inherit(c.goFlags)
		if got, err := line.goArguments(c.self); !slices.Equal(got, c.want) || (err == nil) != (c.want != nil) {
			t.Errorf("%+v: got %q, %v", c, got, err)
		}
	}
}

// FuzzParseArguments checks that nothing is lost or made up: without Heddle's
// flags, the go command gets every argument.
func FuzzParseArguments(f *testing.F) {
	for _, seed := range []string{"-C", "- -- -= ./a", "-size=2 -args -args -run", "-heddle.save", "-C a -C b x.go"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		args := strings.Split(text, " ")
		line, err := parseArguments(args)
		if strings.Contains(text, "heddle.") {
			return
		}
		got := slices.Concat(line.chdir, line.tags, line.rest)
		if slices.Sort(got); err != nil || !slices.Equal(got, slices.Sorted(slices.Values(args))) {
			t.Errorf("%q gives %+v, %v", args, line, err)
		}
	})
}
