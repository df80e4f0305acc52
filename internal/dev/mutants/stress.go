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

// A stresser is a build of the stress command, and the least time that a run of it gets.
type stresser struct {
	binary  string
	atLeast time.Duration
}

// catches repeats each search for b on real goroutines, and counts the runs that catch it.
func (s stresser) catches(b bug, searches outcomes, firstSeed int) (n int, err error) {
	for i, o := range searches {
		limit := max(time.Duration(o.Seconds*float64(time.Second)), s.atLeast)
		out, err := exec.Command(s.binary, "-seed", strconv.Itoa(firstSeed+i), "-time", limit.String(), b.name).CombinedOutput()
		switch text := string(out); {
		case err == nil:
		case strings.HasPrefix(text, "caught"), strings.HasPrefix(text, "fatal error"): // such as an unlock of a free lock
			n++
		default:
			return 0, fmt.Errorf("stress on %s: %w\n%s", b.name, err, out)
		}
	}
	return n, nil
}

// compareWithStress prints how soon the checker catches each bug, and whether a
// stress run that is given as long catches it too.
func compareWithStress(w io.Writer, bugs []bug, budget budget, stress stresser) error {
	table := newTable(w, bugs, 15)
	table.row("mutant", "kind", "schedules", "time", "slowest", "checker caught", "stress caught")
	var harmful outcomes
	var stressed int
	var unexpected []string
	for _, b := range bugs {
		budget := budget
		if b.harmless {
			budget.seeds = 1 // each search takes the whole budget
		}
		all, err := b.searches("auto", budget, budget.seeds)
		if err != nil {
			return err
		}
		kind, want := all.median().Kind, len(all)
		byStress := "-"
		if b.harmless {
			kind, want = "harmless", 0
		} else {
			n, err := stress.catches(b, all, budget.firstSeed)
			if err != nil {
				return err
			}
			harmful = append(harmful, all...)
			stressed += n
			byStress = fraction(n, len(all))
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

func summary(kind string, all outcomes, byStress string) []string {
	median := all.median()
	slowest := slices.MaxFunc(all, func(a, b outcome) int { return cmp.Compare(a.Seconds, b.Seconds) })
	return []string{
		kind, strconv.FormatInt(median.Schedules, 10), seconds(median.Seconds), seconds(slowest.Seconds),
		fraction(all.caught(), len(all)), byStress,
	}
}
