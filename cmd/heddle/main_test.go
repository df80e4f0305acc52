package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/harness/jsonline"
	"github.com/heddle-go/heddle/internal/harness/settings"
)

// installed is the command, built as a user builds it, in a folder that has nothing else.
var installed string

func TestMain(m *testing.M) {
	folder, err := os.MkdirTemp("", "heddle command ")
	if err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	if installed = filepath.Join(folder, "heddle"); runtime.GOOS == "windows" {
		installed += ".exe"
	}
	if output, err := exec.Command("go", "build", "-buildvcs=false", "-o", installed, ".").CombinedOutput(); err != nil {
		panic(fmt.Sprintf("%v\n%s", err, output))
	}
	m.Run()
}

// A user types commands in a folder of their own.
type user struct {
	testing.TB
	dir       string
	variables []string
}

func newUser(t testing.TB) user {
	if t, ok := t.(*testing.T); ok {
		t.Parallel()
	}
	variables := slices.DeleteFunc(os.Environ(), func(v string) bool {
		return strings.HasPrefix(v, "HEDDLE_") || strings.HasPrefix(v, "GITHUB_ACTIONS=")
	})
	return user{t, t.TempDir(), append(variables, "PATH="+filepath.Dir(installed)+string(filepath.ListSeparator)+os.Getenv("PATH"))}
}

func (u user) with(variables ...string) user {
	u.variables = slices.Concat(u.variables, variables)
	return u
}

type printed struct{ stdout, stderr string }

func (u user) execute(status int, name string, args ...string) printed {
	u.Helper()
	var stdout, stderr strings.Builder
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Env, cmd.Stdout, cmd.Stderr = u.dir, u.variables, &stdout, &stderr
	if err := cmd.Run(); cmd.ProcessState.ExitCode() != status {
		u.Fatalf("%q: %v, want status %d:\n%s%s", cmd.Args, err, status, &stdout, &stderr)
	}
	return printed{stdout.String(), stderr.String()}
}

func (u user) heddle(status int, args ...string) printed {
	u.Helper()
	return u.execute(status, installed, args...)
}

// paste gives lines to a shell, which stops at the first that fails.
func (u user) paste(status int, lines string) printed {
	u.Helper()
	if _, err := exec.LookPath("sh"); err != nil {
		u.Skip("no shell to paste into")
	}
	return u.execute(status, "sh", "-ec", lines)
}

// check runs heddle check, and returns its JSON lines as well.
func (u user) check(status int, args ...string) (printed, []jsonline.Record) {
	u.Helper()
	return u.recorded(status, append([]string{"check"}, args...))
}

func (u user) recorded(status int, args []string) (printed, []jsonline.Record) {
	u.Helper()
	name := filepath.Join(u.TempDir(), "lines.json")
	p := u.with("HEDDLE_JSON="+name).heddle(status, args...)
	records, err := jsonline.Read(name)
	if err != nil || len(records) == 0 {
		u.Fatalf("%q wrote no JSON line: %v", args, err)
	}
	return p, records
}

func (u user) read(name string) string {
	u.Helper()
	text, err := os.ReadFile(filepath.Join(u.dir, name))
	if err != nil {
		u.Fatal(err)
	}
	return string(text)
}

func (u user) write(name, text string) {
	u.Helper()
	if err := os.WriteFile(filepath.Join(u.dir, name), []byte(text), 0o666); err != nil {
		u.Fatal(err)
	}
}

// sees fails unless output has each text, wherever its lines were broken.
func (u user) sees(output string, texts ...string) {
	u.Helper()
	for _, text := range texts {
		if !strings.Contains(strings.Join(strings.Fields(output), " "), text) {
			u.Errorf("the output lacks %q:\n%s", text, output)
		}
	}
}

func TestHelp(t *testing.T) {
	u := newUser(t)
	all := u.heddle(0, "help").stdout
	if u.heddle(0, "--help").stdout != all || u.heddle(2).stderr != all {
		t.Error("--help, or no command at all, does not print the overview")
	}
	for _, c := range commands() {
		u.sees(all, c.name+" "+c.about)
		usage := u.heddle(0, "help", c.name).stdout
		if u.sees(usage, "usage: heddle "+c.name); u.heddle(0, c.name, "-h").stdout != usage {
			t.Errorf("%s -h differs from help %[1]s", c.name)
		}
	}
	check, test := u.heddle(0, "help", "check").stdout, u.heddle(0, "help", "test").stdout
	for _, name := range settings.Names() {
		u.sees(check, " -"+name+" ")
		u.sees(test, " -heddle."+name+" ")
	}
}

func TestVersion(t *testing.T) {
	u := newUser(t)
	u.sees(u.heddle(0, "version").stdout, "heddle ", runtime.Version(), runtime.GOOS+"/"+runtime.GOARCH)
}

func TestList(t *testing.T) {
	u := newUser(t)
	u.sees(u.heddle(0, "list").stdout, "jdk6 the map", "jdk7 the map", "jdk8 the map", "lost-update broken on purpose")
}

func TestBadUsageIsOneLine(t *testing.T) {
	u := newUser(t)
	u.write("notes.txt", "\nnot a failure\n")
	for line, want := range map[string]string{
		"chekc":                        `unknown command "chekc": choose from test, prune, check, list`,
		"help chekc":                   `unknown command "chekc"`,
		"list jdk8":                    "takes no arguments",
		"version 2":                    "takes no arguments",
		"check jdk8 jdk9":              `unknown subject "jdk9": choose from jdk6, jdk7, jdk8, lost-update`,
		"check \x1b[2J":                `unknown subject "\x1b[2J"`,
		"check ./...":                  "for packages of your own, use heddle test",
		"check -rnus=5":                `unknown flag "-rnus": choose from -seed, -runs`,
		"check -strategy=best":         `unknown strategy "best": choose from auto, random, pct, pos, dfs or dpor`,
		"check -seed=s0!":              `malformed seed "s0!"`,
		"check -seed=-1":               `malformed seed "-1"`,
		"check -runs -1":               `bad runs "-1": give a whole number, 0 or more`,
		"check -time=-1s":              `bad time "-1s"`,
		"check -time=10":               `bad time "10"`,
		"check -workers=0":             `bad workers "0"`,
		"check -shard=2/2":             `bad shard "2/2"`,
		"check -leaks=some":            `unknown leaks "some": choose from auto, all or off`,
		"check -preemptions=-1":        `bad preemptions "-1"`,
		"check -save=maybe":            `bad save "maybe"`,
		"check -json jdk8":             "-json needs a value",
		"check -json -runs=5":          "-json needs a value",
		"check -json=.":                `bad json "."`,
		"check -replay=none.txt":       "none.txt",
		"check -replay=notes.txt":      "notes.txt:2: not a saved failure",
		"merge":                        "merge needs the files",
		"merge -all":                   `unknown flag "-all"`,
		"merge none.json":              "none.json",
		"merge notes.txt":              "notes.txt:2: not a whole JSON line",
		"test -heddle.strategy=best .": `unknown strategy "best"`,
	} {
		p := u.heddle(2, strings.Fields(line)...)
		if u.sees(p.stderr, want); p.stdout != "" || strings.Count(p.stderr, "\n") != 1 {
			t.Errorf("%s: not one line on standard error:\n%s%s", line, p.stdout, p.stderr)
		}
	}
	u.sees(u.with("HEDDLE_RUNS=many").heddle(2, "check").stderr, `HEDDLE_RUNS: bad runs "many"`)
	if files, _ := os.ReadDir(u.dir); len(files) != 1 {
		t.Errorf("bad usage left files: %v", files)
	}
}
