package stdpatch

import (
	"bytes"
	"go/parser"
	"go/token"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
)

const sample = `package p

type g struct {
	id int
}

//go:linkname draw
func draw() int { return load() }

func load() int

func (m *Map[K, V]) Get(k K) {
	_ = load()
}
`

func sampleAnchors() (map[string]anchor, map[string]string) {
	return map[string]anchor{
		"g":       {Name: "g", Fields: "extra bool"},
		"draw":    {Name: "draw", Symbol: "p.other"},
		"load":    {Name: "load", Rename: "raw"},
		"Map.Get": {Name: "Map.Get", Prologue: "hook(k)"},
		"absent":  {Name: "absent", Prologue: "hook()"},
	}, map[string]string{"load": "stepped"}
}

func TestPatchText(t *testing.T) {
	pending, calls := sampleAnchors()
	got, err := patchText("p.go", []byte(sample), pending, calls)
	want := strings.NewReplacer(
		"int\n}", "int\nextra bool}", "linkname draw", "linkname draw p.other", "func load", "func raw",
		"load()", "stepped()", "(k K) {", "(k K) { hook(k);").Replace(sample)
	if err != nil || string(got) != want {
		t.Errorf("got %v and\n%s\nwant\n%s", err, got, want)
	}
	if _, left := pending["absent"]; !left || len(pending) != 1 {
		t.Errorf("pending: %v", pending)
	}
}

func FuzzPatchText(f *testing.F) {
	f.Add(sample)
	f.Add("package p; func () Get() {}; type g struct{}")
	f.Fuzz(func(t *testing.T, text string) {
		pending, calls := sampleAnchors()
		got, err := patchText("p.go", []byte(text), pending, calls)
		if err == nil && bytes.Count(got, []byte("\n")) != strings.Count(text, "\n") {
			t.Errorf("lines have moved:\n%s", got)
		}
	})
}

// Every anchor must be found on every system, not only on those that CI runs.
func TestAnchorsFitThisRelease(t *testing.T) {
	for _, target := range []string{"linux/amd64", "darwin/arm64", "windows/amd64"} {
		goos, goarch, _ := strings.Cut(target, "/")
		args := []string{"list", "-f", `{{.ImportPath}}|{{.Dir}}|{{join .GoFiles "|"}}`}
		for importPath := range anchors {
			args = append(args, importPath)
		}
		list := exec.Command("go", args...)
		list.Env = append(os.Environ(), "GOOS="+goos, "GOARCH="+goarch)
		out, err := list.Output()
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(out)) {
			fields := strings.Split(strings.TrimSpace(line), "|")
			c := Compilation{ImportPath: fields[0], GoVersion: runtime.Version(), Flags: []string{"-std", "-race"}}
			for _, name := range fields[2:] {
				c.Files = append(c.Files, filepath.Join(fields[1], name))
			}
			patched, err := Patch(c, t.TempDir())
			if err != nil {
				t.Fatalf("%s: %v", target, err)
			}
			for _, file := range patched.Files {
				if slices.Contains(c.Files, file) {
					continue
				}
				if _, err := parser.ParseFile(token.NewFileSet(), file, nil, parser.SkipObjectResolution); err != nil {
					t.Errorf("%s: %v", target, err)
				}
			}
		}
	}
}

func TestMissingAnchor(t *testing.T) {
	file := filepath.Join(t.TempDir(), "signal.go")
	if err := os.WriteFile(file, []byte("package signal\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	_, err := Patch(Compilation{ImportPath: "os/signal", GoVersion: "go1.27.1", Flags: []string{"-std"}, Files: []string{file}}, t.TempDir())
	if err == nil || !strings.Contains(err.Error(), "os/signal of go1.27.1 has no Notify") {
		t.Errorf("got %v", err)
	}
}

func TestFlags(t *testing.T) {
	if why := WhyUnwatched(runtime.GOOS, runtime.GOARCH, nil); why != "" {
		t.Skip("plain accesses are not watched " + why)
	}
	const watch = "-race -d=checkptr=0 "
	for _, c := range []struct{ importPath, file, flags, want string }{
		{"example.com/p", "p.go", "-complete -c=2", watch + "-complete"},
		{"example.com/p", "p.go", "-complete -c=2 -race", "-complete -c=2 -race"},
		{"example.com/p", "p.go", "-complete -asan", "-complete -asan"},
		{"os/signal", "p.go", "-complete", watch + "-complete"}, // a module's package, by that name
		{"fmt", "print.go", "-std -complete -c=2", "-std -complete -c=2"},
		{"container/list", "list.go", "-std -c=2", watch + "-std"},
		{"io", "pipe_test.go", "-std -c=2", watch + "-std"},
		{module + "internal/engine", "run.go", "-c=2", "-c=2"},
		{module + "internal/engine", "run.go", "-c=2 -race", "-c=2"},
	} {
		file := filepath.Join(t.TempDir(), c.file)
		if err := os.WriteFile(file, []byte("package p\n"), 0o666); err != nil {
			t.Fatal(err)
		}
		got, err := Patch(Compilation{ImportPath: c.importPath, Flags: strings.Fields(c.flags), Files: []string{file}}, t.TempDir())
		if flags := strings.Join(got.Flags, " "); err != nil || flags != c.want {
			t.Errorf("%s: got %q and %v, want %q", c.importPath, flags, err, c.want)
		}
	}
}

func TestSupported(t *testing.T) {
	for version, want := range map[string]bool{
		"go1.26.0": true, "go1.26.8 X:greenteagc": true, "go1.27rc1": true, "go1.27.3": true,
		"go1.25.9": false, "go1.28.0": false, "go1.2": false, "devel go1.28-abcdef": false, "": false,
	} {
		if err := Supported(version); (err == nil) != want {
			t.Errorf("%q: %v", version, err)
		}
	}
}
