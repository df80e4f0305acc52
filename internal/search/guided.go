package search

import (
	"maps"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search/scenario"
)

// Guided runs schedules that its caller chooses, as a fuzzer does, and judges them
// as a search would. They come in groups, and no group's verdict depends on another.
type Guided struct {
	s      *searcher
	warm   bool
	warmUp leakTable // what every group starts from
}

// NewGuided returns a Guided for p. Of cfg, only Fixed, Leaks and Limit count.
func NewGuided(p Program, cfg Config) *Guided { return &Guided{s: newSearcher(p, cfg)} }

// Begin starts a group of schedules of sc, which is nil unless the program is Generated.
func (g *Guided) Begin(sc *scenario.Scenario) error {
	s := g.s
	if err := s.use(sc); err != nil {
		return err
	}
	if !g.warm {
		g.warm = true
		s.execute(engine.Config{}) // lazy set-up makes the first run unlike the others
		if !s.varied() && s.cfg.Leaks == LeaksAuto {
			s.execute(engine.Config{})
			s.noteFates()
			g.warmUp = s.leaks
		}
	}
	s.leaks = leakTable{fates: maps.Clone(g.warmUp.fates)}
	s.timing.lingered, s.timing.lingerSteps = true, 0
	return nil
}

// Try runs one schedule, and returns the run and the failing case that it shows, if any.
func (g *Guided) Try(cfg engine.Config) (*engine.Run, *Case) {
	cfg.Script.Stalls = engine.HorizonStalls
	r := g.s.execute(cfg)
	if r.Abandoned() == nil {
		if found := g.s.examine(nil); found != nil {
			return r, &found.Case
		}
	}
	return r, nil
}
