package checks_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/search"
)

func TestUnmodifiedSubjects(t *testing.T) {
	if !long() {
		t.Skip("builds the standard library twice: set HEDDLE_LONG=1")
	}
	heddle, dir := filepath.Join(t.TempDir(), "heddle.exe"), filepath.Join("testdata", "unmodified")
	if out, err := exec.Command("go", "build", "-o", heddle, "../cmd/heddle").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	const tests = 12
	env := []string{"HEDDLE_SEED=1", "HEDDLE_RUNS=5000"}

	for _, race := range []string{"-race=false", "-race"} {
		t.Run("heddle test "+race, func(t *testing.T) {
			output, records := command(t, dir, env, heddle, "test", race)
			if len(records) != tests {
				t.Errorf("%d verdicts, want %d:\n%s", len(records), tests, output)
			}
			for _, r := range records {
				switch {
				case strings.HasPrefix(r.Test, "TestRacy"):
					replayed, again := command(t, dir, nil, heddle, "test", race, "-run", "^"+r.Test+"$", "-heddle.seed="+r.Seed)
					if r.Verdict != search.Bug || again[0].Verdict != search.Bug || again[0].Schedules != 1 {
						t.Errorf("%s is %s, and replays as:\n%s", r.Test, r.Verdict, replayed)
					}
				case r.Verdict == search.Bug || r.Verdict == search.Unchecked:
					t.Errorf("%s is %s:\n%s", r.Test, r.Verdict, output)
				}
			}
		})
	}
	// In xsync v4.5.0 a Clear that meets a resize does nothing. The twin is v4.5.1, above.
	t.Run("a bug in a published map", func(t *testing.T) {
		older := "-modfile=" + withModule(t, dir, "github.com/puzpuzpuz/xsync/v4@v4.5.0")
		output, records := command(t, dir, []string{"HEDDLE_SEED=1", "HEDDLE_RUNS=200000"}, heddle, "test", older, "-run", "^TestXsync$")
		if records[0].Verdict != search.Bug || !strings.Contains(output, "Clear()") {
			t.Errorf("the lost Clear was not found:\n%s", output)
		}
	})
	t.Run("go test", func(t *testing.T) {
		output, records := command(t, dir, append(env, "HEDDLE_STRICT=true"), "go", "test", "-skip", "Racy.*Body")
		for _, r := range records {
			if r.Verdict != search.Unchecked || !strings.Contains(r.Reason, "needs `heddle test`") {
				t.Errorf("%s is %s:\n%s", r.Test, r.Verdict, output)
			}
		}
	})
}

func TestUnmodifiedObjects(t *testing.T) {
	if !long() {
		t.Skip("builds the standard library: set HEDDLE_LONG=1")
	}
	heddle, dir := filepath.Join(t.TempDir(), "heddle.exe"), filepath.Join("testdata", "unmodified", "objects")
	if out, err := exec.Command("go", "build", "-o", heddle, "../cmd/heddle").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	output, records := command(t, dir, []string{"HEDDLE_SEED=1", "HEDDLE_RUNS=10000"}, heddle, "test")
	if len(records) != 12 {
		t.Errorf("%d verdicts, want 12:\n%s", len(records), output)
	}
	for _, r := range records {
		test, twin, _ := strings.Cut(r.Test, "/")
		if want := map[string]search.Verdict{"correct": search.Incomplete, "racy": search.Bug}[twin]; r.Verdict != want {
			t.Errorf("%s is %s:\n%s", r.Test, r.Verdict, output)
		} else if want == search.Bug {
			replayed, again := command(t, dir, nil, heddle, "test", "-run", "^"+test+"$/^racy$", "-heddle.seed="+r.Seed)
			if again[0].Verdict != search.Bug || again[0].Schedules != 1 {
				t.Errorf("%s replays as:\n%s", r.Test, replayed)
			}
		}
	}
}

// withModule returns a copy of dir's go.mod that requires another version of a module.
func withModule(t *testing.T, dir, version string) string {
	t.Helper()
	folder := t.TempDir()
	if err := os.CopyFS(folder, os.DirFS(dir)); err != nil {
		t.Fatal(err)
	}
	file := filepath.Join(folder, "go.mod")
	get := exec.Command("go", "get", "-modfile="+file, version)
	get.Dir = dir
	if out, err := get.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return file
}
