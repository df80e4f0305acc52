package jsonline

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/heddle-go/heddle/internal/search"
)

// maxListed is how many missing shards a message names.
const maxListed = 10

// Merged is the one verdict of a test. Its Faults also say why the records are not
// one whole search. With any, the verdict is not complete.
type Merged struct {
	Record
	Shards int `json:"shards"`
}

// Merge joins the records of each test, and returns them in order of package and test.
func Merge(records []Record) []Merged {
	type key struct{ pkg, test string }
	tests := map[key][]Record{}
	for _, r := range records {
		k := key{r.Package, r.Test}
		tests[k] = append(tests[k], r)
	}
	var merged []Merged
	for _, parts := range tests {
		merged = append(merged, mergeTest(parts))
	}
	slices.SortFunc(merged, func(a, b Merged) int {
		return cmp.Or(cmp.Compare(a.Package, b.Package), cmp.Compare(a.Test, b.Test))
	})
	return merged
}

// Totals counts tests by verdict.
type Totals map[search.Verdict]int

func (t Totals) String() string {
	return fmt.Sprintf("%d bug, %d complete, %d incomplete, %d unchecked", t[search.Bug], t[search.Complete], t[search.Incomplete], t[search.Unchecked])
}

// FormatShard returns the value of Record.Shard.
func FormatShard(index, total int) string {
	if total <= 1 {
		return ""
	}
	return fmt.Sprintf("%d/%d", index, total)
}

func (r Record) shard() (index, total int, err error) {
	if r.Shard == "" {
		return 0, 1, nil
	}
	i, n, _ := strings.Cut(r.Shard, "/")
	index, badIndex := strconv.Atoi(i)
	total, badTotal := strconv.Atoi(n)
	if badIndex != nil || badTotal != nil || index < 0 || index >= total {
		return 0, 1, fmt.Errorf("shard %.40q is not i/n with i from 0 to n-1", r.Shard)
	}
	return index, total, nil
}

// clauses returns the parts of r's bounds, its scope first. Lines of the first format
// have only the sentence, in which a comma always ends a clause.
func (r Record) clauses() []string {
	if len(r.Clauses) > 0 {
		return r.Clauses
	}
	return strings.Split(strings.TrimSuffix(r.Bounds, ", in shard "+r.Shard), ", ")
}

func mergeTest(parts []Record) Merged {
	slices.SortStableFunc(parts, func(a, b Record) int {
		i, n, _ := a.shard()
		j, m, _ := b.shard()
		return cmp.Or(cmp.Compare(m, n), cmp.Compare(i, j))
	})
	worst := slices.MaxFunc(parts, func(a, b Record) int { return a.Verdict.Severity() - b.Verdict.Severity() })
	m := Merged{Record: Record{
		Package: worst.Package, Test: worst.Test, Verdict: worst.Verdict, Strategy: worst.Strategy, Seed: worst.Seed,
		Kind: worst.Kind, File: worst.File, Preemptions: worst.Preemptions, Replay: worst.Replay,
		Reason: worst.Reason, Sequential: worst.Sequential, Fresh: worst.Fresh, Go: worst.Go,
		Known: worst.Known, Skipped: worst.Skipped,
	}}
	var effort search.Effort
	var clauses []string // a limit that one shard met holds for the whole
	for _, r := range parts {
		digest, _ := strconv.ParseUint(r.Digest, 16, 64) // one that is missing adds nothing
		effort.Add(search.Effort{Schedules: r.Schedules, Steps: r.Steps, Digest: digest, Counts: r.Counts})
		m.Seconds += r.Seconds
		m.Lost += r.Lost
		m.Interrupted = m.Interrupted || r.Interrupted
		m.Failed = m.Failed || r.Failed
		m.Notes = Union(m.Notes, r.Notes...)
		m.Faults = Union(m.Faults, r.Faults...)
		m.Warnings = JoinWarnings(m.Warnings, r.Warnings...)
		clauses = Union(clauses, r.clauses()...)
	}
	m.setEffort(effort)
	m.checkCover(parts)
	m.checkAlike(parts)
	if m.Lost > 0 {
		m.fault("%d of its workers died", m.Lost)
	}
	if m.Interrupted {
		m.fault("it was interrupted")
	}
	if m.Verdict == search.Complete && len(m.Faults) > 0 {
		m.Verdict = search.Incomplete
	}
	if m.Verdict == search.Complete {
		m.Bounds, m.Clauses = strings.Join(clauses, ", "), clauses
	}
	return m
}

func (m *Merged) fault(format string, args ...any) {
	m.Faults = Union(m.Faults, fmt.Sprintf(format, args...))
}

// Union appends to list what it lacks of more.
func Union(list []string, more ...string) []string {
	for _, text := range more {
		if !slices.Contains(list, text) {
			list = append(list, text)
		}
	}
	return list
}

// JoinWarnings appends to list the warnings of more that are about another failure.
func JoinWarnings(list []string, more ...string) []string {
	for _, warning := range more {
		same := func(other string) bool { return search.WarningSubject(other) == search.WarningSubject(warning) }
		if !slices.ContainsFunc(list, same) {
			list = append(list, warning)
		}
	}
	return list
}

// checkCover sees that each shard is there once. Parts are sorted, the finest split first.
func (m *Merged) checkCover(parts []Record) {
	_, m.Shards, _ = parts[0].shard()
	times := map[int]int{}
	for _, r := range parts {
		if index, total, _ := r.shard(); total == m.Shards {
			times[index]++
		}
	}
	var missing []string
	for i := 0; i < m.Shards && len(missing) < maxListed; i++ {
		if times[i] == 0 {
			missing = append(missing, FormatShard(i, m.Shards))
		}
	}
	if more := m.Shards - len(times) - len(missing); more > 0 {
		missing = append(missing, fmt.Sprintf("and %d more", more))
	}
	if len(missing) > 0 {
		m.fault("missing shard %s", strings.Join(missing, ", "))
	}
	for _, i := range slices.Sorted(maps.Keys(times)) {
		if times[i] > 1 {
			m.fault("shard %d/%d is there %d times (start each run with a new file, and give each machine its own shard)", i, m.Shards, times[i])
		}
	}
}

// checkAlike sees that the parts are of the same search.
func (m *Merged) checkAlike(parts []Record) {
	differ := func(what string, of func(Record) string) {
		values := map[string]bool{}
		for _, r := range parts {
			values[of(r)] = true
		}
		delete(values, "")
		if len(values) > 1 {
			m.fault("the shards differ in %s: %s", what, strings.Join(slices.Sorted(maps.Keys(values)), "; "))
		}
	}
	differ("their number", func(r Record) string {
		_, total, _ := r.shard()
		return strconv.Itoa(total)
	})
	differ("strategy", func(r Record) string { return r.Strategy })
	differ("the program that they divided", func(r Record) string { return r.Outline })
	differ("Go version", func(r Record) string { return r.Go })
	differ("bounds", func(r Record) string { return r.clauses()[0] })
}
