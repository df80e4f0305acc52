package exhaustive_test

import (
	"cmp"
	"flag"
	"maps"
	"os"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/search/exhaustive"
)

var (
	firstSeed    = flag.Uint64("programs.from", 0, "the seed of the first generated program")
	programCount = flag.Int("programs.count", 0, "how many programs each test checks, in place of its own number")
)

// subject runs one schedule in r, and returns its outcome.
type subject func(r *engine.Run) uint64

// spin cuts spin loops early, so that small programs reach the cut.
const spin = 1

// coverage is what a search did.
type coverage struct {
	outcomes       map[uint64]int // how many counted runs had each
	counted, runs  int
	finished, gaps bool
	outlines       map[uint64]bool
}

// explore makes at most limit runs of a search.
func explore(s subject, o exhaustive.Options, limit int) coverage {
	c, e := coverage{outcomes: map[uint64]int{}}, exhaustive.New(o)
	var r engine.Run
	for ; c.runs < limit; c.runs++ {
		cfg, more := e.Next(&r)
		if c.finished = !more; !more {
			break
		}
		cfg.Spin = spin
		r.Begin(cfg)
		if outcome := s(&r); e.Done(&r) {
			c.outcomes[outcome]++
			c.counted++
		}
	}
	c.gaps, c.outlines = e.Gaps(), map[uint64]bool{e.Outline(): true}
	return c
}

// exploreSplit makes the searches of all parts of all shards, and returns their sum and the runs of each.
func exploreSplit(s subject, o exhaustive.Options, parts []int, limit int) (sum coverage, runs []int) {
	sum = coverage{outcomes: map[uint64]int{}, finished: true, outlines: map[uint64]bool{}}
	for o.Shard, o.Parts = range parts {
		for o.Part = range o.Parts {
			o.Shards = len(parts)
			c := explore(s, o, limit)
			for outcome, n := range c.outcomes {
				sum.outcomes[outcome] += n
			}
			sum.counted, sum.runs = sum.counted+c.counted, sum.runs+c.runs
			sum.finished, sum.gaps = sum.finished && c.finished, sum.gaps || c.gaps
			maps.Copy(sum.outlines, c.outlines)
			runs = append(runs, c.runs)
		}
	}
	return sum, runs
}

// missing returns how many outcomes of want are not in got.
func missing(got, want map[uint64]int) (n int) {
	for outcome := range want {
		n += number(got[outcome] == 0)
	}
	return n
}

// programs returns how many programs a test is to check.
func programs(short, long int) int {
	if os.Getenv("HEDDLE_LONG") == "1" {
		return long
	}
	return short
}

// forPrograms calls check with one generated program after another, until it has
// checked n. Check reports false for a program that is too large for it.
func forPrograms(t *testing.T, n, size int, last feature, check func(seed uint64, p program) bool) {
	t.Helper()
	n = cmp.Or(*programCount, n)
	seed := *firstSeed
	for checked := 0; checked < n && !t.Failed(); seed++ {
		p := generate(seed, size-int(seed%4), last)
		if checked += number(check(seed, p)); t.Failed() {
			t.Logf("program %d: %v", seed, p)
		}
	}
	t.Logf("%d programs generated, to check %d", seed-*firstSeed, n)
}

var reduced = exhaustive.Options{Reduce: true}

// compare checks that dpor reaches the outcomes of dfs.
func compare(t *testing.T, s subject, limit int) bool {
	t.Helper()
	want := explore(s, exhaustive.Options{}, limit)
	if !want.finished || want.gaps {
		return false
	}
	got := explore(s, reduced, 2*limit)
	if lost, extra := missing(got.outcomes, want.outcomes), missing(want.outcomes, got.outcomes); lost+extra > 0 || !got.finished || got.gaps {
		t.Errorf("of %d outcomes dpor misses %d and adds %d; finished %v, gaps %v", len(want.outcomes), lost, extra, got.finished, got.gaps)
	}
	return true
}

// interpreted returns p as a subject that the interpreter runs.
func interpreted(p program) subject { return p.interpret }

func TestReductionKeepsEveryOutcome(t *testing.T) {
	checkEveryOutcome(t, programs(300, 10_000), selects, interpreted)
}

func checkEveryOutcome(t *testing.T, n int, last feature, build func(program) subject) {
	forPrograms(t, n, programs(8, 9), last, func(_ uint64, p program) bool {
		return compare(t, build(p), programs(500, 3_000))
	})
}

func TestReductionKeepsSampledOutcomes(t *testing.T) {
	checkSampledOutcomes(t, programs(40, 5_000), 18, selects, interpreted)
}

// checkSampledOutcomes is for programs that are too large for dfs, which have races of more shapes.
func checkSampledOutcomes(t *testing.T, n, size int, last feature, build func(program) subject) {
	forPrograms(t, n, size, last, func(seed uint64, p program) bool {
		s := build(p)
		got := explore(s, reduced, 1_000)
		if !got.finished || got.gaps {
			return false
		}
		var r engine.Run
		for i := range uint64(500) {
			r.Begin(engine.Config{Strategy: new(engine.Uniform), Seed: rng.Mix(seed, i), Spin: spin})
			if got.outcomes[s(&r)] == 0 {
				t.Errorf("dpor misses the outcome of %v", r.Schedule)
				break
			}
		}
		return true
	})
}

// schedules makes each schedule of p an outcome of its own.
func schedules(p program, preemptions map[uint64]int) subject {
	return func(r *engine.Run) uint64 {
		p.interpret(r)
		preemptions[r.Fingerprint] = r.Preemptions
		return r.Fingerprint
	}
}

func TestBoundKeepsExactlyItsSchedules(t *testing.T) {
	forPrograms(t, programs(100, 2_000), 9, selects, func(_ uint64, p program) bool {
		preemptions := map[uint64]int{}
		s := schedules(p, preemptions)
		all := explore(s, exhaustive.Options{}, 2_000)
		if !all.finished || all.gaps {
			return false
		}
		if len(all.outcomes) != all.runs {
			t.Errorf("dfs made %d runs for %d schedules", all.runs, len(all.outcomes))
		}
		for bound := range 4 {
			want := maps.Clone(all.outcomes)
			maps.DeleteFunc(want, func(schedule uint64, _ int) bool { return preemptions[schedule] > bound })
			got := explore(s, exhaustive.Options{Reduce: bound%2 == 1, Bounded: true, Preemptions: bound}, 2_000)
			if !maps.Equal(got.outcomes, want) || !got.finished {
				t.Errorf("%d schedules with at most %d preemptions, want %d", got.counted, bound, len(want))
			}
		}
		return true
	})
}

// splits are the parts of each shard.
var splits = [][]int{{2}, {1, 1}, {2, 1, 3}}

func TestPartsOfDFSCountEachScheduleOnce(t *testing.T) {
	forPrograms(t, programs(40, 1_000), 11, selects, func(seed uint64, p program) bool {
		s, o := schedules(p, map[uint64]int{}), exhaustive.Options{Bounded: seed%2 == 0, Preemptions: 2}
		want := explore(s, o, 4_000)
		if !want.finished || want.gaps {
			return false
		}
		if got, _ := exploreSplit(s, o, splits[seed%3], 4_001); !maps.Equal(got.outcomes, want.outcomes) || !got.finished {
			t.Errorf("the parts count %d schedules, want %d", got.counted, want.counted)
		}
		return true
	})
}

func TestPartsOfDPORCoverTheWhole(t *testing.T) {
	checkParts(t, programs(200, 10_000), 16, selects, interpreted)
}

func checkParts(t *testing.T, n, size int, last feature, build func(program) subject) {
	forPrograms(t, n, size, last, func(seed uint64, p program) bool {
		s := build(p)
		want := explore(s, reduced, programs(200, 1_000))
		if !want.finished || want.gaps {
			return false
		}
		// So few pieces put the frontier well within a small program.
		defer exhaustive.SetPieces([]int{2, 8, 32}[seed/3%3])()
		got, _ := exploreSplit(s, reduced, splits[seed%3], 100_000)
		if lost := missing(got.outcomes, want.outcomes); lost > 0 || !got.finished || got.gaps || len(got.outlines) != 1 {
			t.Errorf("the parts miss %d of %d outcomes; finished %v, gaps %v, outlines %v", lost, len(want.outcomes), got.finished, got.gaps, got.outlines)
		}
		return true
	})
}
