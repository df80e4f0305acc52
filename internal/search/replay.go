package search

import (
	"errors"
	"fmt"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search/seed"
)

// replayFirst runs the schedule that the seed names and the saved ones, and
// reports whether the search goes on.
func (s *searcher) replayFirst() bool {
	if s.cfg.Seed.IsToken() && !s.cfg.Only {
		if err := s.replayToken(s.cfg.Seed.String()); err != nil {
			s.note(fmt.Sprintf("The seed does not fit this test (%v), so it only starts a new search.", err))
		}
	}
	for _, saved := range s.cfg.First {
		if s.ended() {
			break
		}
		if s.result.Fates == nil {
			s.result.Fates = map[string]Fate{}
		}
		s.result.Fates[saved.Name] = s.replaySaved(saved)
	}
	if s.lead != nil && !s.ended() && s.warm.failed == nil {
		s.searchNear(*s.lead)
	}
	if s.cfg.Only || s.ended() {
		return false
	}
	if s.warm.Scenario != nil {
		_ = s.use(s.warm.Scenario) // it was in use before
	}
	return s.warm.failed != nil || !s.exhausted()
}

// open sets the scenario of a token, and returns it.
func (s *searcher) open(text string) (seed.Token, error) {
	t, err := seed.Decode(text)
	switch {
	case err != nil:
		return t, err
	case t.Planned && s.varied():
		sc := s.generated.Generate(t.ScenarioSeed)
		t.Scenario = &sc
	case t.Planned:
		t.Scenario = s.cfg.Fixed
	case t.Scenario != nil && s.generated != nil:
		if err := t.Name(s.generated.Operations()); err != nil {
			return t, err
		}
	}
	return t, s.use(t.Scenario)
}

// heddleReplay is a place for a breakpoint: the warm-up is over, and the schedule of
// a seed or a saved failure is next. The manual gives its name.
//
//go:noinline
func heddleReplay() {}

// runToken runs the schedule of t until it fails or runs the same way twice.
func (s *searcher) runToken(t seed.Token, trace bool) *engine.Run {
	var r *engine.Run
	for try, last := 0, uint64(0); try < tries; try++ {
		cfg := engine.Config{Script: t.Schedule}
		if t.Planned {
			cfg = s.plans.Config(t.Plan)
			cfg.Script.Rules = t.Schedule.Rules
		}
		cfg.Trace, cfg.TraceTail = trace, max(t.Steps-traceTail, 0)
		cfg.Expired = never
		t.Schedule = cfg.Script
		if trace {
			heddleReplay()
		}
		r = s.replay(t.Case, cfg)
		if r.Failure() != nil || r.Abandoned() != nil || r.Fingerprint == last || r.Steps > longRun {
			break
		}
		last = r.Fingerprint
	}
	return r
}

func (s *searcher) replayToken(text string) error {
	t, err := s.open(text)
	if err == nil && !s.replayCase(t, text) && !s.ended() {
		err = errors.New("the code has changed, or it is another test's")
	}
	return err
}

// replayCase counts one run of t, and reports whether the code still fits it.
// Text is the token, unless t is a saved case.
func (s *searcher) replayCase(t seed.Token, text string) (fits bool) {
	// The first failing run is the traced one, in case it spoils those after it.
	r := s.runToken(t, true)
	s.count(0)
	fits, s.Abandoned = t.Fits(r), r.Abandoned()
	if r.Failure() == nil {
		return fits
	}
	s.budget.end = time.Now()
	found := s.capture(nil)
	found.Leaked = t.Leaked
	pasted, livelock := text != "", found.Kind == engine.Livelock
	if livelock && !t.Planned && (pasted || t.Kind == engine.Livelock) {
		found.Schedule = t.Schedule
	}
	s.find(found.Case, text)
	if !pasted {
		s.result.Seed = s.token(found.Case, "")
	}
	// A case that was shrunk before is reported as it is, unless it is a saved one that
	// no longer fits. Any other is left for conclude to shrink.
	shrunk, long := t.Shrunk && (fits || pasted), r.Steps > engine.TraceHead
	switch {
	case shrunk && pasted && long && !livelock && t.Steps == 0:
		// The token does not give the run's length, which is needed to trace its end.
		s.trace(found.Case, "")
		s.result.Seed = text
	case shrunk && (pasted || long), r.Died: // the finding stands
	case !found.Schedule.Fresh && s.alwaysFails():
		// It cannot be shrunk. The program explains its last run, so end on this schedule.
		s.replay(found.Case, engine.Config{Trace: true})
	case shrunk:
		s.trace(s.result.Finding.Case, "") // this also shortens its token
	default:
		s.result.Finding = nil
		s.setFound(found)
		if t.Planned {
			s.Origin = text
		}
	}
	return fits
}

func (s *searcher) confirmToken(text string) {
	if t, err := s.open(text); err == nil && s.runToken(t, false).Failure() != nil {
		s.setFound(s.capture(nil))
	}
}

func (s *searcher) replaySaved(saved Saved) Fate {
	c := saved.Case
	if err := s.use(c.Scenario); err != nil {
		if s.cfg.Only {
			s.giveUp(Unfit, fmt.Sprintf("%s no longer fits: %v", saved.Name, err))
		}
		return NoLongerFits
	}
	fits := s.replayCase(seed.Token{Case: c}, "")
	if f := s.result.Finding; f != nil {
		f.From = saved.Name
	}
	if !fits && !s.ended() {
		s.searchNear(c)
	}
	switch {
	case s.result.Finding != nil, s.Found != nil:
		return StillFails
	case s.Abandoned != nil:
		return NotRun
	case fits:
		return NowPasses
	}
	return NoLongerFits
}
