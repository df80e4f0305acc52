package main

import (
	"fmt"
	"io"
	"maps"
)

// mutantTarget is the fuzz target of the maps, for the mutant that follows the flags.
const mutantTarget = `package impl_test

import (
	"flag"
	"testing"
)

func FuzzMutant(f *testing.F) { fuzzMap(f, flag.Arg(0)) }
`

// schedulesPerInput turns a budget of schedules into one for go test -fuzz.
const schedulesPerInput = 32

// compareFuzzers prints how many schedules go test -fuzz takes to each mutant,
// when only new lines count as progress and when new interleavings do too.
func compareFuzzers(w io.Writer, c clone, files overlay, bugs []bug, budget budget) error {
	fuzzers := []string{"lines", "interleavings"}
	files["impl/mutant_test.go"] = mutantTarget
	unguided := maps.Clone(files)
	if err := unguided.apply(c.root, skipGuidance); err != nil {
		return err
	}
	for i, files := range []overlay{unguided, files} {
		if err := c.runGo(files, "test", "-c", "-vet=off", "-fuzz=Mutant", "-o", c.binary(fuzzers[i]), "./impl"); err != nil {
			return err
		}
	}

	table, scores := newTable(w, bugs, 19), make([]score, len(fuzzers))
	table.row("median schedules, caught", fuzzers...)
	for _, b := range bugs {
		var texts []string
		for i, fuzzer := range fuzzers {
			all := make(outcomes, budget.seeds)
			for n := range all {
				o, err := b.fuzz(c.binary(fuzzer), budget.firstSeed+n, budget)
				if err != nil {
					return err
				}
				all[n] = o
				scores[i].add(o, budget)
			}
			median := "missed"
			if m := all.median(); m.caught() {
				median = fmt.Sprint(m.Schedules)
			}
			texts = append(texts, median+", "+fraction(all.caught(), len(all)))
		}
		table.row(b.name, texts...)
	}
	table.row("")
	table.row("progress is new", "sessions that caught", "geomean schedules", "total time")
	for i, s := range scores {
		table.row(fuzzers[i], fraction(s.caught, s.bugs), fmt.Sprintf("%.0f", s.mean(s.logSchedules)), seconds(s.seconds))
	}
	return table.err
}

// fuzz runs one session from an empty corpus. The seed chooses its first scenarios;
// Go's mutations differ every time.
func (b bug) fuzz(binary string, seed int, budget budget) (outcome, error) {
	limit := budget.time.String()
	if budget.runs > 0 {
		limit = fmt.Sprintf("%dx", max(budget.runs/schedulesPerInput, 1))
	}
	b.dir = ""
	b.command = []string{binary, "-test.run=^$", "-test.fuzz=Mutant", "-test.parallel=1", "-test.fuzzcachedir=.", "-test.fuzztime=" + limit, b.name}
	return b.search("", seed, budget)
}
