package launch

import (
	"slices"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/harness/jsonline"
	"github.com/heddle-go/heddle/internal/search"
)

func TestAWarningIsGivenOnceForEachFailure(t *testing.T) {
	record := func(failure, seed string) jsonline.Record {
		warning := search.Warning{Failure: failure, Stall: "it stalls", Seed: seed}
		return jsonline.Record{Package: "p", Test: "T", Verdict: search.Incomplete, Warnings: []string{warning.String()}}
	}
	records := []jsonline.Record{record("a", "s1"), record("a", "s2"), record("b", "s3")}
	want := []string{records[0].Warnings[0], records[2].Warnings[0]}
	if got := jsonline.Merge(records)[0].Warnings; !slices.Equal(got, want) {
		t.Errorf("merged: %q, want %q", got, want)
	}
	counted := count(records)
	lines := counted.closingLines()
	if len(lines) != 3 || lines[1] != "warning: p T: "+want[1] || !strings.HasSuffix(lines[2], "; 2 timing warnings") {
		t.Errorf("closing lines: %q", lines)
	}
}
