package search

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/rng"
	"github.com/heddle-go/heddle/internal/strategy"
)

// nearRuns is how many schedules are tried near a saved one that no longer fits.
const nearRuns = 500

// replayFirst runs the schedule that the seed names and the saved ones, and
// reports whether the search goes on.
func (s *searcher) replayFirst() bool {
	if s.cfg.Seed.IsToken() && !s.cfg.Only {
		if err := s.replayToken(s.cfg.Seed.token); err != nil {
			s.note(fmt.Sprintf("The seed does not fit this test (%v), so it only starts a new search.", err))
		}
	}
	for _, saved := range s.cfg.First {
		if s.ended() {
			break
		}
		s.replaySaved(saved)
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
func (s *searcher) open(text string) (token, error) {
	t, err := decodeToken(text)
	switch {
	case err != nil:
		return t, err
	case t.form == planned && s.varied():
		sc := s.generated.Generate(t.scenarioSeed)
		t.Scenario = &sc
	case t.form == planned:
		t.Scenario = s.cfg.Fixed
	case t.Scenario != nil && s.generated != nil:
		if err := t.name(s.generated.Operations()); err != nil {
			return t, err
		}
	}
	return t, s.use(t.Scenario)
}

// runToken runs the schedule of t until it fails or runs the same way twice.
func (s *searcher) runToken(t token, trace bool) *engine.Run {
	var r *engine.Run
	for try, last := 0, uint64(0); try < tries; try++ {
		cfg := engine.Config{Script: t.Schedule}
		if t.form == planned {
			cfg = s.plans.Config(t.plan)
		}
		cfg.Trace, cfg.TraceTail = trace, max(t.Steps-traceTail, 0)
		t.Schedule = cfg.Script
		if r = s.replay(t.Case, cfg); r.Failure != nil || r.Abandoned != nil || r.Fingerprint == last || r.Steps > longRun {
			break
		}
		last = r.Fingerprint
	}
	return r
}

func (s *searcher) replayToken(text string) error {
	t, err := s.open(text)
	if err == nil && !s.replayCase(t, text) && !s.ended() && s.run.Diverged {
		err = errors.New("the code has changed, or it is another test's")
	}
	return err
}

// replayCase counts one run of t, and reports whether it failed.
func (s *searcher) replayCase(t token, text string) bool {
	// The first failing run is the traced one, in case it spoils those after it.
	r := s.runToken(t, true)
	s.count(0)
	if s.Abandoned = r.Abandoned; r.Failure == nil {
		return false
	}
	s.budget.end = time.Now()
	found := s.suspect(nil)
	found.Leaked = t.Leaked
	if found.Kind == engine.Livelock && t.form == spelled {
		found.Schedule = t.Schedule
	}
	if text == "" {
		text = s.token(found.Case, "")
	}
	s.find(found.Case, text)
	if !t.Shrunk && !s.spoiled() {
		s.result.Finding = nil
		s.Found = &found.Case
		if t.form == planned {
			s.Origin = text
		}
	} else if r.Steps > engine.TraceHead && t.Steps == 0 && found.Kind != engine.Livelock {
		s.trace(found.Case, text)
		s.result.Seed = text
	}
	return true
}

func (s *searcher) confirmToken(text string) {
	if t, err := s.open(text); err == nil && s.runToken(t, false).Failure != nil {
		found := s.suspect(nil)
		s.Found, s.unconfirmed = &found.Case, []engine.Failure{found.failure}
	}
}

func (s *searcher) replaySaved(saved Saved) {
	c := saved.Case
	if err := s.use(c.Scenario); err != nil {
		why := fmt.Sprintf("%s no longer fits: %v", saved.Name, err)
		if s.note(why + "."); s.cfg.Only {
			s.giveUp(Unfit, engine.Abandoned{Reason: why}, nil)
		}
		return
	}
	if s.replayCase(token{form: spelled, Case: c}, "") {
		if f := s.result.Finding; f != nil {
			f.From = saved.Name
			s.shortenSeed(f)
		}
		return
	}
	if r := &s.run; s.ended() || !r.Diverged && (c.Steps == 0 || c.Steps == r.Steps) {
		return
	}
	s.note(saved.Name + " no longer fits: the code has changed since it was saved. The schedules near it were searched, and the file was kept.")
	s.searchNear(c)
}

// shortenSeed abridges the token of a finding that was replayed whole.
func (s *searcher) shortenSeed(f *Finding) {
	if f.Case.Steps > engine.TraceHead || s.spoiled() {
		return
	}
	if s.trace(f.Case, "") {
		s.result.Finding.From = f.From
	}
}

// searchNear runs variations of a schedule that no longer fits the code.
func (s *searcher) searchNear(c Case) {
	stream := rng.Stream(s.run.Fingerprint)
	runs := min(nearRuns, 20*longRun/max(s.run.Steps, 1))
	if s.budget.runs > 0 && !s.cfg.Only {
		runs = min(runs, int(s.budget.runs/int64(2*len(s.cfg.First))))
	}
	for ; runs > 0 && !s.exhausted(); runs-- {
		plan := strategy.Choose("auto", stream.Uint64(), s.run.Branches)
		cfg := s.plans.Config(plan)
		cfg.Script = nudge(c.Schedule, &stream)
		s.execute(cfg)
		if s.count(plan.Seed); !s.judge(nil) {
			return
		}
	}
}

// nudge returns schedule with a few of its switches moved, and perhaps cut short.
func nudge(schedule engine.Schedule, stream *rng.Stream) engine.Schedule {
	segments := slices.Clone(schedule.Segments)
	for n := 1 + stream.Intn(3); n > 0 && len(segments) > 0; n-- {
		switch i := stream.Intn(len(segments)); stream.Intn(6) {
		case 0:
			segments = segments[:i]
		case 1:
			segments[i].Steps += 1 << stream.Intn(8)
		default:
			segments[i].Steps += int32(stream.Intn(7)) - 3
		}
	}
	schedule.Segments = segments
	return schedule
}
