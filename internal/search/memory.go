package search

import (
	"slices"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/sched"
)

// Some runs are watched, to find the pairs of plain accesses that nothing orders.
// Their sites are steps in all later runs. The search then tries at once to bring
// two goroutines to such a pair together, which proves the race. It keeps that run
// back for a while, since a failure that the race causes makes the better report.
const (
	// harmRuns is how many schedules are spent on looking for such a failure.
	harmRuns = 1_000
	// Watching slows a run, so leastGap to mostGap runs go unwatched after each
	// that is watched: the more, the more accesses it has for each step.
	leastGap = 16
	mostGap  = 256
	// provedPairs is how many new pairs of one run the search tries to prove.
	provedPairs = 8
	// extraSteps is how much longer than the watched run a proof may get.
	extraSteps = 100_000
)

// plainMemory is what a search knows of plain reads and writes, apart from Tally.Sites.
type plainMemory struct {
	pairs     map[[2]engine.Site]bool // those that have been seen unordered
	nextWatch int64                   // the number of the next schedule to watch
	race      *candidate              // the first that was proved
	reportAt  int64                   // the number of the schedule at which it is reported
}

// watchIsDue reports whether to watch the next sampled run.
func (s *searcher) watchIsDue() bool { return s.Schedules >= s.memory.nextWatch }

// followMemory takes in what the last run showed of plain memory, and reports
// whether the search goes on. It may run further schedules.
func (s *searcher) followMemory() bool {
	r, m := &s.run, &s.memory
	if r.Watching() {
		gap := min(leastGap+4*r.Watched.Work/(r.Steps+32), mostGap)
		m.nextWatch = s.Schedules + min(s.Schedules-1, int64(gap))
		if pairs := s.addSites(r.Watched.Unordered); len(pairs) > 0 && m.race == nil && !s.prove(pairs) {
			return false
		}
	}
	return m.race == nil || s.Schedules < m.reportAt || s.reportRace()
}

// addSites makes steps of the accesses in unordered, and returns the pairs that are new.
func (s *searcher) addSites(unordered []engine.Unordered) (pairs [][2]engine.Site) {
	for _, u := range unordered {
		if s.memory.pairs[u.Sites] {
			continue
		}
		if s.memory.pairs == nil {
			s.memory.pairs = map[[2]engine.Site]bool{}
		}
		s.memory.pairs[u.Sites] = true
		pairs = append(pairs, u.Sites)
		for _, site := range u.Sites {
			if i, known := slices.BinarySearch(s.Sites, site); !known && site != 0 {
				s.Sites = slices.Insert(slices.Clone(s.Sites), i, site)
			}
		}
	}
	return pairs
}

// prove tries to show that pairs of the last run race, and reports whether the search goes on.
func (s *searcher) prove(pairs [][2]engine.Site) bool {
	most := 2*s.run.Steps + extraSteps
	s.runProof(engine.Config{Script: s.run.Schedule.Clone(), WiderSites: s.Sites, Watch: true}, most)
	finer, unordered := s.run.Schedule.Clone(), slices.Clone(s.run.Watched.Unordered)
	// A run that ends at its race would not show whether that is the failing test's own.
	mayFireEarly := slices.ContainsFunc(s.run.Goroutines(), (*engine.G).Daemon) && !s.run.Forgiven
	unordered = slices.DeleteFunc(unordered, func(u engine.Unordered) bool { return !slices.Contains(pairs, u.Sites) })
	for i, u := range unordered[:min(len(unordered), provedPairs)] {
		if s.memory.race != nil || s.exhausted() || s.late() && i > 0 {
			break
		}
		cfg := holdBack(finer, u.Steps[0])
		s.runProof(cfg, most)
		if s.run.Failure() != nil && s.run.Failure().Kind != engine.Livelock {
			s.count(0)
			return s.accept(s.capture(nil))
		}
		if s.memory.race == nil && mayFireEarly { // a sleep orders nothing, however long
			cfg.Script.Races = engine.RacesOnly
			s.runProof(cfg, most)
		}
	}
	return true
}

// runProof runs a schedule of at most about so many steps, and keeps its race.
func (s *searcher) runProof(cfg engine.Config, steps int) {
	cfg.Expired = func(quiet bool) bool { return s.run.Steps > steps || s.overdue(quiet) }
	cfg.AskEvery = askInSearch
	s.execute(cfg)
	s.keepRace(nil)
}

// keepRace keeps the last run, if it is the first to have raced.
func (s *searcher) keepRace(from *origin) {
	m := &s.memory
	if !s.run.Raced || m.race != nil {
		return
	}
	m.race, m.reportAt = s.capture(from), s.Schedules+harmRuns
	m.race.Kind, m.race.Steps = engine.Race, s.run.RacedAt
	m.race.failure = engine.Failure{Kind: engine.Race, Message: "data race", Goroutine: -1}
	m.race.Schedule.Races = max(m.race.Schedule.Races, engine.RacesFail)
}

// reportRace makes the race that was kept the search's failure, unless it has
// another. It reports whether the search goes on.
func (s *searcher) reportRace() bool {
	race, current := s.memory.race, s.scenario
	if race == nil || s.Found != nil || s.result.Finding != nil || s.use(race.Scenario) != nil {
		return true
	}
	s.memory.race = nil
	goOn := s.accept(race)
	_ = s.use(current) // it was in use before
	return goOn
}

// holdBack returns a run that follows schedule, except that the goroutine of this
// step does not take it for as long as any other can run.
func holdBack(schedule engine.Schedule, step int) engine.Config {
	var segments []engine.Segment
	held, left := int32(-1), int32(step-1)
	for _, seg := range schedule.Segments {
		switch {
		case seg.Goroutine == held:
			continue
		case held < 0 && seg.Steps > left:
			held, seg.Steps = seg.Goroutine, left
		}
		left -= seg.Steps
		segments = append(segments, seg)
	}
	schedule.Segments = segments
	return engine.Config{Script: schedule, Strategy: holding{held: held}}
}

// holding is the strategy that runs one goroutine only when it must, and timers next to last.
type holding struct {
	engine.Serial
	held int32
}

func (h holding) Pick(ready []sched.Candidate, running int) int {
	rank := func(i int) int {
		switch {
		case ready[i].Goroutine == h.held:
			return 2
		case ready[i].Op == op.TimerFire:
			return 1
		}
		return 0
	}
	best := max(running, 0)
	for i := 0; i < len(ready) && rank(best) > 0; i++ {
		if rank(i) < rank(best) {
			best = i
		}
	}
	return best
}
