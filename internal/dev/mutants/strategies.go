package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/heddle-go/heddle/internal/search"
)

func parseStrategies(list string) ([]string, error) {
	if list == "all" {
		return search.Strategies(), nil
	}
	names := strings.Split(list, ",")
	for _, name := range names {
		if !slices.Contains(search.Strategies(), name) {
			return nil, fmt.Errorf("unknown strategy %q: choose from %s, or all", name, strings.Join(search.Strategies(), ", "))
		}
	}
	return names, nil
}

// compareStrategies prints, for each bug and strategy, the median schedules and
// time to the bug, and then how each strategy did on the whole.
func compareStrategies(w io.Writer, bugs []bug, strategies []string, budget budget, jobs int) error {
	var cells []func() (outcomes, error)
	for _, b := range bugs {
		for _, strategy := range strategies {
			// Once half of the seeds have missed, so has the median.
			cells = append(cells, sync.OnceValues(func() (outcomes, error) { return b.searches(strategy, budget, (budget.seeds+1)/2) }))
		}
	}
	defer workAhead(cells, jobs)()

	table := newTable(w, bugs, 19)
	table.row("median schedules, time", strategies...)
	scores := make([]score, len(strategies))
	for row, b := range bugs {
		var texts []string
		for i := range strategies {
			all, err := cells[row*len(strategies)+i]()
			if err != nil {
				return err
			}
			median, text := all.median(), "missed"
			if median.caught() {
				text = fmt.Sprintf("%d, %s", median.Schedules, seconds(median.Seconds))
			}
			scores[i].add(median, budget)
			texts = append(texts, text)
		}
		table.row(b.name, texts...)
	}
	table.row("")
	table.row("strategy", "bugs caught", "geomean schedules", "geomean time", "total time")
	for i, s := range scores {
		table.row(strategies[i], fraction(s.caught, s.bugs), fmt.Sprintf("%.1f", s.mean(s.logSchedules)), seconds(s.mean(s.logSeconds)), seconds(s.seconds))
	}
	return table.err
}

// workAhead starts jobs goroutines that fill in the cells in order, until stopped.
func workAhead(cells []func() (outcomes, error), jobs int) (stop func()) {
	var next atomic.Int64
	var group sync.WaitGroup
	for range jobs {
		group.Go(func() {
			for i := next.Add(1) - 1; i < int64(len(cells)); i = next.Add(1) - 1 {
				_, _ = cells[i]() // the cell keeps its result
			}
		})
	}
	return func() {
		next.Store(int64(len(cells)))
		group.Wait()
	}
}

// A score sums up one strategy's medians.
type score struct {
	bugs, caught                      int
	seconds, logSchedules, logSeconds float64
}

// add charges a miss the whole budget, even if the search gave up sooner.
func (s *score) add(median outcome, budget budget) {
	schedules, seconds := float64(max(median.Schedules, 1)), max(median.Seconds, 1e-6)
	if median.caught() {
		s.caught++
	} else {
		scale := budget.time.Seconds() / seconds
		if budget.runs > 0 {
			scale = min(scale, float64(budget.runs)/schedules)
		}
		schedules, seconds = schedules*max(scale, 1), seconds*max(scale, 1)
	}
	s.bugs++
	s.seconds += seconds
	s.logSchedules += math.Log(schedules)
	s.logSeconds += math.Log(seconds)
}

func (s *score) mean(sumOfLogs float64) float64 { return math.Exp(sumOfLogs / float64(s.bugs)) }
