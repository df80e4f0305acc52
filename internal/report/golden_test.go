package report_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/text"
)

var update = flag.Bool("update", false, "write the golden reports anew")

// each returns a schedule in which goroutines 1 to n take so many steps, in turn.
func each(n, steps int) (schedule string) {
	for id := 1; id <= n; id++ {
		schedule += fmt.Sprintf("%d:%d ", id, steps)
	}
	return schedule
}

var failures = map[string]failure{
	"linearizability":         {calls: []string{`Add("a", 1)`, `Add("a", 1)`}, schedule: "1:2 2:3"},
	"linearizability-hostile": {calls: []string{`Add("世界", 1)`, "Add(" + hostile + ")"}, schedule: "1:2 2:3"},
	"blocking":                {calls: []string{"Load()", "Peek()"}, schedule: "1:2 2:1"},
	"assertion":               {body: adders(2, 1), schedule: "1:2 2:3"},
	"assertion-8-goroutines":  {body: adders(8, 1), schedule: each(8, 2)},
	"assertion-1000":          {body: adders(1000, 1), schedule: each(500, 3) + "501:2 502:3"},
	"assertion-10000-steps":   {body: adders(2, 2500), schedule: "1:2400 2:3"},
	"assertion-no-loss":       {body: resets},
	"panic":                   {body: usesCleared, schedule: "0:2 1:2"},
	"panic-hostile":           {body: panicsRudely, schedule: "1:2 2:3"},
	"deadlock":                {body: ring(2), schedule: each(2, 2)},
	"deadlock-8-goroutines":   {body: ring(8), schedule: each(8, 2)},
	"deadlock-1000":           {body: ring(1000), schedule: each(1000, 2)},
	"deadlock-read-lock":      {body: readsTwice, schedule: "0:1 1:2"},
	"deadlock-missed-signal":  {body: missesSignal, schedule: "1:2"},
	"deadlock-holder-ended":   {body: forgetsUnlock},
	"livelock":                {body: spinsForEver, schedule: "1:2"},
	"leak":                    {body: leavesParked, leaked: []int32{1}},
}

func TestGolden(t *testing.T) {
	for name, f := range failures {
		t.Run(name, func(t *testing.T) {
			r := f.report(t)
			if r == nil {
				t.Fatal("the schedule does not fail")
			}
			if kind := string(r.Result.Finding.Failure.Kind); !strings.HasPrefix(name, kind) {
				t.Fatalf("the failure is of kind %s", kind)
			}
			compare(t, filepath.Join("sched", name), r.Text(false))
		})
	}
}

// compare checks a report against its golden file, and against what is true of every report.
func compare(t *testing.T, name, got string) {
	t.Helper()
	checkShape(t, got)
	path := filepath.Join("..", "..", "testdata", "reports", name+".txt")
	if *update {
		if err := os.WriteFile(path, []byte(got+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	want, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	same := got+"\n" == strings.ReplaceAll(string(want), "\r\n", "\n")
	if filepath.Base(name) == "Handler" {
		same = gist(got) == gist(string(want))
	}
	if !same {
		t.Errorf("the report differs from %s; if it is right, run with -update:\n%s", path, got)
	}
}

// gist returns a report without what depends on the steps of net/http: the numbers
// of its goroutines, and so the order of the columns, and the last lines.
func gist(report string) string {
	report, _, _ = strings.Cut(report, "Found (")
	report = regexp.MustCompile(`\bg\d+\b|\|`).ReplaceAllString(report, "")
	return strings.Join(strings.Fields(report), " ")
}

// reporter is what a test and a property have in common.
type reporter interface {
	Errorf(format string, args ...any)
}

func checkShape(t reporter, s string) {
	lines := strings.Split(s, "\n")
	if len(lines) > 300 {
		t.Errorf("the report has %d lines", len(lines))
	}
	toCopy := false // what is to be pasted is not wrapped
	for _, line := range lines {
		toCopy = toCopy && line != "" || line == "As a regression test:" || strings.HasPrefix(line, "Replay: ")
		if text.Line(line) != line || text.Inert(line) != line {
			t.Errorf("this line is not plain: %q", line)
		}
		if text.Width(line) > 76 && !toCopy {
			t.Errorf("this line is too wide: %s", line)
		}
	}
}
