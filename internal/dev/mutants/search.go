package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A bug is something to search for: any command that takes Heddle's settings
// from the environment and writes one JSON line.
type bug struct {
	name     string
	harmless bool   // nothing should be found
	dir      string // where it runs; by default a new, empty folder
	command  []string
}

// A budget says which searches to run for each bug, and what each may spend.
type budget struct {
	firstSeed, seeds int
	time             time.Duration
	runs             int64 // zero is no limit
}

// An outcome is what one search came to.
type outcome struct {
	Verdict   string
	Kind      string
	Schedules int64
	Seconds   float64
}

func (o outcome) caught() bool { return o.Verdict == "bug" }

// search runs one search for b on one core.
func (b bug) search(strategy string, seed int, budget budget) (outcome, error) {
	scratch, err := os.MkdirTemp("", "search")
	if err != nil {
		return outcome{}, err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	record := filepath.Join(scratch, "record.json")

	cmd := exec.Command(b.command[0], b.command[1:]...)
	cmd.Dir = cmp.Or(b.dir, scratch)
	cmd.Env = append(withoutSettings(), "GOMAXPROCS=1", "HEDDLE_WORKERS=1", "HEDDLE_SAVE=false", "HEDDLE_JSON="+record,
		"HEDDLE_TIMING=fail", "HEDDLE_STRATEGY="+strategy, "HEDDLE_SEED="+strconv.Itoa(seed),
		"GORACE=suppress_equal_stacks=0 suppress_equal_addresses=0", // as heddle test sets it
		"HEDDLE_TIME="+budget.time.String(), "HEDDLE_RUNS="+strconv.FormatInt(budget.runs, 10))
	output, exit := cmd.CombinedOutput() // fails when the bug is found; the record tells

	lines, err := os.ReadFile(record)
	var o outcome
	for line := range bytes.Lines(lines) {
		err = json.Unmarshal(line, &o)
		if err != nil || o.caught() {
			break
		}
	}
	if err == nil && (o.Verdict == "" || o.Verdict == "unchecked") {
		err = errors.New("it was not checked")
	}
	if err != nil {
		return o, fmt.Errorf("%s with %s from seed %d: %w\n%s", b.name, strategy, seed, errors.Join(err, exit), output)
	}
	// On a busy machine the search's clock also runs while it waits for a core.
	if used := cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime(); used > 0 {
		o.Seconds = min(o.Seconds, used.Seconds())
	}
	return o, nil
}

// withoutSettings returns the environment less Heddle's settings, one of which
// could turn every search into a shard or a replay.
func withoutSettings() []string {
	return slices.DeleteFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "HEDDLE_") })
}

// searches runs a search for b from each seed, and stops once misses of them have found nothing.
func (b bug) searches(strategy string, budget budget, misses int) (outcomes, error) {
	var all outcomes
	for len(all) < budget.seeds && len(all)-all.caught() < misses {
		o, err := b.search(strategy, budget.firstSeed+len(all), budget)
		if err != nil {
			return nil, err
		}
		all = append(all, o)
	}
	return all, nil
}

// outcomes are those of several searches.
type outcomes []outcome

func (all outcomes) caught() (n int) {
	for _, o := range all {
		if o.caught() {
			n++
		}
	}
	return n
}

// median returns the median schedules and the median time, the higher of two.
// A search that found nothing ranks above every one that did, however soon it
// gave up, so the result is caught only if more than half were.
func (all outcomes) median() outcome {
	middle := func(cost func(outcome) float64) outcome {
		return slices.SortedFunc(slices.Values(all), func(a, b outcome) int {
			switch {
			case a.caught() == b.caught():
				return cmp.Compare(cost(a), cost(b))
			case a.caught():
				return -1
			}
			return 1
		})[len(all)/2]
	}
	median := middle(func(o outcome) float64 { return o.Seconds })
	median.Schedules = middle(func(o outcome) float64 { return float64(o.Schedules) }).Schedules
	return median
}
