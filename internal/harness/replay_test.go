package harness_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/text"
)

// interleaving returns a report without what differs between a search and its replay.
func interleaving(output string) string {
	_, text, _ := strings.Cut(output, "    heddle: assertion")
	text, _, _ = strings.Cut(text, "Found (")
	return strings.Join(strings.Fields(text), " ")
}

func TestPastedLineFailsAtOnce(t *testing.T) {
	s := newSession(t)
	shell, err := exec.LookPath("sh")
	if err != nil {
		t.Skip("no shell to paste into")
	}
	found := s.run(1, "TestAwkward", "HEDDLE_STEPS=5000")
	line := regexp.MustCompile(`Replay: +(.*)`).FindStringSubmatch(found.output)[1]
	if !strings.Contains(line, "-heddle.steps=5000") || line != found.last().Replay {
		t.Errorf("the line %s lacks a setting, or is not the JSON line's %s", line, found.last().Replay)
	}
	if file := *found.last().File; !filepath.IsLocal(file) || !strings.HasPrefix(filepath.ToSlash(file), "testdata/heddle/TestAwkward/") {
		t.Errorf("saved as %s", file)
	}
	s.read(*found.last().File)

	cmd := s.command("", "HEDDLE_SAVE=false")
	cmd.Path, cmd.Args, cmd.Dir = shell, []string{"sh", "-c", line}, "../.."
	again := s.wait(s.start(cmd), 1)
	if r := again.last(); len(again.records) != 2 || r.Test != found.last().Test || r.Schedules != 1 || r.Seed != found.last().Seed {
		t.Errorf("replayed as %+v", again.records)
	}
	if len(again.records[0].Notes) > 0 {
		t.Errorf("the seed went to the first check as well: %q", again.records[0].Notes)
	}
	if want := interleaving(found.output); want == "" || interleaving(again.output) != want {
		t.Errorf("found:\n%s\nreplayed:\n%s", found.output, again.output)
	}
}

func TestSavedFailureRunsFirst(t *testing.T) {
	s := newSession(t)
	file := *s.run(1, "TestBuggy").last().File
	text := s.read(file)
	for _, words := range [][]string{nil, {"-heddle.strategy=pct"}, {"-heddle.replay=" + file}} {
		if r := s.run(1, "TestBuggy", words...).last(); r.Schedules != 1 || *r.File != file {
			t.Errorf("with %v: %+v", words, r)
		}
	}
	if e := s.run(1, "Test(Buggy|Small)", "-heddle.replay="+file); len(e.records) != 1 {
		t.Errorf("replay ran something else too: %+v", e.records)
	}

	fixed := s.run(0, "TestBuggy", "FIXTURE_FIXED=1", "-test.v=false")
	s.says(fixed, "1 stale saved failure (1 no longer fits the code)")
	if files, _ := os.ReadDir(filepath.Join(s.dir, filepath.Dir(file))); len(files) != 1 || s.read(file) != text {
		t.Errorf("the folder changed: %v", files)
	}

	s.write("renamed.txt", strings.Replace(text, "TestBuggy", "TestOldName", 1))
	if r := s.run(1, "TestBuggy", "-heddle.replay=renamed.txt").last(); r.Schedules != 1 {
		t.Errorf("the failure of a renamed test: %+v", r)
	}
}

// Users keep their files, so this one must never be changed to make the test pass.
func TestFormatOneKeepsReplaying(t *testing.T) {
	s := newSession(t)
	sample, err := filepath.Abs("testdata/format1.txt")
	if err != nil {
		t.Fatal(err)
	}
	if r := s.run(1, "TestBuggy", "-heddle.replay="+sample).last(); r.Schedules != 1 || r.Kind != "assertion" || *r.Preemptions != 1 {
		t.Errorf("got %+v", r)
	}
}

func TestMillionStepsReplayFromTheirFile(t *testing.T) {
	if os.Getenv("HEDDLE_LONG") != "1" {
		t.Skip("shrinks a long schedule: set HEDDLE_LONG=1")
	}
	s := newSession(t)
	file := *s.run(1, "TestTangled", "-heddle.strategy=random", "-heddle.seed=1").last().File
	r := s.run(1, "TestTangled", "-heddle.replay="+file).last()
	if r.Schedules != 1 || r.Steps < 1_000_000 || !strings.HasSuffix(r.Replay, text.Command([]string{"-heddle.replay=" + file})) {
		t.Errorf("replayed %d steps in %d schedules, with the line %.200s", r.Steps, r.Schedules, r.Replay)
	}
}

func TestBrokenFileIsNamedAndKept(t *testing.T) {
	s := newSession(t)
	const text = "heddle failure format 1\ntest TestSmall\n"
	file := filepath.Join("testdata", "heddle", "TestSmall", "a.txt")
	s.write(file, text)
	e := s.run(1, "TestSmall")
	s.says(e, file+":2: the file is cut short")
	if e.last().Schedules == 0 || s.read(file) != text {
		t.Errorf("the search did not go on, or the file changed: %+v", e.last())
	}
	s.says(s.run(2, "TestSmall", "-heddle.replay="+file), file+":2:")
}

func TestFailureThatCannotBeSavedIsPrinted(t *testing.T) {
	s := newSession(t)
	s.write("testdata", "in the way") // permissions would not stop root
	e := s.run(1, "TestBuggy", "-heddle.html=pages")
	for _, text := range []string{"could not be saved", "an update was lost", "-heddle.seed=" + e.last().Seed} {
		s.says(e, text)
	}
	if pages, _ := filepath.Glob(filepath.Join(s.dir, "pages", "TestBuggy-*.html")); len(pages) != 1 {
		t.Errorf("pages: %v", pages)
	}
}

func TestSaveOffWritesNothing(t *testing.T) {
	s := newSession(t)
	s.run(1, "TestBuggy", "-heddle.save=false", "HEDDLE_SAVE=true")
	if files, _ := os.ReadDir(s.dir); len(files) > 0 {
		t.Errorf("left %v", files)
	}
}

func TestUncheckedFails(t *testing.T) {
	if r := newSession(t).run(1, "TestNoPoints").last(); r.Verdict != "unchecked" || r.Reason == "" {
		t.Errorf("got %+v", r)
	}
}

func TestBadSettingIsOneLine(t *testing.T) {
	s := newSession(t)
	for word, want := range map[string]string{
		"-heddle.strategy=best": `"best": choose from auto, random`,
		"-heddle.rnus=1":        `"rnus": choose from seed, runs`,
		"-heddle.runs":          "needs a value",
		"-heddle.seed=zz":       `malformed seed "zz"`,
		"-heddle.json=.":        `bad json "."`,
		"HEDDLE_RUNS=-1":        `HEDDLE_RUNS: bad runs "-1"`,
	} {
		e := s.run(2, "TestSmall", "-test.v=false", word)
		if s.says(e, want); strings.Count(e.output, "\n") != 1 {
			t.Errorf("%s: not one line:\n%s", word, e.output)
		}
	}
}
