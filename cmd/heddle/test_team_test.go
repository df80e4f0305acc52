package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/search"
)

func TestDirectivesAndCounts(t *testing.T) {
	u := newProgrammer(t, "testdata/team").with("HEDDLE_SAVE=false", "GOFLAGS=-tags=own")
	p, all := u.heddleTest(0, "-o=team.exe", "-run=Known|Skipped|Set|Tagged|Outside", "./...")
	u.gets(all, map[string]string{"TestKnown/part": "assertion", "TestSkipped": "unchecked printer", "TestTagged": "once"})
	u.sees(p.stdout, "known: example.com/team TestKnown/part: assertion (the ledger is being rewritten)",
		"TestKnownButFixed: the known failure (it was slow) no longer reproduces",
		"skipped: example.com/team TestSkipped: it needs a printer", "6 tests", "1 known bug")
	if r := u.line(all, "TestSet"); r.Schedules != 7 || r.Strategy != "random" || u.line(all, "TestOutside").Failed {
		t.Errorf("got %+v", all)
	}

	binary := filepath.Join(u.dir, "team.exe")
	if _, all = u.withLines(0, binary, "-test.run=Set|Skipped|Known", "-heddle.runs=90", "-heddle.strict"); u.line(all, "TestSet").Schedules != 90 {
		t.Errorf("a directive beat a flag: %+v", all)
	}
	p, _ = u.withLines(1, binary, "-test.run=Outside", "-heddle.strict")
	u.sees(p.stdout, "The setting strict fails")
	if _, all = u.with("TEAM_FAILS=1").withLines(1, binary, "-test.run=Outside"); !u.line(all, "TestOutside").Failed {
		t.Errorf("got %+v", all)
	}
	if p, all = u.withLines(1, binary, "-test.run=Table", "-test.v"); strings.Contains(p.stdout, "complete:") || u.line(all, "TestTable").Verdict != search.Bug {
		t.Errorf("the parent of two bugs:\n%s", p.stdout)
	}
	u.sees(u.execute(2, binary, "-seed=1").stderr, "write -heddle.seed")
	u.write("bad.go", "package team\r\n\r\n//heddle:skipp it\r\n")
	u.sees(u.execute(2, binary).stderr, `bad.go:3: unknown directive "//heddle:skipp it": choose from //heddle:skip REASON`)
}

func TestPrune(t *testing.T) {
	u := newProgrammer(t, "testdata/team")
	files := func(pattern string) int {
		found, _ := filepath.Glob(filepath.Join(u.dir, "testdata", "heddle", pattern))
		return len(found)
	}
	_, all := u.heddleTest(1, "-o=team.exe", "-run=Counter|Table")
	counter := *u.line(all, "TestCounter").File
	u.with("TEAM_MOVED=1").execute(1, filepath.Join(u.dir, "team.exe"), "-test.run=Counter")
	if n := files("TestCounter/*.txt"); n != 1 {
		t.Errorf("one bug has %d files", n)
	}

	text := u.read(counter)
	for _, test := range []string{"TestGone", "TestTagged", "TestSkipped", "ParallelTests"} {
		u.in("testdata/heddle/"+test).write("a.txt", strings.Replace(text, "TestCounter", test, 1))
	}
	u.write("testdata/heddle/TestGone/cut.txt", text[:len(text)-6])
	outside := u.in("elsewhere")
	outside.write("a.txt", text)
	_ = os.Symlink(outside.dir, filepath.Join(u.dir, "testdata", "heddle", "TestLinked")) // not every system lets a user
	u = u.with("TEAM_FIXED=1")
	p := u.heddle(2, "prune")
	u.sees(p.stdout, counter+": it no longer fits", filepath.Join("TestGone", "a.txt")+": its test is gone", "2 of 8 saved failures can go")
	u.sees(p.stderr, "cut.txt was left alone")

	u.write("broken.go", "package team\nvar x int = ``\n")
	u.sees(u.heddle(2, "prune", "-delete").stderr, "does not build")
	if files("TestGone/*") != 2 || files("TestCounter/*") != 1 {
		t.Fatal("files were removed unasked, or from a package that does not build")
	}
	u.write("broken.go", "package team\n")
	u.sees(u.heddle(2, "prune", "-delete").stdout, "removed 2 of 8")
	if files("TestCounter") != 0 || files("*/a.txt") < 3 || files("TestGone/cut.txt") != 1 || files("TestTable/*/*.txt") != 2 || outside.read("a.txt") != text {
		t.Error("the wrong files were removed")
	}
	u.sees(u.heddle(2, "prune", "-run=X").stderr, "prune takes no flag -run")
}
