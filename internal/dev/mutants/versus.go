package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"time"
)

// errUnexpected is for a harmful mutant that survives, or a harmless one that is caught.
var errUnexpected = errors.New("not as their files say")

// A stressRun reports whether real goroutines show b within limit.
type stressRun func(b bug, seed int, limit time.Duration) (caught bool, err error)

// stressWith returns the stressRun that starts a build of the stress command, and
// gives it no less time than atLeast.
func stressWith(binary string, atLeast time.Duration) stressRun {
	return func(b bug, seed int, limit time.Duration) (bool, error) {
		out, err := exec.Command(binary, "-seed", strconv.Itoa(seed), "-time", max(limit, atLeast).String(), b.name).CombinedOutput()
		switch text := string(out); {
		case err == nil:
			return false, nil
		case strings.HasPrefix(text, "caught"), strings.HasPrefix(text, "fatal error"): // such as an unlock of a free lock
			return true, nil
		}
		return false, fmt.Errorf("stress on %s: %w\n%s", b.name, err, out)
	}
}

// compareWithStress prints how soon the checker catches each bug, and whether a
// stress run that is given as long catches it too.
func compareWithStress(w io.Writer, bugs []bug, budget budget, stress stressRun) error {
	table := newTable(w, bugs, 15)
	table.row("mutant", "kind", "schedules", "time", "slowest", "checker caught", "stress caught")
	var (
		harmful    outcomes
		stressed   int
		unexpected []string
	)
	for _, b := range bugs {
		budget := budget
		if b.harmless {
			budget.seeds = 1 // each search takes the whole budget
		}
		all, err := b.searches("auto", budget, budget.seeds)
		if err != nil {
			return err
		}
		kind, want, byStress := all.median().Kind, len(all), "-"
		if b.harmless {
			kind, want = "harmless", 0
		} else {
			n, err := stressBeside(b, all, budget, stress)
			if err != nil {
				return err
			}
			harmful, stressed, byStress = append(harmful, all...), stressed+n, fraction(n, len(all))
		}
		if all.caught() != want {
			kind, unexpected = "UNEXPECTED", append(unexpected, b.name)
		}
		table.row(b.name, summary(kind, all, byStress)...)
	}
	if len(harmful) > 0 {
		table.row("all harmful mutants", summary("", harmful, fraction(stressed, len(harmful)))...)
	}
	if len(unexpected) > 0 {
		return fmt.Errorf("%w: %s", errUnexpected, strings.Join(unexpected, ", "))
	}
	return table.err
}

// stressBeside makes a stress run for each search, and counts those that catch b.
func stressBeside(b bug, searches outcomes, budget budget, stress stressRun) (n int, err error) {
	for i, o := range searches {
		caught, err := stress(b, budget.firstSeed+i, o.elapsed())
		if err != nil {
			return 0, err
		}
		if caught {
			n++
		}
	}
	return n, nil
}

func summary(kind string, all outcomes, byStress string) []string {
	median := all.median()
	slowest := slices.MaxFunc(all, func(a, b outcome) int { return cmp.Compare(a.Seconds, b.Seconds) })
	return []string{
		kind, strconv.FormatInt(median.Schedules, 10), seconds(median.Seconds), seconds(slowest.Seconds),
		fraction(all.caught(), len(all)), byStress,
	}
}
