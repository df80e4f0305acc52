package main

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

// counterSource and counterTest are a package with a lost update, in the Go of 2020.
const (
	counterSource = `package counter

import "sync/atomic"

func Add(n *int32) { atomic.StoreInt32(n, atomic.LoadInt32(n)+1) }
`
	counterTest = `package app

import (
	"testing"
	"time"

	"example.com/counter"
)

func TestAdd(t *testing.T) {
	var n int32
	done := make(chan bool)
	go func() { counter.Add(&n); close(done) }()
	counter.Add(&n)
	if <-done; n != 2 {
		t.Fatal(n)
	}
}

func TestDrain(t *testing.T) {
	timer, stop := time.NewTimer(time.Millisecond), make(chan bool)
	go close(stop)
	<-stop
	if !timer.Stop() {
		<-timer.C
	}
}
`
)

// writeCounter makes the modules counter and app, and returns u in app.
func (u user) writeCounter(goLine, require string) user {
	counter, app := u.in("counter"), u.in("app")
	counter.write("go.mod", "module example.com/counter\n\n"+goLine+"\n")
	counter.write("counter.go", counterSource)
	app.write("go.mod", "module app\n\n"+goLine+"\n\n"+require)
	app.write("app_test.go", counterTest)
	return app
}

const requireCounter = "require example.com/counter v0.0.0\n\nreplace example.com/counter => ../counter\n"

var counterVerdicts = map[string]string{"TestAdd": "assertion", "TestDrain": "clean"}

// files returns the text of each file below u's folder.
func (u user) files() map[string]string {
	texts := map[string]string{}
	err := fs.WalkDir(os.DirFS(u.dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			texts[name] = u.read(name)
		}
		return err
	})
	if err != nil {
		u.Fatal(err)
	}
	return texts
}

func TestOldVendoredModuleGetsOnlyItsSavedFailure(t *testing.T) {
	app := newProgrammer(t, "").writeCounter("go 1.15", requireCounter)
	app.execute(0, "go", "mod", "vendor")
	if err := os.RemoveAll(filepath.Join(app.dir, "..", "counter")); err != nil {
		t.Fatal(err)
	}
	before := app.files()
	_, all := app.heddleTest(1, "-heddle.runs=500", "./...")
	app.gets(all, counterVerdicts)
	saved := filepath.ToSlash(*app.line(all, "TestAdd").File)
	if before[saved] = app.read(saved); !strings.HasPrefix(saved, "testdata/heddle/") || !maps.Equal(before, app.files()) {
		t.Errorf("besides %s, the module has changed: %q", saved, app.files())
	}
}

func TestWorkspace(t *testing.T) {
	u := newProgrammer(t, "")
	u.writeCounter("go 1.22", "")
	u.write("go.work", "go 1.22\n\nuse ./app\nuse ./counter\n")
	_, all := u.heddleTest(1, "-heddle.runs=500", "./app/...", "./counter/...")
	u.gets(all, counterVerdicts)
}

// online returns u with the machine's own source of modules.
func (u user) online() user {
	return u.with("GOPROXY=" + os.Getenv("GOPROXY"))
}

func TestTestify(t *testing.T) {
	onlyInLongRun(t, "downloads testify")
	u := newProgrammer(t, "testdata/testify")
	u.online().execute(0, "go", "mod", "download")
	p, all := u.heddleTest(1, "-heddle.runs=300", "-heddle.save=false")
	u.gets(all, map[string]string{
		"TestRequire/racy":       "assertion",
		"TestRequire/sound":      "clean",
		"TestEventually":         "clean",
		"TestMock":               "clean",
		"TestCounters/TestRacy":  "assertion",
		"TestCounters/TestSound": "clean",
	})
	u.sees(p.stdout, "Not equal:", "failed at testify_test.go:")
	u.replays(u.line(all, "TestRequire/racy"), "")
	u.replays(u.line(all, "TestCounters/TestRacy"), "")
}

// clone returns a copy of this module.
func (u user) clone() user {
	clone := u.in("clone")
	for _, name := range []string{"go.mod", "go.sum", "source.go"} {
		clone.write(name, user{TB: u, dir: "../.."}.read(name))
	}
	for _, folder := range strings.Fields("checks cmd history impl internal model sched") {
		if err := os.CopyFS(filepath.Join(clone.dir, folder), os.DirFS("../../"+folder)); err != nil {
			u.Fatal(err)
		}
	}
	return clone
}

func TestModuleThatImportsHeddle(t *testing.T) {
	onlyInLongRun(t, "builds Heddle again")
	u := newProgrammer(t, "testdata/importer")
	clone := u.clone()
	u.write("go.mod", "module importer\n\ngo 1.26\n\nrequire github.com/heddle-go/heddle v0.0.0\n\nreplace github.com/heddle-go/heddle => ./clone\n")
	u.write("go.sum", clone.read("go.sum"))
	// Completing go.mod reads the whole module graph, which building Heddle does not fetch.
	u.online().with("GOFLAGS=-mod=mod").execute(0, "go", "list", "-deps", "-test")
	_, all := u.heddleTest(1, "-heddle.seed=1", "-heddle.runs=5000", "-heddle.save=false")
	u.gets(all, map[string]string{
		"TestSyncMap":       "clean",
		"TestMixed/checks":  "linearizability",
		"TestMixed/unaware": "assertion",
		"TestUnaware":       "assertion",
	})
	for _, test := range []string{"TestMixed/checks", "TestMixed/unaware", "TestUnaware"} {
		u.replays(u.line(all, test), "")
	}

	clone.write("internal/engine/run.go", clone.read("internal/engine/run.go")+"\n// Another version.\n")
	p := u.heddle(2, "test")
	u.sees(p.stdout+p.stderr, "is not the one that the heddle command was built from", "go install")
}

func TestCommandOutlivesItsClone(t *testing.T) {
	onlyInLongRun(t, "builds Heddle again")
	u := newProgrammer(t, "")
	clone, bin := u.clone(), u.in("my bin")
	clone.with("GOBIN="+bin.dir).execute(0, "go", "install", "./cmd/heddle")
	if err := os.RemoveAll(clone.dir); err != nil {
		t.Fatal(err)
	}
	command := filepath.Join(bin.dir, filepath.Base(installed))
	// With an empty cache, nothing that was built from another copy can stand in.
	app := u.writeCounter("go 1.26", requireCounter).with("GOCACHE=" + u.in("my cache").dir)
	const cold = "building the standard library"
	for _, want := range []bool{true, false} {
		p, all := app.withLines(1, command, "test", "-vet=off", "-run=TestAdd")
		if app.gets(all, map[string]string{"TestAdd": "assertion"}); strings.Contains(p.stderr, cold) != want {
			t.Errorf("%q is said: %v, want %v", cold, !want, want)
		}
	}
}

// BenchmarkStart measures heddle test against go test -count=1, on a small
// package whose test starts no goroutine, with warm caches.
func BenchmarkStart(b *testing.B) {
	u := newProgrammer(b, "")
	u.write("go.mod", "module small\n\ngo 1.26\n")
	u.write("small_test.go", "package small\n\nimport \"testing\"\n\nfunc TestSmall(t *testing.T) {}\n")
	timed := func(name string) time.Duration {
		start := time.Now()
		u.execute(0, name, "test", "-count=1")
		return time.Since(start)
	}
	timed("go")
	timed(installed)
	var plain, hooked time.Duration
	for b.Loop() {
		plain, hooked = plain+timed("go"), hooked+timed(installed)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(plain.Seconds()/float64(b.N), "s/go-test")
	b.ReportMetric(hooked.Seconds()/float64(b.N), "s/heddle-test")
	b.ReportMetric(float64(hooked)/float64(plain), "ratio")
}

func TestBadInputToTest(t *testing.T) {
	t.Run("compile error", func(t *testing.T) {
		u := newProgrammer(t, "")
		u.write("go.mod", "module broken\n\ngo 1.26\n")
		u.write("broken_test.go", "package broken\n\nimport \"testing\"\n\nfunc TestBroken(t *testing.T) { missing() }\n")
		got, want := u.heddle(2, "test"), u.execute(1, "go", "test")
		if u.sees(got.stderr, "undefined: missing"); got.stdout != want.stdout || !strings.HasSuffix(got.stderr, want.stderr) {
			t.Errorf("heddle test prints %q, and go test %q", got, want)
		}
	})
	t.Run("no module", func(t *testing.T) {
		u := newProgrammer(t, "")
		u.sees(u.heddle(2, "test", "./...").stderr, "there is no Go module here", "go mod init")
	})
	t.Run("no tests", func(t *testing.T) {
		u := newProgrammer(t, "")
		u.write("go.mod", "module empty\n\ngo 1.26\n")
		u.write("empty.go", "package empty\n")
		u.sees(u.heddle(2, "test", "-vet=off", "./...").stderr, "nothing was checked: no tests ran")
		u.sees(u.heddle(2, "test", "./nowhere").stderr, "nowhere")
	})
	t.Run("no go", func(t *testing.T) {
		u := newProgrammer(t, "")
		u.sees(u.with("PATH="+u.dir).heddle(2, "test").stderr, "there is no go command on the PATH")
	})
	t.Run("other go", func(t *testing.T) {
		if runtime.GOOS == "windows" {
			t.Skip("needs a shell")
		}
		u := newProgrammer(t, "")
		for _, version := range []string{"go1.25.4", "go1.99.0", "devel +abc"} {
			script := "#!/bin/sh\necho '{\"GOVERSION\": \"" + version + "\"}'\n"
			if err := os.WriteFile(filepath.Join(u.dir, "go"), []byte(script), 0o777); err != nil {
				t.Fatal(err)
			}
			u.sees(u.with("PATH="+u.dir).heddle(2, "test").stderr, "works with go1.26 and go1.27, and this is "+version, "GOTOOLCHAIN")
		}
	})
	t.Run("toolexec", func(t *testing.T) {
		u := newProgrammer(t, "")
		const want = "needs -toolexec for itself"
		u.sees(u.heddle(2, "test", "-toolexec", "time", ".").stderr, want)
		u.sees(u.with("GOFLAGS=-toolexec=time").heddle(2, "test").stderr, want)
	})
	t.Run("settings", func(t *testing.T) {
		u := newProgrammer(t, "")
		u.sees(u.heddle(2, "test", "-heddle.rnus=5").stderr, `unknown setting "rnus"`)
		u.sees(u.heddle(2, "test", "-heddle.runs").stderr, "needs a value")
		u.sees(u.heddle(2, "test", "-heddle.json=.").stderr, `bad json`)
	})
}
