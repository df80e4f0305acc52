package launch

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/harness/jsonline"
	"github.com/heddle-go/heddle/internal/search"
)

func TestProgressCoversTheWholeRun(t *testing.T) {
	p := progress{ledger: filepath.Join(t.TempDir(), "ledger"), searches: t.TempDir()}
	bug := jsonline.Record{Test: "TestA", Verdict: search.Bug, Schedules: 600}
	for _, want := range []string{"2s: 1 test, 600 schedules, 1 bug; TestB: 5/s", "2s: 2 tests, 1,200 schedules, 2 bugs; TestB: 5/s"} {
		if err := errors.Join(bug.Append(p.ledger), os.WriteFile(filepath.Join(p.searches, "1"), []byte("TestB: 5/s"), 0o666)); err != nil {
			t.Fatal(err)
		}
		if got := p.line(2500 * time.Millisecond); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
