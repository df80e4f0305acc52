package main

import (
	"encoding/binary"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/heddle-go/heddle/internal/text"
)

func TestCheckReachesDeepCodeOfEveryMap(t *testing.T) {
	u := newUser(t)
	p, records := u.check(0, "-seed=1", "-runs=10000")
	if len(records) != 3 {
		t.Fatalf("checked %+v", records)
	}
	for i, name := range []string{"jdk6", "jdk7", "jdk8"} {
		r := records[i]
		if r.Test != name || r.Verdict != "incomplete" || r.Schedules != 10_000 || r.Seed != "1" || len(r.Counts) < 2 {
			t.Errorf("got %+v", r)
		}
		for what, n := range r.Counts {
			if u.sees(p.stdout, text.Number(n)+" "+what); n == 0 {
				t.Errorf("%s: no %s", name, what)
			}
		}
	}
	u.sees(p.stdout, "resizes with a helper", "trees built", "trees undone", "readers on the list path", "parked tree writers", "counter cells")
	if files, _ := os.ReadDir(u.dir); len(files) > 0 || p.stderr != "" || strings.Contains(p.stdout, "\x1b") {
		t.Errorf("a clean check in a pipe left %v, and printed %q", files, p)
	}
}

// explanation returns a report without what differs between a search and its replay.
func explanation(report string) string {
	text, _, _ := strings.Cut(report, "Found (")
	return text
}

func TestPrintedLineReplays(t *testing.T) {
	u := newUser(t).with("HEDDLE_SAVE=false")
	found, records := u.check(1, "lost-update")
	r := records[0]
	if r.Verdict != "bug" || r.Kind != "linearizability" || *r.Preemptions != 1 || *r.File != "" {
		t.Errorf("got %+v", r)
	}
	for _, seed := range []string{r.Seed, ` "` + strings.ToUpper(r.Seed) + `" `} {
		if _, again := u.check(1, "-seed", seed, "lost-update"); again[0].Schedules != 1 {
			t.Errorf("seed %q replayed as %+v", seed, again[0])
		}
	}
	again := u.paste(1, regexp.MustCompile(`Replay: +(.*)`).FindStringSubmatch(found.stdout)[1])
	if u.sees(again.stdout, "(schedule 1,", "counter.go:"); explanation(again.stdout) != explanation(found.stdout) {
		t.Errorf("found:\n%s\nreplayed:\n%s", found.stdout, again.stdout)
	}
}

func TestBugAmongCleanSubjectsDecidesTheStatus(t *testing.T) {
	u := newUser(t)
	_, records := u.check(1, "-seed=1", "-runs=500", "-html=pages", "lost-update", "lost-update-fixed")
	if pages, _ := filepath.Glob(filepath.Join(u.dir, "pages", "lost-update-*.html")); len(records) != 2 || len(pages) != 1 {
		t.Errorf("got %+v and pages %v", records, pages)
	}
}

func TestFlagBeatsVariable(t *testing.T) {
	u := newUser(t).with("HEDDLE_RUNS=30", "HEDDLE_STRATEGY=pct", "HEDDLE_SEED=5")
	_, records := u.check(0, "jdk8", "-runs=20", "--seed", "6")
	if r := records[0]; r.Schedules != 20 || r.Seed != "6" || r.Strategy != "pct" {
		t.Errorf("got %+v", r)
	}
}

func TestDigestIsTheSameInEveryProcess(t *testing.T) {
	u := newUser(t)
	digest := func(variable, seed string) string {
		_, records := u.with(variable).check(0, "jdk8", "-runs=1000", "-workers=1", seed)
		return records[0].Digest
	}
	if one := digest("GOMAXPROCS=1", "-seed=3"); one != digest("GOMAXPROCS=8", "-seed=3") || one == digest("GOMAXPROCS=1", "-seed=4") {
		t.Error("the digest does not follow the seed alone")
	}
}

func inUTF16(text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
		data = binary.LittleEndian.AppendUint16(data, unit)
	}
	return string(data)
}

func TestSavedFailureReplaysHoweverItWasKept(t *testing.T) {
	u := newUser(t)
	found, records := u.check(1, "lost-update")
	file := *records[0].File
	if _, next := u.check(1, "lost-update"); next[0].Schedules != 1 || *next[0].File != file {
		t.Errorf("it was not run first: %+v", next[0])
	}
	text := u.read(file)
	for name, variant := range map[string]string{
		"clean": text, "crlf": strings.ReplaceAll(text, "\n", "\r\n"), "bom": "\ufeff" + text,
		"utf16": inUTF16(text), "loose": "\n" + strings.ReplaceAll(text, "\n", " \t\n\n"),
	} {
		u.write(name, variant)
		if p, again := u.check(1, "-replay", name); again[0].Schedules != 1 || explanation(p.stdout) != explanation(found.stdout) {
			t.Errorf("%s replayed as:\n%s", name, p.stdout)
		}
	}
	u.sees(u.heddle(2, "check", "-replay=clean", "jdk8").stderr, "is a failure of lost-update")
}

func TestUnreadableSavedFailureIsNeverClean(t *testing.T) {
	u := newUser(t)
	file := filepath.Join("testdata", "heddle", "jdk8", "later.txt")
	if err := os.MkdirAll(filepath.Join(u.dir, filepath.Dir(file)), 0o777); err != nil {
		t.Fatal(err)
	}
	const text = "heddle failure format 99\n"
	u.write(file, text)
	u.sees(u.heddle(2, "check", "-runs=10", "-json=lines.json", "jdk8").stdout, file+":1: format 99 is newer")
	if u.sees(u.heddle(2, "merge", "lines.json").stdout, "a saved failure could not be read"); u.read(file) != text {
		t.Error("the file was changed")
	}
}

// A worker is given the flags of its parent again, and must read them alike.
func FuzzParseCheck(f *testing.F) {
	f.Add("-seed\n7\njdk8\n--runs=5\n-save\n-heddle.json=a=b\n--\n-x")
	f.Fuzz(func(t *testing.T, line string) {
		flags, _, err := parseCheck(strings.Split(line, "\n"))
		if err != nil {
			return
		}
		var args []string
		for name, text := range flags {
			args = append(args, "-"+name+"="+text)
		}
		if again, names, err := parseCheck(args); err != nil || len(names) > 0 || !maps.Equal(again, flags) {
			t.Errorf("%q gave %q, and then %q, %q, %v", line, flags, again, names, err)
		}
	})
}

// BenchmarkWorkers compares the rate of two workers with that of one. It needs two idle cores.
func BenchmarkWorkers(b *testing.B) {
	u := newUser(b)
	rate := func(workers string) float64 {
		_, records := u.check(0, "jdk8", "-seed=1", "-time=5s", workers)
		return float64(records[0].Schedules) / records[0].Seconds
	}
	var one, two float64
	for b.Loop() {
		one, two = one+rate("-workers=1"), two+rate("-workers=2")
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(one/float64(b.N), "schedules/s-of-one")
	b.ReportMetric(two/one, "two/one")
}
