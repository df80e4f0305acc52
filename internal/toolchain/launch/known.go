package launch

import (
	"fmt"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/harness/jsonline"
	"github.com/heddle-go/heddle/internal/search"
)

// knownLines returns a closing line for each bug of a test with the directive known,
// and for each such test of which every part has passed.
func knownLines(records []jsonline.Record) (lines []string) {
	for _, r := range records {
		flawed := func(other jsonline.Record) bool {
			return other.Package == r.Package && topLevel(other.Test) == topLevel(r.Test) && !passed(other)
		}
		switch {
		case r.Known == "":
		case r.Verdict == search.Bug:
			lines = jsonline.Union(lines, fmt.Sprintf("known: %s %s: %s (%s); -v shows the report", r.Package, r.Test, r.Kind, r.Known))
		case !slices.ContainsFunc(records, flawed):
			lines = jsonline.Union(lines, fmt.Sprintf("known: %s %s: %s", r.Package, topLevel(r.Test), harness.NoLongerReproduces(r.Known)))
		}
	}
	return lines
}

// passed reports whether r's search ran to its end, and found nothing.
func passed(r jsonline.Record) bool {
	return r.Verdict != search.Bug && r.Verdict != search.Unchecked && !r.Interrupted
}

// topLevel returns the top-level test of a subtest, or of a further check.
func topLevel(test string) string {
	if i := strings.IndexAny(test, "/#"); i >= 0 {
		return test[:i]
	}
	return test
}
