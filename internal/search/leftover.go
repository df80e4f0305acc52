package search

import (
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/text"
)

// A goroutine that waits to receive in every schedule cannot be told from an idle
// worker, so it is no leak. But it may be one, so a search that passes says where it is.

// maxPlaces is how many places a note names.
const maxPlaces = 3

// LeftOver is the goroutines that a test leaves waiting, and that are taken to be idle.
type LeftOver struct {
	Count  int
	Places []string // where the first few wait, each as words that start with a space
}

func (l LeftOver) String() string {
	return "The test left " + text.Count(l.Count, "goroutine") + " waiting" + strings.Join(l.Places, ",") +
		". An idle worker waits like that too, so it is a failure only with -heddle.leaks=all."
}

// leftOver is the run that has left the most such goroutines.
type leftOver struct {
	Case
	count int
}

func (s *searcher) isLeftOver(g *engine.G) bool { return s.remains(g) && !s.alwaysLeak(g) }

// keepLeftOver keeps the last run, if it has left more goroutines waiting than any before.
func (s *searcher) keepLeftOver() {
	if s.run.Unfinished || s.run.Stall.Timeout || s.run.Steps > longRun {
		return
	}
	count := 0
	for _, g := range s.run.Goroutines() {
		if s.isLeftOver(g) {
			count++
		}
	}
	if count > s.leftOver.count {
		s.leftOver = leftOver{s.capture(nil).Case, count}
	}
}

// noteLeftOver traces that run, to say where its goroutines wait.
func (s *searcher) noteLeftOver() {
	left := s.leftOver
	if left.count == 0 || s.ended() || s.use(left.Scenario) != nil {
		return
	}
	r := s.execute(engine.Config{Script: left.Schedule, Trace: true, Hasty: left.Schedule.Lingers})
	var places []string
	for id, end := range r.Trace().Goroutines {
		if !s.isLeftOver(r.Goroutines()[id]) {
			continue
		}
		place := at(end.Stack)
		if origin := at(end.Origin); place == "" && origin != "" {
			place = " in a goroutine started" + origin
		}
		if place != "" && len(places) < maxPlaces && !slices.Contains(places, place) {
			places = append(places, place)
		}
	}
	s.result.LeftOver = LeftOver{Count: left.count, Places: places}
}
