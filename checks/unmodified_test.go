package checks_test

import (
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
	const tests = 9
	env := []string{"HEDDLE_SEED=1", "HEDDLE_RUNS=5000"}

	for _, race := range []string{"-race=false", "-race"} {
		t.Run("heddle test "+race, func(t *testing.T) {
			output, records := command(t, dir, env, heddle, "test", race)
			if len(records) != tests {
				t.Errorf("%d verdicts, want %d:\n%s", len(records), tests, output)
			}
			for _, r := range records {
				racy, bare := strings.HasPrefix(r.Test, "TestRacy"), r.Test == "TestBareMap"
				switch {
				case racy || bare && race == "-race":
					replayed, again := command(t, dir, nil, heddle, "test", race, "-run", "^"+r.Test+"$", "-heddle.seed="+r.Seed)
					if r.Verdict != search.Bug || again[0].Verdict != search.Bug || again[0].Schedules != 1 {
						t.Errorf("%s is %s, and replays as:\n%s", r.Test, r.Verdict, replayed)
					}
				case r.Verdict == search.Bug || bare != (r.Verdict == search.Unchecked):
					t.Errorf("%s is %s:\n%s", r.Test, r.Verdict, output)
				}
			}
		})
	}
	t.Run("go test", func(t *testing.T) {
		output, records := command(t, dir, env, "go", "test", "-skip", "Racy.*Body")
		for _, r := range records {
			if r.Verdict != search.Unchecked || !strings.Contains(r.Reason, "needs `heddle test`") {
				t.Errorf("%s is %s:\n%s", r.Test, r.Verdict, output)
			}
		}
	})
}
