package goroot

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/harness/jsonline"
	"github.com/heddle-go/heddle/internal/search"
)

// In the race detector's own tests, each TestRace has a race and no TestNoRace has one.
func TestRaceDetectorsTests(t *testing.T) {
	// With -race all should be found, but now and then one is not.
	for flag, leastPercent := range map[string]int{"-race=false": 85, "-race": 98} {
		t.Run(flag, func(t *testing.T) {
			m := newModule(t)
			m.borrow("runtime/race/testdata", strings.NewReplacer(
				`"internal/synctest"`, `"testing/synctest"`,
				"synctest.Run(func() {", "synctest.Test(t, func(*testing.T) {"))
			lines := filepath.Join(t.TempDir(), "lines.json")
			out := m.run(m.heddle, "test", flag, "-vet=off", "-heddle.seed=1", "-heddle.runs=200", "-heddle.json="+lines, "./...")
			records, err := jsonline.Read(lines)
			m.must(err)

			var found, clean int
			var missed []string
			for _, r := range records {
				racy := strings.HasPrefix(r.Test, "TestRace")
				switch {
				case r.Verdict == search.Unchecked && strings.HasPrefix(r.Reason, "the test "): // it is out of reach
				case racy && r.Verdict == search.Bug:
					found++
				case racy:
					missed = append(missed, r.Test)
				case r.Kind == engine.Race || r.Verdict == search.Unchecked:
					t.Errorf("%s is %s: %s%s", r.Test, r.Verdict, r.Kind, r.Reason)
				default:
					clean++
				}
			}
			controlled := found + len(missed)
			t.Logf("%d of %d races found, and none in %d tests without one; missed: %s", found, controlled, clean, missed)
			if controlled < 200 || clean < 100 {
				t.Fatalf("too few tests ran:\n%s", out)
			}
			if 100*found < leastPercent*controlled {
				t.Errorf("want at least %d%%", leastPercent)
			}
		})
	}
}
