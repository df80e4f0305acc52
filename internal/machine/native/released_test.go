package native

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// The first release had another clock. What it stored must still fail as it did.
func TestFailuresOfTheFirstRelease(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the standard library")
	}
	binary := build(t, "released", nil)
	t.Chdir("testdata/released")
	seeds, err := os.ReadFile("testdata/seeds.txt")
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(seeds)) {
		words := strings.Fields(line)
		test, kind := words[0], words[1]
		settings := []string{"HEDDLE_SEED=" + words[2]}
		files, _ := filepath.Glob("testdata/heddle/" + test + "/*") // the pattern is sound
		for _, file := range files {
			settings = append(settings, "HEDDLE_REPLAY="+file)
		}
		for _, setting := range settings {
			record := filepath.Join(t.TempDir(), "line.json")
			out, _ := run([]string{setting, "HEDDLE_RUNS=1", "HEDDLE_SAVE=false", "HEDDLE_JSON=" + record}, binary, "-test.run=^"+test+"$")
			text, _ := os.ReadFile(record) // if it is missing, so is the kind
			if !strings.Contains(string(text), `"kind":"`+kind+`"`) || strings.Contains(out, " fit") {
				t.Errorf("%s with %s: want %s:\n%s", test, setting, kind, out)
			}
		}
	}
}
