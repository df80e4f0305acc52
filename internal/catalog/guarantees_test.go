package catalog

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/harness/saved"
	"github.com/heddle-go/heddle/internal/report"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/search/seed"
)

var update = flag.Bool("update", false, "find the counter-examples of docs/guarantees.md anew")

const docs = "../../docs"

// A cell is what docs/guarantees.md says of some operations of one map.
type cell struct {
	operations []string // as Generation.Atomic has them
	says, file string
}

func readCells(t *testing.T, column int) (cells []cell) {
	page, err := os.ReadFile(filepath.Join(docs, "guarantees.md"))
	if err != nil {
		t.Fatal(err)
	}
	code, link := regexp.MustCompile("`(\\w+)`"), regexp.MustCompile(`^\[(.*)\]\((.*)\)$`)
	for line := range strings.Lines(string(page)) {
		row := strings.Split(strings.Trim(line, "| \r\n"), " | ")
		if len(row) != 1+len(Generations()) || !strings.HasPrefix(row[0], "`") {
			continue
		}
		c := cell{says: row[1+column]}
		if parts := link.FindStringSubmatch(c.says); parts != nil {
			c.says, c.file = parts[1], filepath.Join(docs, parts[2])
		}
		for _, name := range code.FindAllStringSubmatch(row[0], -1) {
			c.operations = append(c.operations, name[1])
		}
		if strings.HasSuffix(row[0], "if true") {
			c.operations[0] += "=true"
		}
		cells = append(cells, c)
	}
	if len(cells) < 14 {
		t.Fatalf("only %d rows were understood", len(cells))
	}
	return cells
}

// TestGuarantees replays the counter-examples, and sees that each other cell is
// a promise that TestCorrectSubjectsSurviveAndReachDeepCode holds the map to.
func TestGuarantees(t *testing.T) {
	for column, g := range Generations() {
		t.Run(g.Name, func(t *testing.T) {
			for _, c := range readCells(t, column) {
				stronger, name := g, c.operations[0]
				stronger.Atomic, stronger.NeverWaits = nil, nil
				switch c.says {
				case "linearizable":
					if name != "Load" { // the operations on one key are always held to it
						mustPromise(t, g.Atomic, c)
					}
				case "never waits":
					mustPromise(t, g.NeverWaits, c)
				case "weaker":
					stronger.Atomic = []string{name}
					t.Run(name, func(t *testing.T) { refute(t, stronger, engine.Linearizability, c.file) })
				case "may wait":
					stronger.NeverWaits = []string{name}
					t.Run(name+" waits", func(t *testing.T) { refute(t, stronger, engine.Blocking, c.file) })
				default:
					t.Errorf("%s: %q is no guarantee", name, c.says)
				}
			}
		})
	}
}

func mustPromise(t *testing.T, promised []string, c cell) {
	for _, name := range c.operations {
		if !slices.Contains(promised, name) {
			t.Errorf("%s: nothing checks %q", name, c.says)
		}
	}
}

// refute replays the saved failure of a map that promises too much. If the map has
// changed, its scenario is enough.
func refute(t *testing.T, stronger Generation, kind engine.Kind, file string) {
	if *update {
		saveCounterExample(t, stronger, file)
	}
	f, err := saved.Read(".", file)
	if err != nil {
		t.Fatal(err)
	}
	cfg := search.Config{Seed: seed.Number(1), Runs: 50_000, Fixed: f.Case.Scenario, First: []search.Saved{{Name: file, Case: f.Case}}}
	result, run := check(t, stronger.Subject(), cfg)
	if result.Verdict() != search.Bug || result.Finding.Failure.Kind != kind {
		t.Fatalf("%s no longer fails: run this test with -update\n%+v", file, result)
	}
	t.Log("\n" + (&report.Report{Result: result, Explanation: run.Explanation()}).Text(false))

	stronger.Atomic = nil
	stronger.NeverWaits = nil
	cfg.Runs = 200
	result, _ = check(t, stronger.Subject(), cfg)
	if result.Verdict() == search.Bug {
		t.Errorf("%s breaks the weaker contract too", file)
	}
}

// saveCounterExample keeps the smallest of a few.
func saveCounterExample(t *testing.T, stronger Generation, file string) {
	var best *search.Finding
	size := func(f *search.Finding) int { return 1000*len(f.Case.Scenario.Calls()) + f.Case.Steps }
	for number := range uint64(3) {
		result, _ := check(t, stronger.Subject(), search.Config{Seed: seed.Number(number), Runs: 200_000})
		if result.Verdict() != search.Bug {
			t.Fatalf("no counter-example in %d schedules", result.Schedules)
		}
		if best == nil || size(result.Finding) < size(best) {
			best = result.Finding
		}
	}
	f := saved.Failure{Package: "github.com/heddle-go/heddle/internal/catalog", Test: t.Name(), Case: best.Case}
	f.Case.Kind = best.Failure.Kind
	if err := os.WriteFile(file, f.Format(best.Failure.Message), 0o666); err != nil {
		t.Fatal(err)
	}
}
