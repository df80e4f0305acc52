package stack

import (
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestUserLineSkipsTheStandardLibrary(t *testing.T) {
	var frames []Frame
	slices.SortFunc([]int{2, 1}, func(int, int) int { frames = Current(); return 0 })
	if file, _ := UserLine(frames[1:]); !frames[1].Standard() || !strings.HasSuffix(file, "stack_test.go") {
		t.Errorf("got %s from %v", file, frames)
	}
}

func TestPlumbingNamesRealPackages(t *testing.T) {
	for _, pkg := range plumbing {
		if files, _ := filepath.Glob(filepath.Join("../../..", pkg, "*.go")); len(files) == 0 {
			t.Errorf("there is no package %s: give its new path in plumbing", pkg)
		}
		if f := (Frame{Function: module + pkg + ".(*T).f", File: "/src/f.go"}); f.User() {
			t.Errorf("%s counts as the user's", f.Function)
		}
	}
	if f := (Frame{Function: module + "impl/jdk8.New[...]", File: "/src/f.go"}); !f.User() {
		t.Errorf("%s does not count as the user's", f.Function)
	}
}

func TestStandardPackage(t *testing.T) {
	defer func(real string) { goroot = real }(goroot)
	for _, c := range []struct{ goroot, file, want string }{
		{"/go/src/", "/go/src/math/rand/v2/rand.go", "math/rand/v2"},
		{"/go/src/", "/go/src/io/pipe_test.go", ""},
		{"/go/src/", "/src/io/p.go", ""},
		{"", "net/http/server.go", "net/http"},
		{"", "internal/runtime/maps/table.go", "internal/runtime/maps"},
		{"", "cases/lock/lock.go", ""},
		{"", "main.go", ""},
		{"", "database/sql/sql.go", "database/sql"},
		{"", "database/store.go", ""},
		{"", "log/ring/ring.go", ""},
		{"", "text/internal/cache/cache.go", ""},
		{"", "vendor/golang.org/x/net/idna/idna.go", "vendor/golang.org/x/net/idna"},
	} {
		goroot = c.goroot
		if got := StandardPackage(c.file); got != c.want {
			t.Errorf("%s under %q: got %q, want %q", c.file, c.goroot, got, c.want)
		}
	}
}

func TestEveryStandardPackageIsListed(t *testing.T) {
	out, err := exec.Command("go", "list", "-f", "{{if .GoFiles}}{{.ImportPath}}{{end}}", "std").Output()
	if err != nil || len(out) == 0 {
		t.Fatalf("go list std: %v", err)
	}
	for _, pkg := range strings.Fields(string(out)) {
		if !slices.Contains(standardTrees, treeOf(pkg)) {
			t.Errorf("add %s to standardTrees", treeOf(pkg))
		}
	}
}

func TestAModuleMayBeNamedLikeAStandardPackage(t *testing.T) {
	if f := (Frame{Function: "sync.example.com/queue.Push", File: "/src/queue.go"}); f.Standard() {
		t.Errorf("%s counts as standard", f.Function)
	}
}

const dump = "goroutine 7 [chan receive, 2 minutes]:\nmain.f(0x1)\n\tC:/a b/f.go:12 +0x1d\ncreated by main.main in goroutine 1\n\t/m.go:3 +0x2\n"

func TestParse(t *testing.T) {
	got := Parse(dump)
	if len(got) != 1 || got[0].ID != 7 || got[0].State != "chan receive" || !slices.Equal(got[0].Frames, []Frame{{"main.f(0x1)", "C:/a b/f.go", 12}}) {
		t.Errorf("got %+v", got)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(dump)
	f.Fuzz(func(t *testing.T, text string) {
		if got, most := len(Parse(text)), strings.Count(text, "goroutine "); got > most {
			t.Errorf("%d goroutines from %d headings", got, most)
		}
	})
}
